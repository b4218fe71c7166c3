import { mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { BackupJob } from '../db/backup.ts';
import { backupName, listBackups, newestBackup } from '../db/backup-folder.ts';
import { databaseFile } from '../db/data-folder.ts';
import { readNote, writeNote } from '../db/notes.ts';
import { runInThread } from '../db/thread.ts';
import type { Registry } from '../registry/scope.ts';
import { causeOf, Failure } from '../runtime/failure.ts';
import { removeAbandonedFiles, syncGradually } from '../runtime/files.ts';
import type { Log } from '../runtime/log.ts';
import { isoTime, MINUTE } from '../runtime/time.ts';

/** So that a backup that is due does not compete with the calls that were waiting for the start. */
const QUIET_AFTER_START = MINUTE;
const PAUSE_AFTER_FAILURE = 15 * MINUTE;

/** The server's own backups: on schedule, and when the console asks. */
export class Backups {
  /** Why the last one failed, until one succeeds. */
  failure: string | undefined;
  readonly #registry: Registry;
  readonly #log: Log;
  readonly #startedAt: number;
  #failedAt = Number.NEGATIVE_INFINITY;
  #running: Promise<string> | undefined;

  constructor(registry: Registry, log: Log) {
    this.#registry = registry;
    this.#log = log;
    this.#startedAt = registry.now();
    this.failure = readNote(registry.db, 'backup_failure');
  }

  async runIfDue(): Promise<void> {
    const { every, dir } = this.#registry.config.backup;
    const now = this.#registry.now();
    const waitsUntil = Math.max(
      this.#startedAt + Math.min(every, QUIET_AFTER_START),
      this.#failedAt + Math.min(every, PAUSE_AFTER_FAILURE),
    );
    const isDue = every > 0 && now >= waitsUntil && now - (newestBackup(dir, now)?.at ?? 0) >= every;
    if (isDue) await this.runNow().catch(() => {});
    await this.#noteOutcome();
  }

  /** Resolves with the new file's name. */
  runNow(): Promise<string> {
    this.#running ??= this.#run().finally(() => {
      this.#running = undefined;
      return this.#noteOutcome();
    });
    return this.#running;
  }

  async #run(): Promise<string> {
    const { config, now } = this.#registry;
    const { dir, keep } = config.backup;
    const name = backupName(now());
    try {
      mkdirSync(dir, { recursive: true, mode: 0o700 });
      removeAbandonedFiles(dir);
      using _syncing = syncGradually(dir);
      await runInThread('backup', { source: databaseFile(config), target: join(dir, name) } satisfies BackupJob);
      // Only now, so that failing runs never eat the good backups.
      const others = listBackups(dir).filter((backup) => backup.name !== name && backup.at <= now());
      for (const { path } of others.slice(keep - 1)) rmSync(path, { force: true });
    } catch (error) {
      const cause = error instanceof Failure ? error.message : `${dir} cannot be written: ${causeOf(error)}.`;
      this.#failedAt = now();
      this.failure = `At ${isoTime(now())} UTC: ${cause}`;
      this.#log.error({ cause }, 'The backup failed');
      throw new Failure(cause);
    }
    this.failure = undefined;
    this.#log.info({ file: join(dir, name) }, 'Backup written');
    return name;
  }

  /** For `tdrs check`. A full disk may refuse the note too, so it is tried until it holds. */
  async #noteOutcome(): Promise<void> {
    const { db } = this.#registry;
    if (readNote(db, 'backup_failure') !== this.failure)
      await writeNote(db, 'backup_failure', this.failure).catch(() => {});
  }
}
