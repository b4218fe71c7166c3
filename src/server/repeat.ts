import { setTimeout as sleep } from 'node:timers/promises';
import { causeOf } from '../runtime/errors.ts';
import type { Log } from '../runtime/log.ts';

/** Runs a routine after each pause. Disposing waits for a run in progress, which the signal asks to hurry. */
export function repeat(
  name: string,
  pause: number,
  log: Log,
  routine: (signal: AbortSignal) => Promise<unknown>,
): AsyncDisposable {
  const stopping = new AbortController();
  const { signal } = stopping;
  const loop = (async () => {
    while (await sleep(pause, true, { signal }).catch(() => false)) {
      await routine(signal).catch((error) => log.error({ cause: causeOf(error) }, `${name} failed`));
    }
  })();
  return {
    [Symbol.asyncDispose]: () => {
      stopping.abort();
      return loop;
    },
  };
}
