// The first pass. It judges each row by what is stored, and only reads.
import { createHash } from 'node:crypto';
import { OperatorError } from '../../runtime/errors.ts';
import type { Column } from './columns.ts';
import { storedCells } from './export.ts';
import type { Job, Staged } from './job.ts';
import { providerChooser } from './providers.ts';
import type { Row } from './table.ts';
import { type Findings, Verdict } from './verdict.ts';

/** A snapshot for each row is slow. One for all rows would keep a running server's WAL growing. */
const ROWS_PER_SNAPSHOT = 1000;

const CONFLICTS: Partial<Record<Column, string>> = {
  Default: "is this owner's default too",
  UserName: 'names the same user',
};

interface Judged {
  row: Row;
  provider: string;
  verdict: Verdict<unknown>;
  stored: ReturnType<typeof storedCells>;
}

export interface Checked extends Required<Pick<Findings, 'notes' | 'losses'>> {
  /** The same for two passes that would write the same. */
  digest: string;
}

/** Stages the good rows and notes the bad ones. */
export async function checkRows(job: Job): Promise<Checked> {
  const { staging, importer, context } = job;
  const digest = createHash('sha256');
  for await (const judged of judgedRows(job)) {
    const { row, verdict } = judged;
    staging.claim(row.line, verdict.claims);
    if (row.runsOn && context.skipBadRows)
      throw new OperatorError(
        `In line ${row.line}, a quotation mark runs on into later lines, so rows would be skipped unseen. Close it, or write "" for one inside quotes. Nothing was imported.`,
      );
    if (row.flaw) job.addProblem(row.line, ...row.flaw);
    for (const [column, message] of verdict.faults) {
      const mark = row.marks?.[column];
      job.addProblem(
        row.line,
        job.headingOf(column),
        mark && column === 'Email' ? `${mark} stands for no value, so ${message}` : message,
      );
    }
    if (job.badRows.has(row.line)) continue;
    const json = JSON.stringify(toStaged(job, judged));
    staging.add(row.line, json, verdict.makeHash);
    digest.update(`${row.line}${json}`);
  }
  for (const [column, lines] of staging.conflicts()) noteConflict(job, column, lines);
  const { faults, notes, losses = [] } = importer.review(context, (line) => job.badRows.has(line));
  for (const [line, column, message] of faults) job.addProblem(line, job.headingOf(column), message);
  return { digest: digest.update(`${[...job.badRows.keys()]}`).digest('base64url'), notes, losses };
}

async function* judgedRows(job: Job): AsyncGenerator<Judged> {
  const { table, importer, context, progress } = job;
  const { db } = context.scope;
  const providerOf = providerChooser(context, table);
  const judge = (row: Row): Judged => {
    const early = new Verdict();
    const provider = row.flaw ? undefined : early.check('Distributor', () => providerOf(row.cells, early.remarks));
    if (!provider) {
      early.claims.push(importer.claimOf(row.cells));
      return { row, provider: '', verdict: early, stored: undefined };
    }
    const verdict = importer.judge(job.contextOf(provider), row);
    verdict.remarks.unshift(...early.remarks);
    const mayChange = verdict.id && (verdict.changing.length > 0 || verdict.slowSteps.length > 0);
    const stored = mayChange ? storedCells(db, table.header.kind, verdict.id as number) : undefined;
    return { row, provider: provider.code, verdict, stored };
  };
  using rows = table.rows();
  for (let count = 0, isFull = true; isFull; ) {
    const batch = await db.read(() => {
      const judged: Judged[] = [];
      for (let next = rows.next(); !next.done; next = rows.next())
        if (judged.push(judge(next.value)) === ROWS_PER_SNAPSHOT) break;
      return judged;
    });
    isFull = batch.length === ROWS_PER_SNAPSHOT;
    for (const judged of batch) {
      progress('Checking rows', ++count);
      for (const step of judged.verdict.slowSteps) await step();
      yield judged;
    }
  }
}

function toStaged(job: Job, { row, provider, verdict, stored }: Judged): Staged {
  const { id, plan, changing, label, detail, losses } = verdict;
  const marks = Object.entries(row.marks ?? {}).map(
    ([column, mark]) => `${mark} in the column ${job.headingOf(column as Column)} is taken for an empty cell.`,
  );
  const remarks = [...new Set([...marks, ...(row.remarks ?? []), ...verdict.remarks])];
  // Seats come and go all the time, and a row only adds some.
  const found = Object.fromEntries(changing.flatMap((it) => (stored && it !== 'Seats' ? [[it, stored[it]]] : [])));
  return {
    id,
    plan: changing.length > 0 ? plan : undefined,
    changing,
    label,
    detail,
    remarks,
    losses,
    provider,
    found,
  };
}

/** Nothing says which of the rows is right, so none is imported. If the whole file is refused, the later ones say it all. */
function noteConflict(job: Job, column: Column, [first = 0, ...others]: number[]): void {
  const note = (line: number, other?: number): void => {
    job.addProblem(line, job.headingOf(column), `line ${other} ${CONFLICTS[column] ?? 'has the same value'}`);
  };
  if (job.context.skipBadRows) note(first, others[0]);
  for (const line of others) note(line, first);
}
