// The second pass. It writes the good rows, and tells what has changed by reading them back.
import { providerOf } from '../../config/config.ts';
import { noteAddressed } from '../../registry/bulk/steps.ts';
import { Refusal } from '../../registry/refusal.ts';
import { counted, splitList } from '../../text/words.ts';
import type { Column } from './columns.ts';
import { storedCells } from './export.ts';
import type { Job, Staged } from './job.ts';
import { Outcome } from './outcome.ts';
import type { Cells } from './table.ts';
import { refuse } from './values.ts';
import type { Change } from './wording.ts';

class BadRows extends Error {}

/** In one transaction. Undefined if a row turns out to be bad, and that refuses the file. */
export function writeRows(job: Job): Promise<Outcome | undefined> {
  const { db } = job.context.scope;
  return db.write(() => writeAll(job)).catch((error) => (error instanceof BadRows ? undefined : Promise.reject(error)));
}

function writeAll(job: Job): Outcome {
  const { context, importer, staging, progress, table } = job;
  const { db } = context.scope;
  const outcome = new Outcome();
  const write = (row: Staged, hash: string | null): Change[] => writeRow(job, row, hash, outcome.wantsChanges);
  // A savepoint costs time, and without skipping, the first bad row ends it all.
  const writeOrUndo = context.skipBadRows ? db.connection.transaction(write) : write;
  importer.begin?.(context);
  let count = 0;
  for (const [line, json, hash] of staging.rows()) {
    if (job.badRows.has(line)) continue;
    const row: Staged = JSON.parse(json);
    try {
      outcome.add(line, row, row.plan ? writeOrUndo(row, hash) : []);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      const message = `the row does not fit an earlier one, or a change that was made meanwhile: ${error.message}`;
      job.addProblem(line, job.headingOf(table.header.kind === 'users' ? 'Email' : 'Key'), message);
      if (job.isRefused) throw new BadRows();
    }
    progress('Writing rows', ++count);
  }
  for (const id of context.named) noteAddressed(db, id);
  return outcome;
}

/** A new row is read back only if it is shown. */
function writeRow(job: Job, row: Staged, hash: string | null, isShown: boolean): Change[] {
  const { db, config } = job.context.scope;
  const read = (id: number): Partial<Cells> | undefined => storedCells(db, job.table.header.kind, id);
  const before = row.id ? asJudged(row, read(row.id)) : undefined;
  const id = job.importer.apply(job.contextOf(providerOf(config, row.provider)), { ...row, plan: row.plan }, hash);
  if (!before && !isShown) return [];
  const after = read(id) ?? {};
  const unused = row.changing.includes('PasswordHash') ? 'Password' : 'PasswordHash';
  const columns = before ? (Object.keys(after) as Column[]).filter((column) => column !== unused) : row.changing;
  return columns.flatMap((column) => {
    const [from, to] = [before?.[column] ?? '', after[column] ?? ''];
    return from === to ? [] : shown({ column, from, to }, row);
  });
}

/** The server goes on while the file is checked, and a row must not undo a renewal of that moment. */
function asJudged({ provider, found }: Staged, stored: Partial<Cells> | undefined): Partial<Cells> {
  if (stored?.Distributor !== provider) refuse('what it names has been removed or moved');
  if (stored.Status === 'deleted') refuse('the licence has been deleted');
  // An earlier row may have taken the default.
  const changed = (Object.keys(found) as Column[]).find((it) => it !== 'Default' && stored[it] !== found[it]);
  return changed ? refuse(`the stored ${changed} is no longer what it was`) : { ...stored, ...found };
}

/** Without secrets, and without what is made anew each time. */
function shown(change: Change, { label }: Staged): Change {
  const { column, from, to } = change;
  if (column === 'Password' || column === 'PasswordHash')
    return { column, from: from && 'the old one', to: 'a new one' };
  if (column === 'Key' && !label) return { column, from, to: 'a new one' };
  if (column !== 'Seats') return change;
  return { column, from: from && `${splitList(from).length}`, to: counted(splitList(to).length, 'seat') };
}
