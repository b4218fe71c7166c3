import type { Database } from '../../db/database.ts';
import { openDatabase, openForReading } from '../../db/open.ts';
import { noteAddressed } from '../../registry/bulk/steps.ts';
import { Refusal } from '../../registry/refusal.ts';
import { type Scope, scopeOf } from '../../registry/scope.ts';
import { OperatorError } from '../../runtime/errors.ts';
import type { Progress } from '../../runtime/progress.ts';
import { SECOND } from '../../runtime/time.ts';
import { counted } from '../../text/words.ts';
import type { TaskContext } from '../../threads/threads.ts';
import type { Column, FileKind } from './columns.ts';
import { type DateOrder, dateOrderOf, readDate } from './dates.ts';
import { licenseImporter } from './licenses.ts';
import type { CsvRow } from './read.ts';
import { type Cells, type CsvFile, type CsvSource, openCsv } from './read.ts';
import { Staging } from './staging.ts';
import { userImporter } from './users.ts';
import type { Importer, RowContext, Verdict } from './verdict.ts';

export interface CsvOptions extends Omit<CsvSource, 'file'> {
  dateOrder?: DateOrder;
  updateStatus?: boolean;
  invite?: boolean;
  dryRun?: boolean;
}

export interface CsvOrder extends CsvOptions, CsvSource, Pick<Scope, 'config' | 'provider' | 'actor'> {}

export interface CsvReport {
  kind: FileKind;
  /** Each heading, and what it was taken for. */
  columns: { heading: string; column?: Column }[];
  created: number;
  updated: number;
  unchanged: number;
  /** With any, nothing was imported. */
  problems: { line: number; column: string; message: string }[];
  /** The first rows that change something. */
  preview: ({ line: number } & Pick<Verdict<unknown>, 'label' | 'detail' | 'isNew' | 'changes'>)[];
  notes: string[];
}

const PREVIEW_ROWS = 100;
/** A snapshot for each row is slow. One for all rows would keep a running server's WAL growing. */
const ROWS_PER_SNAPSHOT = 1000;

/** Checks the whole file and hashes its passwords without holding up a running server, then writes in one transaction. */
export async function importCsv(order: CsvOrder, context: TaskContext): Promise<CsvReport> {
  const { config, provider, actor, dryRun } = order;
  const { progress } = context;
  const csv = openCsv(order);
  if (order.invite && csv.header.kind !== 'users') throw new OperatorError('--invite goes with a file of users.');
  const host = { ...context, config };
  await using db = dryRun ? await openForReading(host, progress) : openDatabase(host, 30 * SECOND);
  // Each row changes many indexes, at random places.
  db.connection.pragma('cache_size = -64000');
  using staging = new Staging();
  const rows = contextOf(order, csv, staging, scopeOf({ ...host, db }, provider, actor));
  const importer: Importer<Cells, unknown> = (csv.header.kind === 'users' ? userImporter : licenseImporter)(rows);
  const report = await checkRows(csv, judgedRows(db, csv, importer, progress), staging);
  if (!order.encoding && csv.encoding === 'windows-1252')
    report.notes.unshift(
      `The file is not UTF-8, and was read as Windows-1252${accentedSample(csv)}. --encoding names another.`,
    );
  if (dryRun || report.problems.length > 0) return report;
  await staging.hashPasswords(progress);
  await db.write(() => {
    writeRows(importer, staging, progress);
    for (const id of rows.named) noteAddressed(db, id);
  });
  return report;
}

/** So that the operator can see whether the encoding was guessed rightly. */
function accentedSample(csv: CsvFile): string {
  for (const { cells } of csv.rows()) {
    const text = Object.values({ ...cells, Password: '' }).find((cell) => /[^\0-\x7f]/.test(cell));
    if (text) return `, which gives ${JSON.stringify(text.slice(0, 60))}`;
  }
  return '';
}

function headingIn({ header }: CsvFile, column: Column): string {
  return header.names[header.positions[column] ?? -1] ?? column;
}

