import type { Statement } from 'better-sqlite3';
import { type Replacement, summarize } from '../backup/restore.ts';
import type { Config } from '../config/config.ts';
import { atomically, type Connection, withConnection } from '../db/connection.ts';
import { claimDataFolder, databaseFile } from '../db/data-folder.ts';
import { createSchema, dataTables } from '../db/format.ts';
import { MIGRATIONS, type Migration, type Row } from '../db/migrations.ts';
import { hasData, replaceDatabase } from '../db/replace.ts';
import { indexEverything } from '../db/search-index.ts';
import { findBrokenReference } from '../db/verify.ts';
import { FORGET_PAST_EXPIRIES } from '../registry/licenses/expiry.ts';
import { hashWarning } from '../registry/secrets/foreign-hashes.ts';
import { causeOf, codeOf, OperatorError } from '../runtime/errors.ts';
import { partialFile, readStart, type Source } from '../runtime/files.ts';
import type { Progress } from '../runtime/progress.ts';
import { isoDay } from '../runtime/time.ts';
import { decodeTextFile, markedEncoding } from '../text/decode.ts';
import type { TaskContext } from '../threads/threads.ts';
import { EXPORT_FORMAT } from './export.ts';
import { readLines } from './text-file.ts';

export interface ImportOrder {
  config: Config;
  source: string;
  dryRun?: boolean;
  migrations?: Migration[];
}

interface Line {
  format?: string;
  version?: number;
  table?: string;
  row?: Row;
  end?: boolean;
  rows?: number;
  counters?: Record<string, number>;
}

/** A row holds at most what one call brought, and JSON can spell a character with six. */
const MAX_LINE_LENGTH = 16 * 1024 * 1024;

export function looksLikeExport(file: Source): boolean {
  return decodeTextFile(readStart(file, 64)).trimStart().startsWith('{');
}

/** Builds a new database beside the old, and puts it in place only when the whole file has been read. */
export function importExport(order: ImportOrder, context: TaskContext): Replacement & { warning?: string } {
  const { config, dryRun } = order;
  using _claim = dryRun
    ? undefined
    : claimDataFolder(config, 'An export needs an empty database and no server. Stop it first.');
  const file = databaseFile(config);
  if (!dryRun && hasData(file)) {
    throw new OperatorError(
      `${file} holds data, and an export is imported only into an empty database. Use another data_dir, or move it away.`,
    );
  }
  using partial = partialFile(file);
  const summary = withConnection(partial.path, {}, (connection) => {
    // Nothing here needs to survive a crash until the file is synced and renamed.
    connection.exec(
      'PRAGMA journal_mode = MEMORY; PRAGMA synchronous = OFF; PRAGMA foreign_keys = OFF; PRAGMA cache_size = -4000',
    );
    atomically(connection, () => build(connection, order, context));
    return { ...summarize(connection), warning: hashWarning(connection) };
  });
  return dryRun ? summary : { ...summary, aside: replaceDatabase(partial.path, file) };
}

function build(connection: Connection, order: ImportOrder, { now, progress }: TaskContext): void {
  createSchema(connection);
  // Indexes are far quicker to build at the end than row by row.
  const sql = "SELECT type, name, sql FROM sqlite_schema WHERE type IN ('index', 'trigger') AND sql IS NOT NULL";
  const deferred = connection.prepare<[], { type: string; name: string; sql: string }>(sql).all();
  for (const { type, name } of deferred) connection.exec(`DROP ${type} "${name}"`);
  const upgrades = load(connection, order, progress);
  progress('Building indexes');
  const unreadable = connection.prepare('SELECT id FROM history WHERE NOT json_valid(details)').pluck().get();
  if (unreadable !== undefined) throw refusal(`the details of history entry ${unreadable} are not JSON`);
  try {
    for (const { sql } of deferred) connection.exec(sql);
    for (const upgrade of upgrades) upgrade.backfill?.(connection, now(), order.config);
  } catch (error) {
    throw codeOf(error).startsWith('SQLITE_CONSTRAINT') ? refusal(`it contradicts itself (${causeOf(error)})`) : error;
  }
  connection.prepare(FORGET_PAST_EXPIRIES).run(isoDay(now()));
  // An export may be as far behind as a backup, so [retention] waits as after a restore.
  connection.prepare("REPLACE INTO notes VALUES ('restored_at', ?)").run(`${now()}`);
  indexEverything(connection);
  const broken = findBrokenReference(connection);
  if (broken) throw refusal(broken);
}

