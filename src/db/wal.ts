import { setTimeout as sleep } from 'node:timers/promises';
import type { Connection } from './connection.ts';

const TRIES = 30;
const PAUSE = 50;

function checkpoint(connection: Connection, mode: 'PASSIVE' | 'TRUNCATE'): boolean {
  const [result] = connection.pragma(`wal_checkpoint(${mode})`) as [
    { busy: number; log: number; checkpointed: number },
  ];
  return result.busy === 0 && result.log === result.checkpointed;
}

/**
 * Moves the WAL into the database file and cuts it to nothing. Resolves with false if a reader is in the way.
 *
 * Litestream always is, except for a moment in each of its own checkpoints, and cutting the WAL then would take changes
 * that it has not copied yet. So the way must be clear twice in a row.
 */
export async function truncateWal(connection: Connection): Promise<boolean> {
  let wasClear = false;
  for (let tries = 0; tries < TRIES; tries++) {
    const isClear = checkpoint(connection, 'PASSIVE');
    if (isClear && wasClear && checkpoint(connection, 'TRUNCATE')) return true;
    wasClear = isClear;
    await sleep(PAUSE);
  }
  return false;
}