function contextOf(
  { updateStatus, invite, dateOrder }: CsvOrder,
  csv: CsvFile,
  staging: Staging,
  scope: Scope,
): RowContext {
  const orders = new Map<Column, DateOrder>();
  /** It takes a pass of its own over the file, which most files do not need. */
  const orderOf = (column: Column): DateOrder => {
    const dates = (): Iterable<[number, string]> => csv.rows().map(({ line, cells }) => [line, cells[column]]);
    const order = dateOrder ?? orders.get(column) ?? dateOrderOf(headingIn(csv, column), dates());
    orders.set(column, order);
    return order;
  };
  return {
    scope,
    named: new Set(),
    updateStatus,
    invite,
    headingOf: (column) => csv.header.names[csv.header.positions[column] ?? -1],
    dateIn: (column, text) => readDate(text, () => orderOf(column)),
    occurrenceOf: (text) => staging.occurrenceOf(text),
  };
}

type JudgedRow = { line: number } & ({ flaw: NonNullable<CsvRow['flaw']> } | { verdict: Verdict<unknown> });

async function* judgedRows(
  db: Database,
  csv: CsvFile,
  importer: Importer<Cells, unknown>,
  progress: Progress,
): AsyncGenerator<JudgedRow> {
  using rows = csv.rows();
  for (let count = 0, isFull = true; isFull; ) {
    const batch = await db.read(() => {
      const judged: JudgedRow[] = [];
      for (let next = rows.next(); !next.done; next = rows.next()) {
        const { line, cells, flaw } = next.value;
        if (judged.push(flaw ? { line, flaw } : { line, verdict: importer.judge(cells) }) === ROWS_PER_SNAPSHOT) break;
      }
      return judged;
    });
    isFull = batch.length === ROWS_PER_SNAPSHOT;
    for (const row of batch) {
      progress('Checking rows', ++count);
      if ('verdict' in row && row.verdict.finish) await row.verdict.finish();
      yield row;
    }
  }
}

async function checkRows(csv: CsvFile, rows: AsyncIterable<JudgedRow>, staging: Staging): Promise<CsvReport> {
  const { kind, names, positions } = csv.header;
  const columnAt = new Map(Object.entries(positions).map(([column, position]) => [position, column as Column]));
  const columns = names.map((heading, position) => ({ heading, column: columnAt.get(position) }));
  const report: CsvReport = {
    kind,
    columns,
    created: 0,
    updated: 0,
    unchanged: 0,
    problems: [],
    preview: [],
    notes: [],
  };
  const remarks = new Map<string, { count: number; line: number }>();
  for await (const { line, ...row } of rows) {
    if ('flaw' in row) {
      const [position, message] = row.flaw;
      report.problems.push({ line, column: names[position] || `${position + 1}`, message });
      continue;
    }
    const { verdict } = row;
    const { label, detail, isNew, changes, faults } = verdict;
    for (const [column, value] of verdict.uniques) {
      const first = value && staging.firstLineWith(column, value, line);
      const same = column === 'Default' ? "is this owner's default already" : 'has the same value';
      if (first && first !== line) faults.push([column, `line ${first} ${same}`]);
    }
    for (const [column, message] of faults) report.problems.push({ line, column: headingIn(csv, column), message });
    for (const remark of verdict.remarks) {
      const earlier = remarks.get(remark);
      remarks.set(remark, { count: (earlier?.count ?? 0) + 1, line: earlier?.line ?? line });
    }
    report[isNew ? 'created' : changes.length > 0 ? 'updated' : 'unchanged']++;
    if (changes.length === 0) continue;
    staging.add(line, verdict.plan, verdict.makeHash);
    if (report.preview.length < PREVIEW_ROWS) report.preview.push({ line, label, detail, isNew, changes });
  }
  const leftOut = columns.filter(({ heading, column }) => heading && !column).map(({ heading }) => heading);
  if (leftOut.length > 0) report.notes.push(`These columns were left out: ${leftOut.join(', ')}.`);
  for (const [remark, { count, line }] of remarks)
    report.notes.push(`${counted(count, 'row')} (${count > 1 ? 'the first in ' : ''}line ${line}): ${remark}`);
  return report;
}

function writeRows(importer: Importer<Cells, unknown>, staging: Staging, progress: Progress): void {
  importer.begin?.();
  let count = 0;
  for (const [line, plan, hash] of staging.rows()) {
    try {
      importer.apply(JSON.parse(plan), hash);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      throw new OperatorError(
        `Line ${line} does not fit an earlier line, or a change that was made meanwhile: ${error.message}. Nothing was imported.`,
      );
    }
    progress('Writing rows', ++count);
  }
}