/** Returns the migrations that the export is older than. */
function load(
  connection: Connection,
  { source, migrations = MIGRATIONS }: ImportOrder,
  progress: Progress,
): Migration[] {
  const insert = inserter(connection);
  let upgrades: Migration[] | undefined;
  let end: Line | undefined;
  let [number, rows] = [0, 0];
  for (const text of readLines(source, markedEncoding(readStart(source, 4)) ?? 'utf-8', MAX_LINE_LENGTH)) {
    number++;
    if (text.trim() === '') continue;
    const line = parseLine(text, number);
    if (end) throw refusal(`line ${number} follows the end mark`);
    if (!upgrades) upgrades = migrations.slice(exportVersion(line, 1 + migrations.length) - 1);
    else if (line.end) end = line;
    else {
      const { table = '', row = {} } = line;
      if (!isRow(row)) throw refusal(`line ${number} holds something other than texts and numbers`);
      insert(
        table,
        upgrades.reduce((upgraded, { upgradeRow }) => upgradeRow?.(table, upgraded) ?? upgraded, row),
        number,
      );
      progress('Reading rows', ++rows);
    }
  }
  if (!end) throw refusal('it is cut short: the end mark is missing');
  if (end.rows !== rows) throw refusal(`its end mark counts ${JSON.stringify(end.rows)} rows, but it has ${rows}`);
  for (const [table, value] of Object.entries(end.counters ?? {})) {
    if (!Number.isSafeInteger(value)) throw refusal('a counter in its end mark is not a whole number');
    const reached = connection.prepare('DELETE FROM sqlite_sequence WHERE name = ? RETURNING seq').pluck().get(table);
    connection
      .prepare('INSERT INTO sqlite_sequence VALUES (?, ?)')
      .run(table, BigInt(Math.max(value, Number(reached ?? 0))));
  }
  return upgrades ?? [];
}

function isRow(row: unknown): boolean {
  if (typeof row !== 'object' || row === null) return false;
  return Object.values(row).every((value) => value === null || typeof value !== 'object');
}

function parseLine(text: string, number: number): Line {
  try {
    return JSON.parse(text) ?? {};
  } catch {
    throw refusal(`line ${number} is cut short or is not JSON`);
  }
}

function exportVersion({ format, version = 0 }: Line, latest: number): number {
  if (format !== EXPORT_FORMAT || !Number.isInteger(version) || version < 1)
    throw refusal('its first line is not that of a tdrs export');
  if (version > latest) throw refusal(`a newer tdrs wrote it (version ${version}; this one knows ${latest})`);
  return version;
}

function inserter(connection: Connection): (table: string, row: Row, number: number) => void {
  const tables = dataTables(connection);
  const statements = new Map<string, Statement>();
  return (table, row, number) => {
    if (!tables.includes(table)) throw refusal(`line ${number} names no known table`);
    try {
      const columns = Object.keys(row);
      const shape = `${table} ${columns}`;
      let statement = statements.get(shape);
      if (!statement) {
        const names = columns.map((name) => `"${name.replaceAll('"', '""')}"`);
        statement = connection.prepare(`INSERT INTO "${table}" (${names}) VALUES (${names.map(() => '?')})`);
        statements.set(shape, statement);
      }
      statement.run(Object.values(row));
    } catch (error) {
      throw /^SQLITE_(FULL|IOERR)/.test(codeOf(error))
        ? error
        : refusal(`line ${number} does not fit (${causeOf(error)})`);
    }
  };
}

function refusal(problem: string): OperatorError {
  return new OperatorError(`The export was not imported, because ${problem}. Nothing was changed.`);
}
