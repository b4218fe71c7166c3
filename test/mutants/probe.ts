// Notes which mutants a test reaches. It writes to a file, so that the server's threads are heard too.
import { appendFileSync } from 'node:fs';

globalThis.reachedMutants ??= new Set();

export function $reach(id) {
  if (globalThis.reachedMutants.has(id)) return;
  globalThis.reachedMutants.add(id);
  appendFileSync(process.env.MUTANTS_REACHED, `${id}\n`);
}

export const $pass = (_, value) => value;

/** Forcing a condition changes nothing for a test in which it always comes out that way. */
export function $decide(id, forced, value) {
  if (Boolean(value) !== forced) $reach(id);
  return value;
}
