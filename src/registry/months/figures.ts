// Counts a month from the rows as they are now. docs/reports.md says what each figure means.

import type { Query } from '../../db/sql.ts';
import { addDays, lastDayOf, monthAfter } from '../days.ts';
import type { License } from '../licenses/license.ts';
import { RESTRICTED } from '../licenses/terms.ts';
import { STATUSES } from '../users/user.ts';

export const OUTLOOK_DAYS = 90;

const exceeds = (limit: string, other: string): string => `(${other} > 0 AND (${limit} = 0 OR ${limit} > ${other}))`;
const [HAS_MORE_SEATS, HAS_FEWER_SEATS] = [exceeds('seat_limit', 'old_limit'), exceeds('old_limit', 'seat_limit')];

/** For each figure: which paid licences it counts, and their seats. `was_in` and `is_in` mean "in force". */
const LICENSE_FIGURES = {
  paid: ['is_in', 'seat_limit'],
  new: ['is_new AND (was_in OR is_in)', 'old_limit'],
  renewed: ["coalesce(valid_until, 'never') > old_until", 'seat_limit'],
  enlarged: [
    `(was_in OR is_in) AND (${HAS_MORE_SEATS} OR features & ~old_features & ~${RESTRICTED})`,
    `iif(${HAS_MORE_SEATS}, seat_limit - old_limit, 0)`,
  ],
  reduced: [
    `(was_in OR is_in) AND (${HAS_FEWER_SEATS} OR old_features & ~features & ~${RESTRICTED})`,
    `iif(${HAS_FEWER_SEATS}, old_limit - seat_limit, 0)`,
  ],
  resumed: ['is_in AND NOT was_in AND NOT is_new', 'old_limit'],
  lapsed: ["was_in AND NOT is_in AND status = 'enabled'", 'seat_limit'],
  cancelled: ["was_in AND status <> 'enabled'", 'seat_limit'],
  ending: ['is_in AND valid_until <= (SELECT outlook FROM given)', 'seat_limit'],
} as const;

export type LicenseFigure = keyof typeof LICENSE_FIGURES;
export type Figure = LicenseFigure | 'users' | 'devices';

export const isLicenseFigure = (name: string): name is LicenseFigure => Object.hasOwn(LICENSE_FIGURES, name);

/** A row of month_figures. */
export interface Count extends Pick<License, 'provider' | 'product' | 'type' | 'features'> {
  month: string;
  figure: Figure;
  amount: number;
  seats: number;
  unlimited: number;
  used: number;
}

export const COUNT_COLUMNS = 'month, provider, figure, product, type, features, amount, seats, unlimited, used';

/** So that no line of an export is too long to be read again. */
const IDS_IN_A_ROW = 100_000;

const inForce = (prefix: string, day: string): string =>
  `(${prefix}status = 'enabled' AND coalesce(${prefix}valid_until >= ${day}, true))`;

const TERMS = `SELECT id, provider, product, type, licenses.features, licenses.status, licenses.valid_until, licenses.seat_limit, used,
    opening.paid_since IS NOT NULL AS is_new, opening.valid_until AS old_until, opening.features AS old_features,
    opening.seat_limit AS old_limit, ${inForce('licenses.', 'day')} AS is_in,
    iif(license_id, ${inForce('opening.', 'coalesce(paid_since, eve)')}, ${inForce('licenses.', 'eve')}) AS was_in
  FROM given CROSS JOIN licenses LEFT JOIN opening_terms AS opening ON opening.month = given.month AND license_id = id
  WHERE is_paid = 1`;

const OF_LICENSES = Object.entries(LICENSE_FIGURES).map(
  ([figure, [counts, seats]]) => `SELECT provider, '${figure}' AS figure, product, type, features, count(*) AS amount,
      sum(coalesce(${seats}, seat_limit)) AS seats, sum(seat_limit = 0) AS unlimited, sum(used) AS used, json_group_array(id) AS ids
    FROM terms WHERE ${counts} GROUP BY provider, product, type, features, id / ${IDS_IN_A_ROW}`,
);

const tallied = (
  table: string,
  names: string,
): string => `SELECT provider, '${table}', NULL, NULL, NULL, sum(amount), 0, 0, 0,
    json_array((SELECT seq FROM sqlite_sequence WHERE name = '${table}'))
  FROM tallies WHERE name IN (${names}) GROUP BY provider`;

const PARTS = [
  ...OF_LICENSES,
  tallied('users', STATUSES.map((status) => `'${status}'`).join()),
  tallied('devices', "SELECT 'devices ' || month FROM given"),
];

const COUNTS = `WITH given (month, eve, day, outlook) AS (VALUES (?, ?, ?, ?)), terms AS MATERIALIZED (${TERMS})
  SELECT ${COUNT_COLUMNS}, ids FROM given, (${PARTS.join(' UNION ALL ')})`;

/** The month's rows for month_figures, at the end of `day`. Nothing may have changed since that. */
export function countsQuery(month: string, day: string = lastDayOf(month)): Query {
  const outlook = day < '9999' ? addDays(day, OUTLOOK_DAYS) : lastDayOf(month);
  return { sql: COUNTS, parameters: [month, lastDayOf(monthAfter(month, -1)), day, outlook] };
}
