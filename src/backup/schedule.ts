import { basename } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { readNote, writeNote } from '../db/notes.ts';
import type { Registry } from '../registry/scope.ts';
import { causeOf, Failure } from '../runtime/failure.ts';
import type { Log } from '../runtime/log.ts';
import { isoTime, MINUTE, SECOND } from '../runtime/time.ts';
import { copyAndPrune, makeBackup } from './make.ts';
import { FolderTimeout } from './reach.ts';
import { type BackupRecord, newestRecord, readRecords } from './records.ts';
import { type BackupStatus, inspectBackups } from './status.ts';

/** So that a backup that is due does not compete with the calls that were waiting for the start. */
const QUIET_AFTER_START = MINUTE;
const PAUSE_AFTER_FAILURE = 15 * MINUTE;
/** How long a page or a scrape waits for a fresh look at the folder. */
const STATUS_TIMEOUT = 2 * SECOND;

/** The server's own backups: on schedule, and when the console asks. */
export class Backups implements AsyncDisposable {
  readonly #registry: Registry;
  readonly #log: Log;
  readonly #stopping = new AbortController();
  readonly #copies = new Set<Promise<void>>();
  #failure: string | undefined;
  /** The schedule rests from this time, for this long. */
  #rest: { since: number; length: number };
  #running: Promise<string> | undefined;
  #status: BackupStatus | undefined;
  #inspecting: Promise<unknown> | undefined;
  #inspectedAt = Number.NEGATIVE_INFINITY;

  constructor(registry: Registry, log: Log) {
    this.#registry = registry;
    this.#log = log;
    this.#rest = { since: registry.now(), length: QUIET_AFTER_START };
    this.#failure = readNote(registry.db, 'backup_failure');
  }

  /** It decides by the records alone, so the backup folder is not touched until there is work. */
  async runIfDue(): Promise<void> {
    const { config } = this.#registry;
    const { every, command } = config.backup;
    const now = this.#registry.now();
    await this.#noteFailure();
    const isResting = Math.abs(now - this.#rest.since) < Math.min(every || Infinity, this.#rest.length);
    if (isResting || this.#running || this.#copies.size > 0) return;
    const records = readRecords(config);
    const scheduled = newestRecord(
      records.filter(({ kind }) => kind === 'scheduled'),
      now,
    );
    const newest = newestRecord(records, now);
    if (every > 0 && now - (scheduled?.at ?? 0) >= every) void this.runNow('scheduled').catch(() => {});
    else if (
      command &&
      newest &&
      (!newest.copy || (newest.copy.error && Math.abs(now - newest.copy.at) >= PAUSE_AFTER_FAILURE))
    )
      this.#copyAndPrune(newest);
  }

  /** Resolves with the new file's name. The command goes on in the background. */
  runNow(kind: 'scheduled' | 'console' = 'console'): Promise<string> {
    this.#running ??= this.#run(kind).finally(() => {
      this.#running = undefined;
      this.#inspectedAt = Number.NEGATIVE_INFINITY;
      return this.#noteFailure();
    });
    return this.#running;
  }

  /** As it is now; or, while the folder is slow to answer, as it was last seen. */
  async status(): Promise<BackupStatus> {
    const { config, now } = this.#registry;
    if (!this.#inspecting && performance.now() - this.#inspectedAt > SECOND) {
      this.#inspectedAt = performance.now();
      const inspecting = inspectBackups(config, now(), this.#status?.verified).then((status) => {
        this.#status = status;
      });
      const done = inspecting.finally(() => {
        this.#inspecting = undefined;
      });
      this.#inspecting = Promise.race([done, sleep(STATUS_TIMEOUT, undefined, { ref: false })]);
    }
    await this.#inspecting;
    // Green must not outlive the check that gave it.
    const isStale = this.#inspecting !== undefined;
    const known = this.#status ?? { files: [] };
    const fresh = isStale && {
      newest: newestRecord(readRecords(config), now()),
      verified: undefined,
      isChecking: true,
    };
    return { ...known, ...fresh, failure: this.#failure };
  }

  /** Finishes a backup in progress. A command is stopped, and runs again after the next start. */
  async [Symbol.asyncDispose](): Promise<void> {
    this.#stopping.abort();
    await this.#running?.catch(() => {});
    await Promise.all(this.#copies);
  }

  async #run(kind: BackupRecord['kind']): Promise<string> {
    const { config, now } = this.#registry;
    try {
      const { path, record } = await makeBackup(config, { kind, at: now() });
      this.#failure = undefined;
      const copying = record && this.#copyAndPrune(record);
      if (!config.backup.command) await copying;
      this.#log.info({ file: path }, 'Backup written');
      return basename(path);
    } catch (error) {
      const cause =
        error instanceof Failure ? error.message : `${config.backup.dir} cannot be written: ${causeOf(error)}.`;
      // A disk that was asleep is awake a minute later, and asleep again after fifteen.
      this.#rest = { since: now(), length: error instanceof FolderTimeout ? MINUTE : PAUSE_AFTER_FAILURE };
      this.#failure = `At ${isoTime(now())} UTC: ${cause}`;
      this.#log.error({ cause }, 'The backup failed');
      throw new Failure(cause);
    }
  }

  #copyAndPrune(record: BackupRecord): Promise<void> {
    const { config, now } = this.#registry;
    const work = copyAndPrune(config, record, now, this.#stopping.signal)
      .catch((error) => {
        this.#rest = { since: now(), length: MINUTE };
        this.#log.error(
          { cause: causeOf(error), file: record.name },
          'The backup is written, but the step after it failed',
        );
      })
      .finally(() => {
        this.#copies.delete(work);
        this.#inspectedAt = Number.NEGATIVE_INFINITY;
      });
    this.#copies.add(work);
    return work;
  }

  /** For `tdrs check`. A full disk may refuse the note too, so it is tried until it holds. */
  async #noteFailure(): Promise<void> {
    const { db } = this.#registry;
    if (readNote(db, 'backup_failure') !== this.#failure)
      await writeNote(db, 'backup_failure', this.#failure).catch(() => {});
  }
}
