// What the import asks about each row, of either file.
import { Refusal } from '../../registry/refusal.ts';
import type { Scope } from '../../registry/scope.ts';
import { checkLanguage } from '../../registry/values.ts';
import { readBoolean } from '../../text/words.ts';
import type { Column } from './columns.ts';

export interface Change {
  column: Column;
  from: string;
  to: string;
}

/** Such as 1,23457E+11: what a spreadsheet makes of a long number. */
export const SHORTENED_NUMBER = /^\d[.,]\d+E\+\d+$/;

/** Judging a row only reads. */
export class Verdict<Plan> {
  isNew = true;
  /** For the preview. */
  label = '';
  detail = '';
  readonly changes: Change[] = [];
  readonly faults: [Column, string][] = [];
  /** Values that no two rows may share. */
  readonly uniques: [Column, string][] = [];
  /** Each is shown once, after the number of rows that have it. */
  readonly remarks: string[] = [];
  /** What to write. It waits in a temporary file, and so must hold no password. */
  plan: Plan | undefined;
  /** The slow rest of the judging, which needs no database. */
  finish: (() => Promise<void>) | undefined;
  /** Slow, and so done only when the whole file is good. */
  makeHash: (() => Promise<string>) | undefined;

  noteShortened(...cells: string[]): void {
    if (cells.some((cell) => SHORTENED_NUMBER.test(cell)))
      this.remarks.push('a spreadsheet seems to have shortened a number. Format that column as text.');
  }

  /** A rule's refusal becomes a fault of this column. */
  check<T>(column: Column, rule: () => T): T | undefined {
    try {
      return rule();
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      this.faults.push([column, error.message]);
      return undefined;
    }
  }
}

export interface RowContext {
  scope: Scope;
  /** Collects the ids of the users who are here already and whom a row names, also if it changes nothing. */
  named: Set<number>;
  updateStatus?: boolean;
  invite?: boolean;
  /** Undefined if the file lacks the column. */
  headingOf(column: Column): string | undefined;
  dateIn(column: Column, text: string): { day: string; time: number };
  /** How many rows so far, this one included, have asked with this text. */
  occurrenceOf(text: string): number;
}

export interface Importer<Cells, Plan> {
  judge(cells: Cells): Verdict<Plan>;
  /** Runs first, in the transaction. */
  begin?(): void;
  apply(plan: Plan, passwordHash: string | null): void;
}

export const STATUS_KEPT = 'the status differs from the stored one, which was kept. --update-status changes it.';

export function refuse(problem: string): never {
  throw new Refusal('invalidRequest', problem);
}

export function readYesOrNo(text: string): boolean {
  const isYes = readBoolean(text.replace(/^(yes|y|ja|j|wahr|x)$/i, 'true').replace(/^(no|n|nein|falsch)$/i, 'false'));
  return isYes ?? refuse('this must be true or false, or yes or no');
}

/** A code, or the name of one of the two languages of our mail. */
export function readLanguageCell(text: string): string {
  return checkLanguage(text.replace(/^(deutsch|german)$/i, 'de').replace(/^englisc?h$/i, 'en'));
}

/** `words` has, for each choice, the words that mean it. */
export function readChoice<Choice extends string>(text: string, words: Record<Choice, string>): Choice {
  const word = text.toLowerCase().replace(/[\s_-]/g, '');
  const choices = Object.keys(words) as Choice[];
  const choice = choices.find((name) => name === word || words[name].split(' ').includes(word));
  return choice ?? refuse(`the status must be one of ${choices.join(', ')}`);
}
