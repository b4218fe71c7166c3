import { basename } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { holdsData } from '../db/format.ts';
import { readNote, writeNote } from '../db/notes.ts';
import type { Registry } from '../registry/scope.ts';
import { causeOf, OperatorError } from '../runtime/errors.ts';
import type { Log } from '../runtime/log.ts';
import { DAY, MINUTE, SECOND } from '../runtime/time.ts';
import type { Inspection } from './folder.ts';
import { LatestRecords } from './latest-records.ts';
import { copyAndPrune, makeBackup } from './make.ts';
import { FolderTimeout } from './reach.ts';
import { type BackupRecord, newestRecord } from './records.ts';
import { type BackupStatus, failureNote, inspectBackups } from './status.ts';

/** So that a backup that is due does not compete with the calls that were waiting for the start. */
const QUIET_AFTER_START = MINUTE;
const PAUSE_AFTER_FAILURE = 15 * MINUTE;
/** How long a page or a scrape waits for a fresh look at the folder. */
const STATUS_TIMEOUT = 2 * SECOND;

/** The server's own backups: on schedule, and when the console asks. */
export class Backups implements AsyncDisposable {
  readonly #registry: Registry;
  readonly #log: Log;
  readonly #records: LatestRecords;
  #stopping = new AbortController();
  readonly #copies = new Set<Promise<void>>();
  /** The outcome of the last backup, while a full disk keeps it out of the database. */
  #unsaved: { failure: string | undefined } | undefined;
  /** A full disk may also have refused its record. */
  #lastScheduledAt = 0;
  /** No backup starts during this pause. */
  #pause: { since: number; length: number };
  #running: Promise<string> | undefined;
  #inspection: Inspection | undefined;
  #inspecting: Promise<unknown> | undefined;
  #inspectedAt = Number.NEGATIVE_INFINITY;

  constructor(registry: Registry, log: Log) {
    this.#registry = registry;
    this.#log = log;
    this.#records = new LatestRecords(registry);
    this.#pause = { since: registry.now(), length: QUIET_AFTER_START };
  }

