// Adds up a report's counts, and links each sum to its rows.

import type { Count, Figure } from '../../registry/months/figures.ts';
import type { Counted, Gaps } from '../../registry/months/report.ts';
import { grouped } from '../../text/words.ts';
import type { Markup } from '../ui/render.tsx';
import { Table, type TableColumn } from '../ui/table.tsx';
import { FIGURE_LABELS, pathBehind } from './parts.tsx';

export interface Report {
  month: string;
  /** Twelve, up to `month`. */
  months: string[];
  provider: string | null;
  /** All that have figures. */
  counted: string[];
  counts: Count[];
  gaps: Gaps;
}

export type Slice = Pick<Counted, 'month' | 'provider'>;
export type Total = Pick<Count, 'amount' | 'seats' | 'unlimited' | 'used'>;

export function totalOf({ counts }: Report, { month, provider }: Slice, figure: Figure): Total {
  const rows = counts.filter(
    (it) => it.month === month && it.figure === figure && it.provider === (provider ?? it.provider),
  );
  const sum = (name: keyof Total): number => rows.reduce((total, row) => total + row[name], 0);
  return { amount: sum('amount'), seats: sum('seats'), unlimited: sum('unlimited'), used: sum('used') };
}

export function Amount({ amount, ...counted }: Counted & Pick<Count, 'amount'>): Markup {
  return amount > 0 ? <a href={pathBehind(counted)}>{grouped(amount)}</a> : <span class="muted">0</span>;
}

export function Seats({ seats, unlimited }: Total): Markup {
  return (
    <>
      {(seats !== 0 || unlimited === 0) && grouped(seats)}
      {unlimited > 0 && <small>{seats !== 0 ? `and ${grouped(unlimited)} unlimited` : 'unlimited'}</small>}
    </>
  );
}

export function Totals({
  report,
  slices,
  first,
}: {
  report: Report;
  slices: Slice[];
  first: TableColumn<Slice>;
}): Markup {
  const column = (figure: Figure, look = 'wide', head = FIGURE_LABELS[figure]): TableColumn<Slice> => ({
    head,
    cell: (slice) => <Amount {...slice} figure={figure} amount={totalOf(report, slice, figure).amount} />,
    look: `number ${look}`,
  });
  return (
    <Table
      rows={slices}
      columns={[
        { ...first, look: 'fit' },
        column('paid', '', 'Paid'),
        { head: 'Seats', cell: (slice) => grouped(totalOf(report, slice, 'paid').seats), look: 'number' },
        ...(['new', 'renewed', 'enlarged', 'resumed', 'lapsed', 'cancelled'] as const).map((figure) => column(figure)),
        column('users', ''),
        column('devices', 'wide', 'Devices'),
      ]}
    />
  );
}
