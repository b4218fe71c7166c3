// Calendar days, as people and the protocol write them.
import { DAY, isoDay } from '../runtime/time.ts';
import { Refusal } from './refusal.ts';

/** The last that YYYY-MM-DD can write. Days are compared as text, so no other form may be stored. */
const LAST_DAY = '9999-12-31';
/** An earlier year is a slip, such as 0028 for 2028. */
const FIRST_YEAR = 1970;

function isRealDay(text: string): boolean {
  const time = /^\d{4}-\d\d-\d\d$/.test(text) ? Date.parse(text) : Number.NaN;
  // Date.parse would roll 30 February over into March.
  return !Number.isNaN(time) && isoDay(time) === text;
}

/** From MM/DD/YYYY, M/D/YYYY or YYYY-MM-DD, to the last of these. */
export function readDay(text: string): string {
  const [, month = '', day = '', year] = /^(\d\d?)\/(\d\d?)\/(\d{4})$/.exec(text) ?? [];
  const iso = year ? `${year}-${month.padStart(2, '0')}-${day.padStart(2, '0')}` : text;
  if (!isRealDay(iso)) throw new Refusal('dateInvalid', 'the date must be a real day, as MM/DD/YYYY or YYYY-MM-DD');
  return iso;
}

/** Whether a licence can end on it. */
export function isLastDay(day: string): boolean {
  return isRealDay(day) && Number(day.slice(0, 4)) >= FIRST_YEAR;
}

/** As `readDay`, for the last day of a licence. */
export function checkLastDay(text: string): string {
  const day = readDay(text);
  if (isLastDay(day)) return day;
  throw new Refusal('yearInvalid', `the year ${day.slice(0, 4)} is before ${FIRST_YEAR}; write it in full, as in 2028`);
}

/** MM/DD/YYYY, from YYYY-MM-DD. */
export function writeDay(day: string): string {
  return `${day.slice(5, 7)}/${day.slice(8)}/${day.slice(0, 4)}`;
}

export const addDays = (day: string, days: number): string => isoDay(Date.parse(day) + days * DAY);

/** The date of each month on which a term falls that ends on this day. The last day of a month counts as the 31st. */
export function anchorOf(day: string): number {
  return addDays(day, 1).endsWith('-01') ? 31 : Number(day.slice(8));
}

/** The date `anchor` of a later month, or the last day of a month that is too short for it. */
export function addMonths(day: string, months: number, anchor: number = anchorOf(day)): string {
  const [year = 0, month = 0] = day.split('-').map(Number);
  const length = new Date(Date.UTC(year, month + months, 0)).getUTCDate();
  return isoDay(Math.min(Date.UTC(year, month + months - 1, Math.min(anchor, length)), Date.parse(LAST_DAY)));
}

/** Both are YYYY-MM. */
export const monthAfter = (month: string, months = 1): string => addMonths(`${month}-01`, months).slice(0, 7);

export const lastDayOf = (month: string): string => addMonths(`${month}-01`, 0, 31);
