// What the import asks about each row, of either file.
import { Refusal } from '../../registry/refusal.ts';
import type { Scope } from '../../registry/scope.ts';
import type { Column } from './columns.ts';
import type { DateOrder, Moment } from './dates.ts';
import type { Cells, Row } from './table.ts';
import { SHORTENED_NUMBER } from './values.ts';

/** What the operator allows, beyond the usual. */
export interface Choices {
  dateOrder?: DateOrder;
  updateStatus?: boolean;
  invite?: boolean;
  passwordsArePlain?: boolean;
  overwrite?: boolean;
  skipBadRows?: boolean;
  /** Each row goes to the provider that it names. Without this, no other provider's data is touched. */
  anyProvider?: boolean;
}

/** All rows with one value conflict, if one of them must have it alone. */
export type Claim = [column: Column, value: string, isAlone: boolean];

/** What a good row leaves for the writing. It waits in a temporary file, and so must hold no password. */
export interface Accepted<Plan = unknown> {
  /** Of the user or licence that is here already. */
  id?: number;
  /** Undefined if the row changes nothing. */
  plan?: Plan;
  /** The columns that it means to change. */
  changing: Column[];
  /** For the preview. */
  label: string;
  detail: string;
  /** Each is shown once, after the number of rows that have it. */
  remarks: string[];
  /** What a customer loses by it. */
  losses: string[];
}

/** Judging a row only reads. */
export class Verdict<Plan> implements Accepted<Plan> {
  id: number | undefined;
  plan: Plan | undefined;
  readonly changing: Column[] = [];
  label = '';
  detail = '';
  readonly remarks: string[] = [];
  readonly losses: string[] = [];
  readonly faults: [Column, string][] = [];
  readonly claims: Claim[] = [];
  /** The slow rest of the judging, which needs no database. */
  readonly slowSteps: (() => Promise<void>)[] = [];
  /** Slow, and so done only for a row that is about to be written. */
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

export interface RowContext extends Choices {
  /** Of the row's provider. */
  scope: Scope;
  /** Collects the ids of the users who are here already and whom a row names, also if it changes nothing. */
  named: Set<number>;
  /** Undefined if the file lacks the column. */
  headingOf(column: Column): string | undefined;
  /** Undefined for a date that stands for none. */
  dateIn(column: Column, text: string): Moment | undefined;
  /** Only the digits, if it is a whole number. */
  numberIn(column: Column, text: string): string;
  /** How many rows so far, this one included, have asked with this text. */
  occurrenceOf(text: string): number;
}

/** What only all rows together show. */
export interface Findings {
  faults: [line: number, Column, string][];
  notes: string[];
  /** What the operator has allowed. */
  losses?: [line: number, what: string][];
}

export interface Importer<C extends Column = Column, Plan = unknown> {
  judge(context: RowContext, row: Row<C>): Verdict<Plan>;
  /** For a row that cannot be judged. Once it is put right, it must not update what its rival has made. */
  claimOf(cells: Cells<C>): Claim;
  review(context: RowContext, isBad: (line: number) => boolean): Findings;
  /** Runs first, in the transaction. */
  begin?(context: RowContext): void;
  /** Returns the id of the user or licence. It may add remarks. */
  apply(context: RowContext, row: Accepted<Plan> & { plan: Plan }, passwordHash: string | null): number;
}

export const STATUS_KEPT = 'the status differs from the stored one, which was kept. --update-status changes it.';
export const NO_DATE_OF_CREATION = 'the date of creation stands for none, so the day of the import is used.';
