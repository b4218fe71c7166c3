// Dates as spreadsheets and directories write them. One without a time zone is taken as UTC.
import { Refusal } from '../../registry/refusal.ts';
import { OperatorError } from '../../runtime/errors.ts';
import { isoDay } from '../../runtime/time.ts';

export type DateOrder = 'dmy' | 'mdy';

const YEAR_FIRST = /^(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?!\d)(.*)$/;
const DOTTED = /^(\d\d?)\. ?(\d\d?)\. ?(\d{4})(?!\d)(.*)$/;
const SLASHED = /^(\d\d?)[/-](\d\d?)[/-](\d{4})(?!\d)(.*)$/;
/** As in LDAP: 20270131093000.0Z */
const COMPACT = /^(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)?(?:\.\d+)?(Z|[+-]\d{4})$/;
/** No day of this century and the last can be mistaken for one of these in another order. */
const COMPACT_DAY = /^((?:19|20)\d\d)(0[1-9]|1[0-2])(\d\d)$/;
/** Seconds since 1970, from the year 2001 on. */
const UNIX_TIME = /^\d{10}$/;
const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun|die|mit|don|fre|sam|son)[a-z]*\.?,? |^(mo|di|mi|do|fr|sa|so)\.?,? /i;
/** 15 Mar 2021, 13-may-2027 and 15. März 2021; March 15th, 2021; and 2021-Mar-15. */
const WITH_MONTH_NAME = [
  /^(?<day>\d\d?)(?:st|nd|rd|th|\.)?[ /-]?(?<month>\p{L}{3,9})\.?,?[ /-]?(?<year>\d{4})(?!\d)(?<rest>.*)$/u,
  /^(?<month>\p{L}{3,9})\.?[ /-](?<day>\d\d?)(?:st|nd|rd|th)?,?[ /-](?<year>\d{4})(?!\d)(?<rest>.*)$/u,
  /^(?<year>\d{4})[ /-](?<month>\p{L}{3,9})\.?[ /-](?<day>\d\d?)(?!\d)(?<rest>.*)$/u,
];
/** In English and German. A name may be cut short. */
const MONTHS = `january januar jänner,february februar,march märz maerz mrz,april,may mai,june juni,july juli,august,
  september,october oktober,november,december dezember`.split(',');
/** What databases, Windows and spreadsheets write for no date: their first day, as it is here or further west. */
const NO_DATES = `0001-01-01 1600-12-31 1601-01-01 1753-01-01 1899-12-30 1899-12-31 1900-01-01 1901-12-13 1904-01-01
  1969-12-31 1970-01-01 1979-12-31 1980-01-01`.split(/\s+/);
const TIME =
  /^(?:T|,? (?:at |um )?)(\d\d?):([0-5]\d)(?::([0-5]\d)(?:[.,]\d+)?)?\s?([ap]m)? ?(?:Z|UTC|GMT|Uhr|([+-]\d\d):?(\d\d)?)?$/i;

export interface Moment {
  day: string;
  time: number;
}

/** Undefined for a date that stands for none. `order` is asked only for one with slashes that could be read both ways. */
export function readDate(written: string, order: () => DateOrder): Moment | undefined {
  if (/^0[0 :./-]*$/.test(written)) return undefined;
  // Spreadsheets count from 1900 or from 1904, and the file does not say which.
  if (/^\d{5}([.,]\d+)?$/.test(written))
    throw new Refusal('dateInvalid', "this is a spreadsheet's count of days; format the column as a date");
  const text = written.length > 50 ? '' : inDigits(written);
  const [year = '', month = '', date = '', rest = ''] = partsOf(text, order);
  const day = `${year}-${month.padStart(2, '0')}-${date.padStart(2, '0')}`;
  const [, hour = '0', minute = 0, second = 0, half, zone = '0', zoneMinutes = 0] = TIME.exec(rest) ?? [];
  const midnight = Date.parse(day);
  // Date.parse would roll 30 February over into March.
  if (!year || Number.isNaN(midnight) || isoDay(midnight) !== day || (rest && !TIME.test(rest)) || Number(hour) > 23)
    throw new Refusal(
      'dateInvalid',
      'the date must be a real day with its whole year, such as 2027-12-31 or 31.12.2027',
    );
  if (NO_DATES.includes(day)) return undefined;
  const hours = half ? (Number(hour) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hour);
  const offset = Number(zone) * 60 + (zone.startsWith('-') ? -1 : 1) * Number(zoneMinutes);
  return { day, time: midnight + ((hours * 60 + Number(minute) - offset) * 60 + Number(second)) * 1000 };
}

/** Rewrites the forms that have only one meaning, with the year first. */
function inDigits(text: string): string {
  if (UNIX_TIME.test(text)) return new Date(Number(text) * 1000).toISOString();
  const bare = text.replace(/\s+/g, ' ').replace(WEEKDAY, '');
  const named = WITH_MONTH_NAME.map((form) => form.exec(bare)?.groups).find(Boolean);
  if (!named)
    return bare
      .replace(COMPACT, '$1-$2-$3 $4:$5:$6$7')
      .replace(/:(?=[Z+-])/, '')
      .replace(COMPACT_DAY, '$1-$2-$3');
  const start = `${named.month}`.toLowerCase();
  const month = MONTHS.findIndex((names) => names.split(/\s+/).some((name) => name.startsWith(start)));
  return `${named.year}-${month + 1}-${named.day}${named.rest}`;
}

function partsOf(text: string, order: () => DateOrder): string[] {
  const [, first = '', second = '', year = '', rest = ''] = DOTTED.exec(text) ?? SLASHED.exec(text) ?? [];
  if (!year) return YEAR_FIRST.exec(text)?.slice(1) ?? [];
  const isDayFirst = DOTTED.test(text) || Number(first) === Number(second) || order() === 'dmy';
  return isDayFirst ? [year, second, first, rest] : [year, first, second, rest];
}

/** The order that a column's dates prove: a number above 12 can only be a day. */
export function dateOrderOf(heading: string, cells: Iterable<[line: number, text: string]>): DateOrder {
  const firstLine: Partial<Record<DateOrder | 'either', number>> = {};
  for (const [line, text] of cells) {
    const [first = 0, second = 0] = SLASHED.exec(text)?.slice(1, 3).map(Number) ?? [];
    if (first !== second) firstLine[first > 12 ? 'dmy' : second > 12 ? 'mdy' : 'either'] ??= line;
  }
  const { dmy, mdy, either } = firstLine;
  if (!dmy !== !mdy) return dmy ? 'dmy' : 'mdy';
  const problem = dmy
    ? `line ${dmy} has the day first, and line ${mdy} the month`
    : `a date such as that in line ${either} can be read both ways`;
  throw new OperatorError(
    `In the column ${heading}, ${problem}. Say which comes first, with --date-order dmy or --date-order mdy. Nothing was imported.`,
  );
}
