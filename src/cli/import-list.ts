// The part of "tdrs import" for a file of users or licences.
import { existsSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Config } from '../config/config.ts';
import { storedFormat } from '../db/open.ts';
import { providerByCode } from '../registry/providers/acting.ts';
import { causeOf, OperatorError } from '../runtime/errors.ts';
import { partialFile, putInPlace, type Source, type TemporaryFile } from '../runtime/files.ts';
import { counted, enumerated, grouped } from '../text/words.ts';
import type { Host } from '../threads/threads.ts';
import { REASON_HEADING } from '../transfer/csv/columns.ts';
import type { CsvOptions, CsvReport } from '../transfer/csv/import.ts';
import { changeText, loginsText, nounOf, problemText } from '../transfer/csv/wording.ts';
import { importCsvTask, previewCsvTask } from '../transfer/tasks.ts';
import { cleanUpIfInterrupted, runLong } from './long-work.ts';
import { checkOutputFile } from './output-file.ts';
import { print, printable, tell } from './terminal.ts';
import { ensureDatabase } from './verb.ts';

export interface ListOptions extends CsvOptions {
  provider?: string;
  skipped?: string;
}

/** The exit status when the rest was imported. */
const ROWS_WERE_SKIPPED = 3;
const UPDATES_SHOWN = 20;
/** The first comment of LDIF, or the last heading of CSV. */
const SKIPPED_BEGINS = new RegExp(
  `^(\xef\xbb\xbf)?(# ${REASON_HEADING}: |(sep=.\r?\n)?.*[^\\w ]${REASON_HEADING}"?\r?\n)`,
);

interface SkippedFile extends TemporaryFile {
  target: string;
}

export async function importList(host: Host, file: Source, given: ListOptions): Promise<void> {
  const { provider: code, skipped, ...options } = given;
  const [{ config }, { dryRun }] = [host, options];
  const provider = code ? providerByCode(config, code) : config.defaultProvider;
  if (!dryRun || !storedFormat(config)) await ensureDatabase(host);
  using _ = skipped === undefined ? undefined : cleanUpIfInterrupted(dirname(skipped));
  using skippedFile = skipped === undefined ? undefined : prepareSkippedFile(config, skipped);
  const order = { ...options, config, provider, anyProvider: !code, actor: 'import', file, wantsSkipped: !!skipped };
  const report = await runLong(host, dryRun ? previewCsvTask : importCsvTask, order);
  for (const note of report.notes) tell(printable(note));
  tellProblems(report);
  if (report.isRefused) {
    throw new OperatorError(
      `Nothing was imported. Fix ${counted(report.badRows, 'row')}, and try again. Or import the rest with --skip-bad-rows.`,
    );
  }
  if (dryRun) tellUpdates(report);
  for (const line of resultOf(report, provider.code, dryRun)) print(printable(line));
  if (report.badRows > 0) process.exitCode = ROWS_WERE_SKIPPED;
  if (skippedFile) saveSkipped(skippedFile, report.skippedRows, dryRun);
}

/** Before the import, so that a wrong path stops it. */
function prepareSkippedFile(config: Config, path: string): SkippedFile {
  if (path === '-' || path === '')
    throw new OperatorError('--skipped needs a file, since the rows may hold passwords.');
  const target = checkOutputFile(config, path, 'a file of skipped rows', SKIPPED_BEGINS);
  try {
    return { ...partialFile(target), target };
  } catch (error) {
    throw new OperatorError(`${target} cannot be written: ${causeOf(error)}. Nothing was imported.`);
  }
}

function saveSkipped({ path, target }: SkippedFile, rows: Uint8Array | undefined, dryRun = false): void {
  if (!rows) {
    if (existsSync(target)) tell(`No row was skipped. ${target} is from an earlier run, so you can delete it.`);
    return;
  }
  if (dryRun && existsSync(target)) {
    tell(`${target} was left as it is, since it may hold your corrections. A dry run writes only a new file.`);
    return;
  }
  try {
    writeFileSync(path, rows);
    putInPlace(path, target);
    print(
      `They are in ${target}, each with its reason. Correct them, and import that file with the same options. It may hold passwords, so delete it when you are done.`,
    );
  } catch (error) {
    tell(`They could not be written to ${target}: ${causeOf(error)}. A run with --dry-run writes them too.`);
  }
}

function tellProblems({ problems }: CsvReport): void {
  for (const problem of problems) tell(printable(problemText(problem)));
  if (problems.length <= 20) return;
  // So that one bad date is not lost among hundreds of lines about another column.
  for (const [column, found] of Map.groupBy(problems, ({ column }) => column))
    tell(
      printable(`In the column ${column}: ${counted(found.length, 'problem')}, the first in line ${found[0]?.line}.`),
    );
}

function tellUpdates({ preview, updated }: CsvReport): void {
  const shown = preview.filter(({ isNew }) => !isNew).slice(0, UPDATES_SHOWN);
  for (const { line, label, changes } of shown)
    tell(printable(`Line ${line} would update ${label}. ${changes.map(changeText).join('; ')}`));
  if (shown.length > 0 && updated > shown.length) tell(`And ${grouped(updated - shown.length)} more.`);
}

function* resultOf(report: CsvReport, chosen: string, dryRun = false): Generator<string> {
  const { created, updated, unchanged, providers, badRows, losses, skippedLicenses } = report;
  const whose = enumerated(providers) || chosen;
  const counts = `${counted(created, nounOf(report))} of ${whose} created, ${grouped(updated)} updated, ${grouped(unchanged)} unchanged.`;
  yield dryRun ? `Nothing was changed. Without --dry-run: ${counts}` : counts;
  if (report.kind === 'users' && (dryRun || updated > 0)) yield loginsText(report, dryRun);
  yield* losses;
  for (const name of skippedLicenses) yield `A paid licence ${dryRun ? 'would be' : 'is'} left out: ${name}.`;
  if (badRows > 0) yield `${counted(badRows, 'bad row')} ${dryRun ? 'would be ' : ''}skipped.`;
}
