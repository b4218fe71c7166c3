interface Read {
  work: () => unknown;
  resolve: (result: unknown) => void;
  reject: (error: unknown) => void;
}

/**
 * Runs all the reads that arrive together on one snapshot, which saves two system calls each. The snapshot is taken
 * after the last of them has arrived, so none sees stale data.
 */
export class ReadQueue {
  #waiting: Read[] = [];
  readonly #inSnapshot: (work: () => void) => void;

  constructor(inSnapshot: (work: () => void) => void) {
    this.#inSnapshot = inSnapshot;
  }

  add<T>(work: () => T): Promise<T> {
    return new Promise((resolve, reject) => {
      if (this.#waiting.length === 0) setImmediate(() => this.#flush());
      this.#waiting.push({ work, resolve: resolve as Read['resolve'], reject });
    });
  }

  #flush(): void {
    const reads = this.#waiting;
    this.#waiting = [];
    try {
      this.#inSnapshot(() => {
        for (const { work, resolve, reject } of reads) {
          try {
            resolve(work());
          } catch (error) {
            reject(error);
          }
        }
      });
    } catch (error) {
      for (const { reject } of reads) reject(error);
    }
  }
}
