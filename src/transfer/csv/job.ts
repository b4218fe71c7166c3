// One import on its way: what its two passes share.
import type { Provider } from '../../config/config.ts';
import { type Scope, scopeOf } from '../../registry/scope.ts';
import type { Progress } from '../../runtime/progress.ts';
import type { Column } from './columns.ts';
import { type DateOrder, dateOrderOf, readDate } from './dates.ts';
import { headingOf, headingsForMessages } from './header.ts';
import { licenseImporter } from './licenses.ts';
import { Staging } from './staging.ts';
import type { Cells, Table } from './table.ts';
import { userImporter } from './users.ts';
import { isPlainlyWhole, plainNumber } from './values.ts';
import type { Accepted, Choices, Importer, RowContext } from './verdict.ts';
import type { Problem } from './wording.ts';

/** A row as it waits between the passes. */
export interface Staged extends Accepted {
  provider: string;
  /** What was stored in the columns that it changes, when it was judged. */
  found: Partial<Cells>;
}

export class Job implements Disposable {
  readonly table: Table;
  readonly progress: Progress;
  readonly importer: Importer;
  /** Of the chosen provider. */
  readonly context: RowContext;
  readonly staging: Staging = new Staging();
  /** The problems of each bad row, by its line. */
  readonly badRows: Map<number, Problem[]> = new Map();
  readonly #headings: Map<Column, string>;
  readonly #contexts = new Map<string, RowContext>();
  readonly #dateOrders = new Map<Column, DateOrder>();
  readonly #wholeColumns = new Map<Column, boolean>();

  constructor(table: Table, scope: Scope, choices: Choices, progress: Progress) {
    this.table = table;
    this.progress = progress;
    this.#headings = headingsForMessages(table.header);
    this.importer = table.header.kind === 'users' ? userImporter() : licenseImporter();
    this.context = {
      ...choices,
      scope,
      named: new Set(),
      headingOf: (column) => headingOf(table.header, column),
      dateIn: (column, text) => readDate(text, () => choices.dateOrder ?? this.#dateOrderOf(column)),
      numberIn: (column, text) => plainNumber(text, () => this.#isPlainlyWhole(column)),
      occurrenceOf: (text) => this.staging.occurrenceOf(text),
    };
  }

  contextOf(provider: Provider): RowContext {
    const { scope } = this.context;
    const context = this.#contexts.get(provider.code) ?? {
      ...this.context,
      scope: scopeOf(scope, provider, scope.actor),
    };
    this.#contexts.set(provider.code, context);
    return context;
  }

  /** For messages. */
  headingOf(column: Column): string {
    return this.#headings.get(column) ?? column;
  }

  /** One is enough for each cell, unless it lists users. */
  addProblem(line: number, column: string, message: string): void {
    const problems = this.badRows.get(line) ?? [];
    if (column === this.headingOf('Seats') || problems.every((problem) => problem.column !== column))
      problems.push({ line, column, message });
    this.badRows.set(line, problems);
  }

  /** All or nothing, unless bad rows are skipped. */
  get isRefused(): boolean {
    return this.badRows.size > 0 && !this.context.skipBadRows;
  }

  [Symbol.dispose](): void {
    this.staging[Symbol.dispose]();
  }

  /** It takes a pass of its own over the file, which most files do not need. */
  #dateOrderOf(column: Column): DateOrder {
    const dates = (): Iterable<[number, string]> =>
      this.table
        .rows()
        .flatMap(({ line, cells }) => cells[column].split('\n').map((text): [number, string] => [line, text]));
    const order = this.#dateOrders.get(column) ?? dateOrderOf(this.headingOf(column), dates());
    this.#dateOrders.set(column, order);
    return order;
  }

  /** Likewise. */
  #isPlainlyWhole(column: Column): boolean {
    const isIt = this.#wholeColumns.get(column) ?? this.table.rows().some(({ cells }) => isPlainlyWhole(cells[column]));
    this.#wholeColumns.set(column, isIt);
    return isIt;
  }
}
