import type { Database } from '../../db/database.ts';
import { anyOf, type Condition, type Query, spelt } from '../../db/sql.ts';
import { emailKey } from '../../text/email.ts';
import { spellingsOf } from '../../text/spellings.ts';
import { Refusal } from '../refusal.ts';

/** With more, reading the whole table is as quick and needs no memory. */
const MAX_CANDIDATES = 10_000;
/** Looking at so few is quicker than asking the index again. */
const FEW_CANDIDATES = 100;
const MAX_WORDS = 16;

/** The words of a search, each as the spellings that it may have. Those that few rows are likely to hold come first. */
export function wordsIn(text: string): string[][] {
  // A mail program copies a person as `Last, First <address>`.
  const parts = text.split(/[\s,;]+/).map((part) => part.replace(/^[*<("]+|[*>)".]+$/g, ''));
  const words = [...new Set(parts)].filter(Boolean);
  if (words.length > MAX_WORDS) throw new Refusal('invalidRequest', `a search may have at most ${MAX_WORDS} words`);
  const rarity = (word: string): number => word.length + Number(/\d/.test(word)) / 2;
  return (words.length > 0 || /^\**$/.test(text) ? words : [text])
    .sort((a, b) => rarity(b) - rarity(a))
    .map((word) => [...new Set([word, emailKey(word)].flatMap(spellingsOf))]);
}

async function idsOf(db: Database, { sql, parameters }: Query): Promise<number[] | undefined> {
  const counted = `SELECT iif(count(*) < ${MAX_CANDIDATES}, json_group_array(id), NULL) AS ids FROM (${sql} LIMIT ${MAX_CANDIDATES})`;
  const [row] = await db.allOnThread<{ ids: string | null }>({ sql: counted, parameters });
  return row?.ids ? JSON.parse(row.ids) : undefined;
}

/** Has all ids that each query of the search index finds, and maybe more. Undefined if they cannot be narrowed down. */
export async function candidates(db: Database, queries: (Query | undefined)[]): Promise<number[] | undefined> {
  const usable = queries.filter((query) => query !== undefined);
  let found: Set<number> | undefined;
  for (const query of usable) {
    const ids = await idsOf(db, query);
    if (ids) found = found?.intersection(new Set(ids)) ?? new Set(ids);
    if (found && found.size <= FEW_CANDIDATES) break;
  }
  if (found || usable.length < 2) return found && [...found];
  // Each word is common, but together they may be rare.
  const sql = usable.map(({ sql }) => `SELECT id FROM (${sql})`).join(' INTERSECT ');
  return idsOf(db, { sql, parameters: usable.flatMap(({ parameters }) => parameters) });
}

export function among(column: string, ids: number[] | undefined): Condition | undefined {
  return ids && [`${column} IN (SELECT value FROM json_each(?))`, JSON.stringify(ids)];
}

/** One of these columns holds one of these spellings. */
export function containing(columns: string[], spellings: string[]): Condition {
  return anyOf(columns.flatMap((column) => spellings.map((form): Condition => [`instr(${spelt(column)}, ?)`, form])));
}
