import { openDatabase } from '../db/open.ts';
import { Refusal } from '../registry/refusal.ts';
import { type Scope, scopeOf } from '../registry/scope.ts';
import { asksForGeneratedName } from '../registry/users/registration.ts';
import { Failure } from '../runtime/failure.ts';
import type { Source } from '../runtime/files.ts';
import { type Progress, SILENT } from '../runtime/progress.ts';
import { fold } from '../text/fold.ts';
import type { Column } from './csv-header.ts';
import { type Cells, openCsv } from './csv-read.ts';
import { applyRow, judgeRow } from './csv-row.ts';
import { Staging } from './csv-staging.ts';

export interface CsvProblem {
  line: number;
  column: string;
  message: string;
}

export interface CsvReport {
  created: number;
  updated: number;
  unchanged: number;
  /** With any, nothing was imported. */
  problems: CsvProblem[];
  /** The first rows that change something. */
  preview: {
    line: number;
    username: string;
    email: string;
    isNew: boolean;
    changes: { column: string; from: string; to: string }[];
  }[];
  notes: string[];
}

export interface CsvJob extends Pick<Scope, 'config' | 'provider' | 'actor'> {
  file: Source;
  dryRun: boolean;
}

const PREVIEW_ROWS = 100;

/** Checks the whole file and hashes its passwords without holding up a running server, then writes in one transaction. */
export async function importCsv(
  { file, dryRun, config, provider, actor }: CsvJob,
  progress: Progress = SILENT,
): Promise<CsvReport> {
  // A connection of its own, which may wait for the lock and hold it for long.
  const db = openDatabase(config);
  try {
    return await checkAndWrite(scopeOf({ config, db, now: Date.now }, provider, actor), file, dryRun, progress);
  } finally {
    await db.close();
  }
}

async function checkAndWrite(scope: Scope, file: Source, dryRun: boolean, progress: Progress): Promise<CsvReport> {
  using staging = new Staging();
  const report = await check(scope, file, staging, progress);
  if (dryRun || report.problems.length > 0) return report;
  await staging.hashPasswords(progress);
  scope.db.writeAlone(() => {
    let count = 0;
    for (const { line, cells, hash } of staging.rows()) {
      try {
        applyRow(scope, JSON.parse(cells), hash);
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        throw new Failure(
          `Line ${line} stopped fitting while the file was read: ${error.message}. Nothing was imported.`,
        );
      }
      progress('Writing users', ++count);
    }
  });
  return report;
}

async function check(scope: Scope, file: Source, staging: Staging, progress: Progress): Promise<CsvReport> {
  const { encoding, header, rows } = openCsv(file);
  const nameOf = (column: Column): string => header.names[header.positions[column] ?? -1] ?? column;
  const report: CsvReport = { created: 0, updated: 0, unchanged: 0, problems: [], preview: [], notes: [] };
  if (encoding === 'windows-1252') report.notes.push('The file is not UTF-8, and was read as Windows-1252.');
  if (header.unknown.length > 0)
    report.notes.push(`These columns are unknown, and were left out: ${header.unknown.join(', ')}.`);
  let [count, hasShortenedNumber] = [0, false];
  for await (const row of rows) {
    const { line, cells, flaw } = row;
    progress('Checking rows', ++count);
    if (flaw) {
      report.problems.push({ line, column: header.names[flaw[0]] || `${flaw[0] + 1}`, message: flaw[1] });
      continue;
    }
    if (!hasShortenedNumber && [cells.reference, cells.authId].some((cell) => /^\d[.,]\d+E\+\d+$/.test(cell))) {
      hasShortenedNumber = true;
      report.notes.push(
        `Line ${line} has a number that a spreadsheet seems to have shortened. Format that column as text.`,
      );
    }
    const { user, changes, faults } = judgeRow(scope, cells);
    for (const [column, value] of uniqueValues(scope, cells)) {
      const first = staging.firstLineWith(column, value, line);
      if (first !== line) faults.push([column, `line ${first} has the same value`]);
    }
    for (const [column, message] of faults) report.problems.push({ line, column: nameOf(column), message });
    report[user ? (changes.length > 0 ? 'updated' : 'unchanged') : 'created']++;
    if (changes.length === 0) continue;
    staging.add(row);
    const { username, email } = cells;
    if (report.preview.length < PREVIEW_ROWS)
      report.preview.push({
        line,
        username,
        email,
        isNew: !user,
        changes: changes.map((column) =>
          column === 'password'
            ? { column: nameOf(column), from: '', to: 'a new one' }
            : { column: nameOf(column), from: user?.[column] ?? '', to: cells[column] },
        ),
      });
  }
  return report;
}

/** The values that no two rows may share. */
function uniqueValues({ config }: Scope, { username, email, reference, authId }: Cells): [Column, string][] {
  const values: [Column, string][] = [
    ['username', asksForGeneratedName(username) ? '' : fold(username)],
    ['email', config.settings.UserEmailUnique ? fold(email) : ''],
    ['reference', reference],
    ['authId', authId],
  ];
  return values.filter(([, value]) => value !== '');
}
