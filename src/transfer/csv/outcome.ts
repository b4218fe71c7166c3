import { emailKey } from '../../text/email.ts';
import type { Accepted } from './verdict.ts';
import { type Change, noteAbout } from './wording.ts';

export interface Totals {
  created: number;
  updated: number;
  unchanged: number;
  /** Of users who were here before. */
  addressesChanged: number;
  passwordsReplaced: number;
  /** Whose rows these are. */
  providers: string[];
  /** A sentence for each thing that a licence has lost. */
  losses: string[];
  /** The first rows that change something. */
  preview: ({ line: number; isNew: boolean; changes: Change[] } & Pick<Accepted, 'label' | 'detail'>)[];
}

const PREVIEW_ROWS = 100;

/** Adds up the rows that were written. */
export class Outcome {
  readonly totals: Totals = {
    created: 0,
    updated: 0,
    unchanged: 0,
    addressesChanged: 0,
    passwordsReplaced: 0,
    providers: [],
    losses: [],
    preview: [],
  };
  readonly #remarks = new Map<string, { count: number; line: number }>();

  get wantsChanges(): boolean {
    return this.totals.preview.length < PREVIEW_ROWS;
  }

  add(line: number, row: Accepted & { provider: string }, changes: Change[]): void {
    const { totals } = this;
    const { label, detail, provider } = row;
    const isNew = row.id === undefined;
    totals[isNew ? 'created' : changes.length > 0 ? 'updated' : 'unchanged']++;
    if (!totals.providers.includes(provider)) totals.providers.push(provider);
    for (const loss of row.losses) this.addLoss(line, loss);
    for (const { column, from, to } of changes.filter(({ from }) => from)) {
      if (column === 'Email' && emailKey(from) !== emailKey(to)) totals.addressesChanged++;
      if (column === 'Password' || column === 'PasswordHash') totals.passwordsReplaced++;
    }
    if (changes.length > 0 && this.wantsChanges) totals.preview.push({ line, label, detail, isNew, changes });
    for (const remark of row.remarks) {
      const earlier = this.#remarks.get(remark);
      this.#remarks.set(remark, { count: (earlier?.count ?? 0) + 1, line: earlier?.line ?? line });
    }
  }

  addLoss(line: number, what: string): void {
    this.totals.losses.push(`Line ${line}: ${what}.`);
  }

  notes(): string[] {
    return [...this.#remarks].map(([remark, { count, line }]) => noteAbout(count, line, remark));
  }
}
