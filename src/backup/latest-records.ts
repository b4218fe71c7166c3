import type { Host } from '../threads/threads.ts';
import { type BackupRecord, recordsStamp } from './records.ts';
import { latestRecordsTask } from './tasks.ts';

/** The server asks each second. That costs one look at a folder; after a change, a thread reads the records again. */
export class LatestRecords {
  readonly #host: Host;
  #known: { stamp: string; records: Promise<BackupRecord[]> } | undefined;

  constructor(host: Host) {
    this.#host = host;
  }

  /** Newest first, as they are when this resolves. */
  async get(): Promise<BackupRecord[]> {
    const { config, now, threads } = this.#host;
    const stamp = recordsStamp(config, now());
    if (!stamp) return [];
    if (this.#known?.stamp !== stamp) this.#known = { stamp, records: threads.run(latestRecordsTask, config) };
    const known = this.#known;
    const records = await known.records.catch((error) => {
      this.forget();
      throw error;
    });
    return known === this.#known && stamp === recordsStamp(config, now()) ? records : this.get();
  }

  /** After our own changes, which a file system with coarse times may not show. */
  forget(): void {
    this.#known = undefined;
  }
}
