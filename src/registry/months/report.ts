// Reads the figures of the months: those that are stored, and those of the open month as they are now.

import { readNote } from '../../db/notes.ts';
import { type Conditions, type Query, where } from '../../db/sql.ts';
import { isoDay, isoMonth } from '../../runtime/time.ts';
import { ofProvider } from '../reports/listing.ts';
import type { Registry } from '../scope.ts';
import { catchUpOnMonths, openMonthOf } from './closing.ts';
import { COUNT_COLUMNS, type Count, countsQuery, type Figure } from './figures.ts';

/** Which rows a figure has counted. */
export interface Counted extends Partial<Pick<Count, 'product' | 'type' | 'features'>> {
  month: string;
  figure: Figure;
  provider: string | null;
}

/** Why a month's figures may be incomplete. */
export interface Gaps {
  /** The day of the upgrade. Nothing was counted before it. */
  upgradedOn?: string;
  /** A restore, or the import of an export, has left out any changes between these times. */
  losses: { from: number; to: number }[];
  /** While the clock showed one month, changes counted in a later one. */
  shifts: { shown: string; counted: string }[];
}

export type State = 'open' | 'closed' | 'incomplete' | 'no figures';

/** Selects from the rows of these months, which follow each other. */
async function queryOf(
  registry: Registry,
  months: string[],
  select: string,
  conditions: Conditions,
  rest = '',
): Promise<Query> {
  await catchUpOnMonths(registry);
  const [open, today] = [openMonthOf(registry), isoDay(registry.now())];
  const parts: Query[] = [
    {
      sql: `SELECT ${COUNT_COLUMNS}, ids FROM month_figures WHERE month BETWEEN ? AND ?`,
      parameters: [months[0] ?? '', months.at(-1) ?? ''],
    },
  ];
  if (months.includes(open)) {
    const { sql, parameters } = countsQuery(open, today < open ? `${open}-01` : today);
    // It may be closed before a thread runs this.
    const unlessClosed = `SELECT * FROM (${sql}) WHERE NOT EXISTS (SELECT 1 FROM month_figures WHERE month = ?)`;
    parts.push({ sql: unlessClosed, parameters: [...parameters, open] });
  }
  const { sql, parameters } = where(
    `SELECT ${select} FROM (${parts.map(({ sql }) => sql).join(' UNION ALL ')})`,
    conditions,
    rest,
  );
  return { sql, parameters: [...parts.flatMap((part) => part.parameters), ...parameters] };
}

const ALIKE = 'month, provider, figure, product, type, features';
const SUMS = ['amount', 'seats', 'unlimited', 'used'].map((name) => `sum(${name}) AS ${name}`);

function summed(registry: Registry, months: string[], provider: string | null): Promise<Query> {
  return queryOf(
    registry,
    months,
    `${ALIKE}, ${SUMS}`,
    [ofProvider('provider', { provider })],
    `GROUP BY ${ALIKE} ORDER BY ${ALIKE}`,
  );
}

export async function countsOf(registry: Registry, months: string[], provider: string | null): Promise<Count[]> {
  return registry.db.allOnThread(await summed(registry, months, provider));
}

const ofLicenses = (value: string): string => `iif(product IS NULL, NULL, ${value})`;

export async function csvOfMonths(
  registry: Registry,
  months: string[],
  provider: string | null,
): Promise<{ headings: string[]; queries: Query[] }> {
  const { sql, parameters } = await summed(registry, months, provider);
  const counted = await countedMonths(registry);
  const states = JSON.stringify(
    Object.fromEntries(months.map((month) => [month, stateOfMonth(registry, month, counted)])),
  );
  const cells = {
    Month: 'states.key',
    Distributor: 'provider',
    Figure: 'figure',
    Product: 'product',
    Type: ofLicenses('type_name(sums.type)'),
    Features: ofLicenses('feature_text(features)'),
    Count: 'amount',
    Seats: ofLicenses('seats'),
    Unlimited: ofLicenses('unlimited'),
    SeatsInUse: "iif(figure = 'paid', used, NULL)",
    State: 'states.value',
  };
  // A month without figures has one row, so that it does not pass for one without sales.
  const from = `json_each(?) AS states LEFT JOIN (${sql}) AS sums ON sums.month = states.key`;
  const query = {
    sql: `SELECT ${Object.values(cells)} FROM ${from} ORDER BY 1, 2, 3, 4, sums.type, features`,
    parameters: [states, ...parameters],
  };
  return { headings: Object.keys(cells), queries: [query] };
}

/** The licences behind a figure. For users and devices, it is the highest id that had been given out. */
export async function idsBehind(registry: Registry, { month, ...counted }: Counted): Promise<number[]> {
  const conditions = (['provider', 'figure', 'product', 'type', 'features'] as const).map(
    (name): Conditions[number] => {
      const value = counted[name] ?? null;
      return value !== null && [`${name} = ?`, value];
    },
  );
  const query = await queryOf(registry, [month], 'ids', conditions);
  const rows = await registry.db.allOnThread<{ ids: string }>(query);
  return rows.flatMap(({ ids }) => JSON.parse(ids));
}

/** Those that have figures, oldest first. */
export async function countedMonths(registry: Registry): Promise<string[]> {
  await catchUpOnMonths(registry);
  const closed = registry.db.all<Count>('SELECT DISTINCT month FROM month_figures ORDER BY month');
  return [...closed.map(({ month }) => month), openMonthOf(registry)];
}

export function gapsIn({ db }: Registry, month: string): Gaps {
  const since = readNote(db, 'reports_since');
  const notes = (name: string): { key: string; value: string }[] =>
    db.all(
      'SELECT substr(name, ?) AS key, value FROM notes WHERE name GLOB ? ORDER BY 1',
      name.length + 2,
      `${name} *`,
    );
  return {
    upgradedOn: since && month <= since ? since : undefined,
    losses: notes('changes_lost')
      .map(({ key, value }) => ({ from: Number(key), to: Number(value) }))
      .filter(({ from, to }) => isoMonth(from) <= month && month <= isoMonth(to)),
    shifts: notes('counted_late').flatMap(({ key, value }) =>
      [key, value].includes(month) ? { shown: key, counted: value } : [],
    ),
  };
}

/** `counted` is what `countedMonths` gives. */
export function stateOfMonth(registry: Registry, month: string, counted: string[]): State {
  if (!counted.includes(month)) return 'no figures';
  if (month === openMonthOf(registry)) return 'open';
  const { upgradedOn, losses, shifts } = gapsIn(registry, month);
  return upgradedOn || losses.length + shifts.length > 0 ? 'incomplete' : 'closed';
}
