// How long a licence runs for each payment, and on which day a new period ends.

import { isoDay } from '../../runtime/time.ts';
import { addDays, addMonths, anchorOf } from '../days.ts';
import { IS_OF_TERMS } from '../history/record.ts';
import type { Registry } from '../scope.ts';
import { isExpired, type License } from './license.ts';
import { TYPES } from './terms.ts';

const MONTHS: Record<(typeof TYPES)[number], number> = {
  permanent: 0,
  monthly: 1,
  nfr: 0,
  yearly: 12,
  'one-off-trial': 1,
  '1-year-professional': 12,
};

/** 0 for a type that does not end. */
export const monthsOf = (type: number): number => MONTHS[TYPES[type] as keyof typeof MONTHS];

/** Of a licence that begins today. */
export function firstLastDay(type: number, now: number): string | null {
  return monthsOf(type) > 0 ? addMonths(addDays(isoDay(now), -1), monthsOf(type)) : null;
}

const EARLIER_DAYS = `SELECT previous ->> 'validuntil' AS lastDay, date(at / 1000, 'unixepoch') AS changedOn FROM history
  WHERE license_id = ? AND ${IS_OF_TERMS} AND previous ->> 'validuntil' IS NOT NULL ORDER BY id DESC`;

/** 28 February may be a month's end, or the 28th to 30th of each month. The periods before it tell which. */
function anchorOfLicense({ db }: Registry, license: License): number {
  const day = license.validUntil as string;
  if (anchorOf(day) < 31) return anchorOf(day);
  const earlier = db.all<Record<'lastDay' | 'changedOn', string>>(EARLIER_DAYS, license.id);
  const [created, first] = [isoDay(license.createdAt), earlier.at(-1)?.lastDay ?? day];
  // After a lapse, a period may have begun on the day of its renewal.
  const starts = earlier.map(({ lastDay, changedOn }) => (lastDay < changedOn ? [lastDay, changedOn] : [lastDay]));
  const firstStarts = [addDays(created, -1), created].filter((it) => addMonths(it, monthsOf(license.type)) === first);
  for (const days of [...starts, firstStarts]) {
    const start = days.find((it) => anchorOf(it) >= Number(day.slice(8)));
    if (!start || start.endsWith('31')) break;
    if (anchorOf(start) < 31) return anchorOf(start);
  }
  return 31;
}

/** The new time follows the old without a gap. If that has run out, it begins today. */
export function lastDayAfter(registry: Registry, license: License, months: number): string {
  const now = registry.now();
  if (isExpired(license, now)) return addMonths(isoDay(now), months);
  return addMonths(license.validUntil as string, months, anchorOfLicense(registry, license));
}
