import { isStorageError } from '../../db/connection.ts';
import { openDatabase, openScratchCopy } from '../../db/open.ts';
import { type Scope, scopeOf } from '../../registry/scope.ts';
import { causeOf, OperatorError } from '../../runtime/errors.ts';
import { SECOND } from '../../runtime/time.ts';
import type { TaskContext } from '../../threads/threads.ts';
import { openTable } from '../open-table.ts';
import { type Checked, checkRows } from './check.ts';
import type { Column, FileKind } from './columns.ts';
import { Job } from './job.ts';
import { isIssuedFree } from './license-terms.ts';
import { Outcome, type Totals } from './outcome.ts';
import type { Table, TableSource } from './table.ts';
import type { Choices } from './verdict.ts';
import { type Problem, problemText } from './wording.ts';
import { writeRows } from './write.ts';

export interface CsvOptions extends Choices, Omit<TableSource, 'file'> {
  dryRun?: boolean;
}

/** `provider` gets the rows that name no other. */
export interface CsvOrder extends CsvOptions, TableSource, Pick<Scope, 'config' | 'provider' | 'actor'> {
  /** Asks for `skippedRows`. */
  wantsSkipped?: boolean;
  /** The digest of a preview. If the import would now do something else, it is refused. */
  previewed?: string;
}

export interface CsvReport extends Totals {
  kind: FileKind;
  format: Table['format'];
  /** Each heading, and what it was taken for. */
  columns: { heading: string; column?: Column }[];
  /** Nothing was imported. Otherwise the rows with problems were skipped. */
  isRefused: boolean;
  badRows: number;
  problems: Problem[];
  /** The paid ones among the skipped rows. */
  skippedLicenses: string[];
  /** A file of the same form. It may hold passwords. */
  skippedRows?: Uint8Array;
  notes: string[];
  digest: string;
}

/** Headings that may say who must not log in. */
const ABOUT_STATUS = /activ(?!ation|ity)|aktiv|enabl|disabl|lock(?!out)|suspend|sperr|banned|delet|spam/i;

/**
 * Checks the whole file and hashes its passwords without holding up a running server, then writes in one transaction.
 * A dry run does the same to a copy of the database, and only leaves out the hashing.
 */
export async function importCsv(order: CsvOrder, context: TaskContext): Promise<CsvReport> {
  const { config, provider, actor, dryRun } = order;
  const { progress } = context;
  const table = openTable(order);
  if (order.invite && table.header.kind !== 'users') throw new OperatorError('--invite goes with a file of users.');
  const host = { ...context, config };
  await using db = dryRun ? await openScratchCopy(host, progress) : openDatabase(host, 30 * SECOND);
  // Each row changes many indexes, at random places.
  db.connection.pragma('cache_size = -64000');
  using job = new Job(table, scopeOf({ ...host, db }, provider, actor), order, progress);
  const checked = await checkRows(job);
  if (job.isRefused || (order.previewed ?? checked.digest) !== checked.digest) return reportOf(job, order, checked);
  if (!dryRun) await job.staging.hashPasswords((line) => job.badRows.has(line), progress);
  try {
    return reportOf(job, order, checked, await writeRows(job));
  } catch (error) {
    if (!dryRun || !isStorageError(error)) throw error;
    throw new OperatorError(`The preview failed on its copy of the database: ${causeOf(error)}. Nothing was changed.`);
  }
}

function reportOf(job: Job, order: CsvOrder, checked: Checked, outcome?: Outcome): CsvReport {
  const { table, badRows } = job;
  const { kind, names, columnAt } = table.header;
  const columns = names.map((heading, position) => ({ heading, column: columnAt.get(position) }));
  for (const [line, what] of checked.losses) if (!badRows.has(line)) outcome?.addLoss(line, what);
  const hasSkipped = outcome !== undefined && badRows.size > 0;
  return {
    ...(outcome ?? new Outcome()).totals,
    kind,
    format: table.format,
    columns,
    isRefused: !outcome,
    badRows: badRows.size,
    problems: [...badRows.values()].flat().sort((a, b) => a.line - b.line),
    skippedLicenses: hasSkipped && kind === 'licenses' ? skippedLicenses(job) : [],
    skippedRows: hasSkipped && order.wantsSkipped ? skippedRows(job) : undefined,
    notes: [...notesAbout(table, order, columns), ...checked.notes, ...(outcome?.notes() ?? [])],
    digest: checked.digest,
  };
}

function notesAbout(table: Table, { encoding }: CsvOrder, columns: CsvReport['columns']): string[] {
  const notes = [...table.notes];
  if (!encoding && table.encoding === 'windows-1252')
    notes.unshift(
      `The file is not UTF-8, and was read as Windows-1252${accentedSample(table)}. --encoding names another.`,
    );
  const leftOut = columns.filter(({ heading, column }) => heading && !column).map(({ heading }) => heading);
  if (leftOut.length > 0) notes.push(`These columns were left out: ${leftOut.join(', ')}.`);
  for (const heading of table.header.kind === 'users' ? leftOut.filter((it) => ABOUT_STATUS.test(it)) : [])
    notes.push(
      `If ${heading} says who may not log in, add --map "${heading}=Blocked". If it says who may, add --map "${heading}=Enabled".`,
    );
  return notes;
}

/** So that the operator can see whether the encoding was guessed rightly. */
function accentedSample(table: Table): string {
  for (const { cells, flaw } of table.rows()) {
    const text = Object.values({ ...cells, Password: '', PasswordHash: '' }).find((cell) => /[^\0-\x7f]/.test(cell));
    if (text && !flaw) return `, which gives ${JSON.stringify(text.slice(0, 60))}`;
  }
  return '';
}

function skippedLicenses({ table, badRows }: Job): string[] {
  return table
    .rows()
    .filter(({ line, cells }) => badRows.has(line) && !isIssuedFree(cells))
    .map(({ line, cells: { Key, Owner } }) => {
      const [key, owner] = [Key, Owner].map((text) => text.replace(/\s+/g, ' ').slice(0, 100));
      return `${key || 'no key'}, ${owner ? `owned by ${owner}` : 'no owner'} (line ${line})`;
    })
    .toArray();
}

function skippedRows({ table, badRows }: Job): Uint8Array {
  const reasonOf = (problems: Problem[]): string =>
    problems.slice(0, 10).map(problemText).join(' ').replace(/\s+/g, ' ');
  const reasons = new Map(badRows.entries().map(([line, problems]) => [line, reasonOf(problems)]));
  return new TextEncoder().encode(table.excerpt(reasons).toArray().join(''));
}
