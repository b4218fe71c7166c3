import { causeOf, codeOf, OperatorError } from '../runtime/errors.ts';
import type { Connection } from './connection.ts';
import { schemaVersionOf } from './format.ts';

/** Checks that a database is ours, usable by this release, and sound in every page, index and reference. */
export function verifyDatabase(connection: Connection, name: string = connection.name): void {
  if (schemaVersionOf(connection, name) === 0) throw new OperatorError(`${name} is empty.`);
  const damage = findDamage(connection);
  if (damage) throw new OperatorError(`${name} is damaged (${damage}). Use a backup from before the damage.`);
}

export function findBrokenReference(connection: Connection): string | undefined {
  const broken = connection.prepare<[], { table: string; parent: string }>('PRAGMA foreign_key_check').get();
  return broken && `a row of ${broken.table} refers to a missing row of ${broken.parent}`;
}

function findDamage(connection: Connection): string | undefined {
  try {
    // The check reads every page and returns to few, so a large cache would only cost memory.
    connection.pragma('cache_size = -2000');
    const verdict = String(connection.pragma('integrity_check(1)', { simple: true }));
    return verdict === 'ok' ? findBrokenReference(connection) : verdict.replace(/^\*\*\*.*\n/, '');
  } catch (error) {
    if (/^SQLITE_(CORRUPT|ERROR)/.test(codeOf(error))) return causeOf(error);
    throw error;
  }
}