  /** It decides by the records alone, so the backup folder is not touched until there is work. */
  async runIfDue(): Promise<void> {
    const { config } = this.#registry;
    const { every, command, command_timeout } = config.backup;
    await this.#noteFailure();
    if (this.#mustWait() || !(every || command)) return;
    const records = await this.#records.get();
    if (this.#mustWait()) return;
    const now = this.#registry.now();
    const scheduled = newestRecord(
      records.filter(({ kind }) => kind === 'scheduled'),
      now,
    );
    const newest = newestRecord(records, now);
    const isDue = every > 0 && Math.min(now - (scheduled?.at ?? 0), Math.abs(now - this.#lastScheduledAt)) >= every;
    // An empty database may be a new machine's, before its restore. Its backup must not become the newest.
    if (isDue && holdsData(this.#registry.db.connection)) return void this.runNow('scheduled').catch(() => {});
    if (!command || !newest) return;
    // "tdrs backup" runs the command itself, and may still be at it.
    const needsCopy = newest.copy
      ? newest.copy.error && Math.abs(now - newest.copy.at) >= PAUSE_AFTER_FAILURE
      : newest.kind !== 'command line' || now - newest.at > command_timeout + MINUTE;
    if (!needsCopy) return;
    this.#pause = { since: now, length: MINUTE };
    this.#copyAndPrune(newest);
  }

  /** Resolves with the new file's name. The command goes on in the background. */
  runNow(kind: 'scheduled' | 'console' = 'console'): Promise<string> {
    this.#running ??= this.#run(kind).finally(() => {
      this.#running = undefined;
      this.#lookAgain();
      return this.#noteFailure();
    });
    return this.#running;
  }

  /**
   * As it is now; or, while the folder is slow to answer, as it was last seen. Who asks all the time says `isRoutine`,
   * so that its disk may sleep.
   */
  async status({ isRoutine = false } = {}): Promise<BackupStatus> {
    const maxAge = !isRoutine ? SECOND : this.#inspection?.problem ? MINUTE : DAY;
    if (!this.#inspecting && performance.now() - this.#inspectedAt > maxAge) {
      this.#inspectedAt = performance.now();
      const inspecting = inspectBackups(this.#registry, this.#inspection?.verified).then((inspection) => {
        this.#inspection = inspection;
      });
      const done = inspecting.finally(() => {
        this.#inspecting = undefined;
      });
      this.#inspecting = Promise.race([done, sleep(STATUS_TIMEOUT, undefined, { ref: false })]);
    }
    const [records] = await Promise.all([this.#records.get(), this.#inspecting]);
    const known = { files: [], ...this.#inspection, newest: newestRecord(records, this.#registry.now()) };
    // While a check is still running, the old result must not be shown as good.
    const fresh = this.#inspecting !== undefined && { verified: undefined, isChecking: true };
    const { failure } = this.#unsaved ?? { failure: readNote(this.#registry.db, 'backup_failure') };
    return { ...known, ...fresh, failure, isUnderWay: this.#mustWait() };
  }

  /** Stops a command that is running. */
  stopCopying(): void {
    this.#stopping.abort();
    this.#stopping = new AbortController();
  }

  /** Finishes a backup in progress. A command is stopped, and runs again after the next start. */
  async [Symbol.asyncDispose](): Promise<void> {
    this.#stopping.abort();
    await this.#running?.catch(() => {});
    await Promise.all(this.#copies);
  }

  #mustWait(): boolean {
    const { config, now } = this.#registry;
    const isPaused =
      Math.abs(now() - this.#pause.since) < Math.min(config.backup.every || Infinity, this.#pause.length);
    return isPaused || this.#running !== undefined || this.#copies.size > 0;
  }

  #lookAgain(): void {
    this.#inspectedAt = Number.NEGATIVE_INFINITY;
    this.#records.forget();
  }

  async #run(kind: BackupRecord['kind']): Promise<string> {
    const { config, now } = this.#registry;
    try {
      const at = now();
      const { path, record } = await makeBackup(this.#registry, { kind, at });
      this.#unsaved = { failure: undefined };
      if (kind === 'scheduled') this.#lastScheduledAt = at;
      const copying = record && this.#copyAndPrune(record);
      if (!config.backup.command) await copying;
      this.#log.info({ file: path }, 'Backup written');
      return basename(path);
    } catch (error) {
      const cause =
        error instanceof OperatorError ? error.message : `${config.backup.dir} cannot be written: ${causeOf(error)}.`;
      // A time-out may be a disk that is waking up. Try again soon, before it goes back to sleep.
      this.#pause = { since: now(), length: error instanceof FolderTimeout ? MINUTE : PAUSE_AFTER_FAILURE };
      this.#unsaved = { failure: failureNote(cause, now()) };
      this.#log.error({ cause }, 'The backup failed');
      throw new OperatorError(cause);
    }
  }

  #copyAndPrune(record: BackupRecord): Promise<void> {
    const { now } = this.#registry;
    const work = copyAndPrune(this.#registry, record, this.#stopping.signal)
      .catch((error) => {
        this.#pause = { since: now(), length: MINUTE };
        this.#log.error(
          { cause: causeOf(error), file: record.name },
          'The backup is written, but the step after it failed',
        );
      })
      .finally(() => {
        this.#copies.delete(work);
        this.#lookAgain();
      });
    this.#copies.add(work);
    return work;
  }

  /** For `tdrs check`. A full disk may refuse the note too, so it is tried until it holds. */
  async #noteFailure(): Promise<void> {
    const { db } = this.#registry;
    const unsaved = this.#unsaved;
    if (!unsaved) return;
    if (readNote(db, 'backup_failure') !== unsaved.failure)
      await writeNote(db, 'backup_failure', unsaved.failure).catch(() => {});
    if (this.#unsaved === unsaved && readNote(db, 'backup_failure') === unsaved.failure) this.#unsaved = undefined;
  }
}
