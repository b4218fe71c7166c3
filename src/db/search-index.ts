// The index that finds any part of a name, address, key or searched profile field. schema.sql explains its tables.
//
// Changing it costs many times more than the change that causes it, so it follows the history in the background. A
// search also looks at whatever the history names beyond that point, and so is never out of date.

import { plainSpelling, spellingsOf } from '../text/spellings.ts';
import type { Connection } from './connection.ts';
import { profileIn } from './profile.ts';
import type { Query } from './sql.ts';

/** A text's id is four times its row's id, plus this. A user has two, so that a small change stays small. */
const KINDS = { identity: 0, profile: 1, license: 2 };
const RUN_LENGTH = 5;
const SHORTEST_SEARCH = 3;

/** Those of the profile that are searched. */
export const SEARCHED_COLUMNS: string[] = profileIn('search').map(({ column }) => column);

const USER_TEXTS = `SELECT username_key || ' ' || email_key AS identity, concat_ws(' ', ${SEARCHED_COLUMNS}) AS profile
  FROM users WHERE id = ?`;

/** SQL for `bareKey`. A stored key is ASCII. */
export const BARE_KEY = "replace(replace(key, '-', ''), ' ', '')";
const LICENSE_TEXTS = `SELECT ${BARE_KEY} || ' ' || reference || ' ' || contract AS license FROM licenses WHERE id = ?`;

/** Punctuation would end a word of the index, so it is moved out of ASCII. */
function piecesOf(key: string): string[][] {
  const moved = key.replace(/[!-/:-@[-`{-~]/g, (sign) => String.fromCharCode(sign.charCodeAt(0) + 0x80));
  return moved.split(/[\0- \x7f]/).map((piece) => [...piece]);
}

function wordsOf(text: string): string {
  let words = '';
  for (const piece of piecesOf(text)) {
    for (let start = 0; start + SHORTEST_SEARCH <= piece.length; start++)
      words += `${piece.slice(start, start + RUN_LENGTH).join('')} `;
  }
  return words;
}

/** Brings the texts of these rows up to date, and returns how many changed. Those of a removed row leave the file. */
function update(connection: Connection, select: string, kinds: (keyof typeof KINDS)[], ids: Iterable<number>): number {
  let changed = 0;
  const [current, stored, store, drop, add, remove] = [
    select,
    'SELECT text FROM search_texts WHERE id = ?',
    'REPLACE INTO search_texts VALUES (?, ?)',
    'DELETE FROM search_texts WHERE id = ?',
    'INSERT INTO search_index (rowid, words) VALUES (?, ?)',
    "INSERT INTO search_index (search_index, rowid, words) VALUES ('delete', ?, ?)",
  ].map((sql) => connection.prepare(sql));
  for (const id of ids) {
    const row = current?.get(id) as Record<string, string> | undefined;
    for (const kind of kinds) {
      const textId = BigInt(4 * id + KINDS[kind]);
      const was = (stored?.pluck().get(textId) as string | undefined) ?? '';
      const is = spellingsOf((row?.[kind] ?? '').trim()).join(' ');
      if (was === is) continue;
      changed++;
      if (was) remove?.run(textId, wordsOf(was));
      if (is) add?.run(textId, wordsOf(is));
      if (is) store?.run(textId, is);
      else drop?.run(textId);
    }
  }
  return changed;
}

/** FTS5 writes a new segment whenever an id is lower than the one before, so they are sorted. */
const sorted = (ids: (number | null)[]): number[] =>
  [...new Set(ids)].filter((id) => id !== null).sort((a, b) => a - b);

export function indexUsers(connection: Connection, ids: (number | null)[]): number {
  return update(connection, USER_TEXTS, ['identity', 'profile'], sorted(ids));
}

export const IS_INDEX_BEHIND = 'SELECT 1 FROM history WHERE id > (SELECT last_entry_id FROM search_progress)';

/**
 * Indexes the users and licences that the next history entries are about, and returns how many texts changed.
 * Call it inside a transaction.
 */
export function indexNextEntries(connection: Connection, count: number): number {
  const sql = `SELECT id, user_id, license_id FROM history
    WHERE id > (SELECT last_entry_id FROM search_progress) ORDER BY id LIMIT ${count}`;
  const entries = connection.prepare<[], [number, number | null, number | null]>(sql).raw().all();
  if (entries.length === 0) return 0;
  const [userIds, licenseIds] = [entries.map(([, id]) => id), entries.map(([, , id]) => id)];
  const changed = indexUsers(connection, userIds) + update(connection, LICENSE_TEXTS, ['license'], sorted(licenseIds));
  connection.prepare('UPDATE search_progress SET last_entry_id = ?').run(entries.at(-1)?.[0]);
  return changed;
}

/** For a database whose rows have arrived without passing through the history. */
export function indexEverything(connection: Connection): void {
  function* idsOf(table: string): Generator<number> {
    const next = connection.prepare<[number], number>(`SELECT id FROM ${table} WHERE id > ? ORDER BY id LIMIT 1000`);
    for (let ids = next.pluck().all(0); ids.length > 0; ids = next.all(ids.at(-1) as number)) yield* ids;
  }
  update(connection, USER_TEXTS, ['identity', 'profile'], idsOf('users'));
  update(connection, LICENSE_TEXTS, ['license'], idsOf('licenses'));
  connection.exec('UPDATE search_progress SET last_entry_id = (SELECT coalesce(max(id), 0) FROM history)');
}

/** What the index is asked for rows that may hold all these pieces of text. Empty if they are too short for it. */
function matchOf(texts: string[]): string {
  const pieces = texts
    .flatMap((text) => piecesOf(plainSpelling(text)))
    .filter(({ length }) => length >= SHORTEST_SEARCH);
  // Runs that do not overlap are enough, with one more for the end of each piece.
  const runs = pieces.flatMap((piece) =>
    piece.flatMap((_, start) => {
      const left = piece.length - start;
      const isWanted = left === RUN_LENGTH || (left > RUN_LENGTH && start % RUN_LENGTH === 0);
      return isWanted ? `"${piece.slice(start, start + RUN_LENGTH).join('')}"` : [];
    }),
  );
  return (runs.length > 0 ? runs : pieces.map((piece) => `"${piece.join('')}"*`)).join(' AND ');
}

/**
 * Finds the ids of rows that may hold all pieces of one of the alternatives: each row that does, and some that do not.
 * Undefined if the pieces are too short for the index.
 */
export function candidatesQuery(table: 'users' | 'licenses', alternatives: string[][]): Query | undefined {
  const matches = alternatives.map(matchOf);
  if (matches.length === 0 || matches.includes('')) return undefined;
  const [kind, column] = table === 'users' ? ['<>', 'user_id'] : ['=', 'license_id'];
  const sql = `SELECT rowid / 4 AS id FROM search_index WHERE search_index MATCH ? AND rowid % 4 ${kind} ${KINDS.license}
    UNION ALL SELECT +${column} FROM history
    WHERE id > (SELECT last_entry_id FROM search_progress) AND +${column} IS NOT NULL`;
  return { sql, parameters: [matches.map((match) => `(${match})`).join(' OR ')] };
}
