// Gives one provider's code all that another had.

import type { Config, Provider } from '../../config/config.ts';
import type { Database } from '../../db/database.ts';
import { retry } from '../../delivery/outbox.ts';
import { OperatorError } from '../../runtime/errors.ts';
import { counted } from '../../text/words.ts';
import { listAdmins } from '../admins/accounts.ts';
import { record } from '../history/record.ts';
import { forgetSharing } from '../licenses/seat-queue.ts';
import type { Scope } from '../scope.ts';
import { collisionsWith } from './collisions.ts';
import { noteFormerCode } from './former-codes.ts';
import { holdingsOf } from './holdings.ts';

export interface Renaming {
  /** What moves, as in "3 users". Empty if nothing has the old code. */
  holdings: string[];
  /** The confined admins who then see more, and whose data that is. */
  widened: { name: string; seesAlso: string }[];
}

/** From the schema, so that a new table cannot be forgotten. */
const TABLES_WITH_CODE = `SELECT tables.name FROM sqlite_schema AS tables, pragma_table_info(tables.name) AS columns
  WHERE tables.type = 'table' AND columns.name = 'provider' AND tables.name <> 'tallies'`;

const COLLISIONS_NAMED = 20;

/** Where a code stands inside JSON: the table, its column, the path, and which rows have it. */
const CODES_IN_JSON = [
  ['history', 'details', '$.from', "type = 'user.moved'"],
  ['history', 'details', '$.to', "type = 'user.moved'"],
  ['outbox', 'body', '$.data.provider', "kind = 'webhook'"],
  ['outbox', 'body', '$.data.details.from', "topic = 'user.moved'"],
  ['outbox', 'body', '$.data.details.to', "topic = 'user.moved'"],
  ['bulk_jobs', 'options', '$.target', "action = 'move'"],
];

/** What both have alike after the check for collisions is kept once: a template, or the mark of an imported row. */
const MERGE = [
  'DELETE FROM templates WHERE provider = :from AND (name, language) IN (SELECT name, language FROM templates WHERE provider = :to)',
  `UPDATE licenses SET import_digest = NULL WHERE provider = :from AND import_digest IS NOT NULL
    AND EXISTS (SELECT 1 FROM licenses AS twin WHERE twin.import_digest = licenses.import_digest AND twin.provider = :to)`,
];

/** After the triggers have moved the counts of users. */
const ADD_TALLIES = `INSERT INTO tallies SELECT name, :to, amount FROM tallies WHERE provider = :from
  ON CONFLICT DO UPDATE SET amount = amount + excluded.amount`;

/** What the new code has noted itself is newer. */
const MOVE_KEY_NOTES = `UPDATE OR IGNORE notes SET name = 'key_used ' || :to || substr(name, length('key_used ' || :from) + 1)
  WHERE name GLOB 'key_used ' || :from || ' *'`;

/** The provider that may take over from the code `from`, as far as the settings can tell. */
export function successorIn({ providers }: Config, from: string, to: string): Provider {
  if (from === to) throw new OperatorError('The old code and the new one are the same.');
  if (providers.has(from)) {
    throw new OperatorError(
      `The settings still have [providers.${from}]. Rename that table to [providers.${to}] first, and reload or restart the server.`,
    );
  }
  const successor = providers.get(to);
  if (!successor) throw new OperatorError(`The settings have no [providers.${to}]. Give its table that name first.`);
  return successor;
}

/** What would move to the acting provider. It refuses if anything would collide. */
export function planRenaming(scope: Scope, from: string): Renaming {
  const { db, provider } = scope;
  const collisions = collisionsWith(scope, from);
  if (collisions.length > 0) {
    const more = collisions.length > COLLISIONS_NAMED ? ['There are more.'] : [];
    const lines = [...collisions.slice(0, COLLISIONS_NAMED), ...more].map((line) => `  ${line}`);
    throw new OperatorError(
      [`${from} and ${provider.code} would collide, so nothing was changed:`, ...lines].join('\n'),
    );
  }
  const entriesOf = (code: string): number => db.value('SELECT count(*) FROM history WHERE provider = ?', code) ?? 0;
  const entries = entriesOf(from);
  const hasData = { [from]: entries > 0, [provider.code]: entriesOf(provider.code) > 0 };
  const otherOf = { [from]: provider.code, [provider.code]: from };
  return {
    holdings: [...holdingsOf(scope, from), ...(entries > 0 ? [counted(entries, 'past event')] : [])],
    widened: listAdmins(db).flatMap(({ name, provider: code }) => {
      const seesAlso = otherOf[code ?? ''];
      return seesAlso && hasData[seesAlso] ? { name, seesAlso } : [];
    }),
  };
}

/** Keys and generated names stay as they are. */
export function renameProvider(scope: Scope, from: string): Renaming {
  const { db, provider, now } = scope;
  const renaming = planRenaming(scope, from);
  if (renaming.holdings.length === 0) return renaming;
  // Those that were due since the table was renamed had no receiver.
  retry(db, { kind: 'webhook', provider: from }, now());
  moveRows(db, from, provider.code);
  noteFormerCode(scope, from, provider.code);
  for (const code of [from, provider.code]) forgetSharing(db, code);
  record(scope, 'provider.renamed', { details: { from, to: provider.code } });
  return renaming;
}

function moveRows({ connection }: Database, from: string, to: string): void {
  const run = (sql: string): unknown => connection.prepare(sql).run({ from, to });
  for (const sql of MERGE) run(sql);
  for (const table of connection.prepare(TABLES_WITH_CODE).pluck().all())
    run(`UPDATE ${table} SET provider = :to WHERE provider = :from`);
  run(ADD_TALLIES);
  run('DELETE FROM tallies WHERE provider = :from');
  run('UPDATE depots SET moved_from = :to WHERE moved_from = :from');
  for (const [table, column, path, rows] of CODES_IN_JSON) {
    run(`UPDATE ${table} SET ${column} = json_set(${column}, '${path}', :to)
      WHERE ${rows} AND nullif(${column}, '') ->> '${path}' = :from`);
  }
  run(MOVE_KEY_NOTES);
}
