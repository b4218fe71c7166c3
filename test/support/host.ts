import { SILENT } from '../../src/runtime/progress.ts';
import { Threads } from '../../src/threads/threads.ts';

/** For work that runs without a server. It also serves as a task's context, to run that task in this thread. */
export const hostOf = (config, now = Date.now) => ({ config, now, threads: new Threads(now), progress: SILENT });
