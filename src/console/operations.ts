// The console's work that may take longer than a proxy waits for an answer. operation-page.tsx shows how far it is.
import { randomToken } from '../registry/secrets/random.ts';
import type { Log } from '../runtime/log.ts';
import { MINUTE } from '../runtime/time.ts';
import { grouped } from '../text/words.ts';
import type { Watch } from '../threads/threads.ts';

export interface Operation<Result> {
  token: string;
  title: string;
  /** Only the session that began it may see it. */
  session: string;
  /** Its result is a file in the data folder, which the browser saves without leaving the page. */
  isDownload?: boolean;
  doing: string;
  done: Promise<Result>;
  isDone: boolean;
  /** For how long the result is kept. */
  lifetime: number;
  /** Disposing of it forgets the operation, and deletes its file. */
  cleanUp: DisposableStack;
}

export type Work<Result> = (watch: Required<Watch>, cleanUp: DisposableStack) => Promise<Result>;

export class Operations<Result> implements AsyncDisposable {
  readonly #log: Log;
  readonly #known = new Map<string, Operation<Result>>();
  readonly #stopping = new AbortController();

  constructor(log: Log) {
    this.#log = log;
  }

  start(about: Pick<Operation<Result>, 'title' | 'session' | 'isDownload'>, work: Work<Result>): Operation<Result> {
    const [token, cleanUp] = [randomToken(), new DisposableStack()];
    const { signal } = this.#stopping;
    const progress = (doing: string, count?: number): void => {
      operation.doing = count === undefined ? doing : `${doing}: ${grouped(count)}`;
    };
    const done = Promise.resolve().then(() => work({ progress, signal }, cleanUp));
    const operation = { ...about, token, cleanUp, done, doing: 'Starting', isDone: false, lifetime: 30 * MINUTE };
    this.#known.set(token, operation);
    cleanUp.defer(() => this.#known.delete(token));
    void done
      .catch(
        () => signal.aborted && this.#log.warn({ work: about.title }, 'The stop has cut work of the console short'),
      )
      .then(() => {
        operation.isDone = true;
        if (cleanUp.disposed) return;
        cleanUp.adopt(setTimeout(() => cleanUp.dispose(), operation.lifetime).unref(), clearTimeout);
      });
    return operation;
  }

  find(token: string, session: string): Operation<Result> | undefined {
    const operation = this.#known.get(token);
    return operation?.session === session ? operation : undefined;
  }

  /** They may hold a user who has just been erased. One that is still being written gets a minute to be fetched. */
  dropDownloads(): void {
    for (const operation of this.#known.values().filter(({ isDownload }) => isDownload)) {
      if (operation.isDone) operation.cleanUp.dispose();
      else operation.lifetime = MINUTE;
    }
  }

  /** An import that is cut short changes nothing. */
  async [Symbol.asyncDispose](): Promise<void> {
    this.#stopping.abort();
    await Promise.allSettled(this.#known.values().map(({ done }) => done));
    for (const { cleanUp } of this.#known.values()) cleanUp.dispose();
  }
}
