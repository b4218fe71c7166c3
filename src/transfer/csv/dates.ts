// Dates as spreadsheets and directories write them. One without a time zone is taken as UTC.
import { Refusal } from '../../registry/refusal.ts';
import { OperatorError } from '../../runtime/errors.ts';
import { isoDay } from '../../runtime/time.ts';

export type DateOrder = 'dmy' | 'mdy';

const YEAR_FIRST = /^(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?!\d)(.*)$/;
const DOTTED = /^(\d\d?)\. ?(\d\d?)\. ?(\d{4})(?!\d)(.*)$/;
const SLASHED = /^(\d\d?)[/-](\d\d?)[/-](\d{4})(?!\d)(.*)$/;
/** As in LDAP: 20270131093000.0Z */
const COMPACT = /^(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)(?:\.\d+)?Z$/;
const TIME = /^(?:T|,? )(\d\d?):([0-5]\d)(?::([0-5]\d)(?:[.,]\d+)?)?\s?([ap]m)? ?(?:Z|UTC|([+-]\d\d):?(\d\d)?)?$/i;

/** `order` is asked only for a date with slashes that could be read both ways. */
export function readDate(written: string, order: () => DateOrder): { day: string; time: number } {
  const text = written.length > 40 ? '' : written.replace(COMPACT, '$1-$2-$3 $4:$5:$6');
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
  const hours = half ? (Number(hour) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hour);
  const offset = Number(zone) * 60 + (zone.startsWith('-') ? -1 : 1) * Number(zoneMinutes);
  return { day, time: midnight + ((hours * 60 + Number(minute) - offset) * 60 + Number(second)) * 1000 };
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
