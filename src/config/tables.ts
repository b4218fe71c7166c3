import * as z from 'zod/mini';
import { OperatorError } from '../runtime/errors.ts';
import { nearest } from '../text/words.ts';
import * as schema from './schema.ts';

export type Written = Record<string, unknown>;

export function asTable(heading: string, written: unknown = {}): Written {
  if (typeof written === 'object' && written !== null && !Array.isArray(written)) return written as Written;
  throw new OperatorError(`${heading} must be a table: write ${heading} on a line of its own, with its keys below it.`);
}

export function refuseUnknownKeys(place: string, written: Written, known: string[]): void {
  const unknown = Object.keys(written).find((key) => !known.includes(key));
  if (unknown === undefined) return;
  const home = Object.entries(schema.TABLES).find(([, table]) => Object.hasOwn(table, unknown))?.[0];
  const heading = home === 'providers.CODE' ? "a provider's table" : `[${home?.replace(/(.*)\.N$/, '[$1]')}]`;
  const advice = home ? `It belongs in ${heading}.` : `Did you mean ${nearest(unknown, known)}?`;
  throw new OperatorError(`${unknown} is not a known key ${place}. ${advice}`);
}

/** Checks one table of the file, and fills in its defaults. */
export function readTable<T extends schema.Table>(heading: string, table: T, written: unknown): schema.Values<T> {
  const values = asTable(heading, written);
  refuseUnknownKeys(`in ${heading}`, values, Object.keys(table));
  const result = z.object(table).safeParse(values);
  if (result.success) return result.data as schema.Values<T>;
  throw new OperatorError(
    result.error.issues.map(({ path, message }) => `${path.join('.')} in ${heading} ${message}.`).join(' '),
  );
}
