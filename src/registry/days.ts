// Calendar days, as people and the protocol write them.
import { isoDay } from '../runtime/time.ts';
import { Refusal } from './refusal.ts';

/** From MM/DD/YYYY, M/D/YYYY or YYYY-MM-DD, to the last of these. */
export function readDay(text: string): string {
  const [, month = '', day = '', year] = /^(\d\d?)\/(\d\d?)\/(\d{4})$/.exec(text) ?? [];
  const iso = year ? `${year}-${month.padStart(2, '0')}-${day.padStart(2, '0')}` : text;
  const time = /^\d{4}-\d\d-\d\d$/.test(iso) ? Date.parse(iso) : Number.NaN;
  // Date.parse would roll 30 February over into March.
  if (Number.isNaN(time) || isoDay(time) !== iso)
    throw new Refusal('dateInvalid', 'the date must be a real day, as MM/DD/YYYY or YYYY-MM-DD');
  return iso;
}

/** MM/DD/YYYY, from YYYY-MM-DD. */
export function writeDay(day: string): string {
  return `${day.slice(5, 7)}/${day.slice(8)}/${day.slice(0, 4)}`;
}

/** The same day of a later month. The last day of a month stays the last day, so that renewals do not drift. */
export function addMonths(day: string, months: number): string {
  const [year = 0, month = 0, date = 0] = day.split('-').map(Number);
  const lengthOf = (index: number): number => new Date(Date.UTC(year, index, 0)).getUTCDate();
  const last = lengthOf(month + months);
  return isoDay(Date.UTC(year, month + months - 1, date === lengthOf(month) ? last : Math.min(date, last)));
}
