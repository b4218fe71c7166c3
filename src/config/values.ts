import { isIP } from 'node:net';
import { bech32 } from '@scure/base';
import * as z from 'zod/mini';
import { DAY, HOUR, MINUTE, SECOND } from '../runtime/time.ts';
import { isEmailAddress } from '../text/email.ts';
import { readLanguage } from '../text/language.ts';
import { alternatives, readBoolean, splitList } from '../text/words.ts';
import { type AddressList, isAddressOrRange } from './addresses.ts';

export type Value<T> = z.ZodMiniType<T>;

const BACKSLASH_ADVICE = `. If you wrote a backslash, use single quotes, as in 'EXAMPLE\\tdrs': in double quotes, \\t is a tab and \\n a line break`;

/** A kind of value. `expected` completes "must be …", so that every error says what to write. */
function value<T>(expected: string, read: (written: unknown) => T | undefined): Value<T> {
  return z.transform((written, context) => {
    const result = read(written);
    if (result !== undefined) return result;
    const advice = /\p{Cc}/u.test(String(written)) ? BACKSLASH_ADVICE : '';
    const message = `${written === undefined ? 'is missing; it ' : ''}must be ${expected}${advice}`;
    context.issues.push({ code: 'custom', input: written, message });
    return z.NEVER;
  });
}

function fromText<T>(expected: string, read: (written: string) => T | undefined): Value<T> {
  return value(expected, (written) => (typeof written === 'string' ? read(written) : undefined));
}

function listOf(expected: string, accepts: (entry: string) => boolean): Value<string[]> {
  return value(expected, (written) => {
    const items: unknown[] = Array.isArray(written) ? written : [written];
    if (!items.every((item) => typeof item === 'string')) return undefined;
    const entries = items.flatMap(splitList);
    return entries.every(accepts) ? entries : undefined;
  });
}

const isWebUrl = (written: string): boolean => /^https?:\/\/\S+$/i.test(written) && URL.canParse(written);

export const text: Value<string> = fromText('one line of text, in quotes', (written) =>
  /^\P{Cc}+$/u.test(written) ? written : undefined,
);

export const boolean: Value<boolean> = value('true or false', (written) => readBoolean(String(written)));

function readInteger(written: unknown, min: number, max: number): number | undefined {
  const number = /^\d+$/.test(String(written)) ? Number(written) : Number.NaN;
  return number >= min && number <= max ? number : undefined;
}

export function integer(min: number, max: number): Value<number> {
  return value(`a whole number from ${min} to ${max}`, (written) => readInteger(written, min, max));
}

export function integers(min: number, max: number): Value<number[]> {
  return value(`a list of whole numbers from ${min} to ${max}, such as [30, 7]`, (written) => {
    const numbers = splitList(String(written)).map((entry) => readInteger(entry, min, max));
    return numbers.every((number) => number !== undefined) ? numbers : undefined;
  });
}

export function oneOf<const Choice extends string>(...choices: Choice[]): Value<Choice> {
  const expected = alternatives(choices.map((choice) => `"${choice}"`));
  return fromText(expected, (written) => choices.find((choice) => choice === written.toLowerCase()));
}

export const url: Value<string> = fromText('a URL such as "https://example.com"', (written) =>
  isWebUrl(written) ? written : undefined,
);

export const urls: Value<string[]> = listOf('a list of URLs such as ["https://example.com"]', isWebUrl);

export const email: Value<string> = fromText('an address such as "office@example.com"', (written) =>
  isEmailAddress(written) ? written : undefined,
);

export const emails: Value<string[]> = listOf('a list of addresses such as ["ops@example.com"]', isEmailAddress);

export const language: Value<string> = fromText('a language code such as "en" or "de"', readLanguage);

export const providerCode: Value<string> = fromText('four letters or digits in quotes, such as "ACME"', (written) =>
  /^[a-z\d]{4}$/i.test(written) ? written.toUpperCase() : undefined,
);

export const addresses: Value<AddressList> = listOf(
  'a list of IP addresses or ranges, such as ["127.0.0.1", "10.0.0.0/8"]',
  isAddressOrRange,
);

export const host: Value<string> = fromText('a host name or IP address, without a port', (written) =>
  /^[\w.-]+$/.test(written) || isIP(written) ? written : undefined,
);

export const keyName: Value<string> = fromText('up to 40 letters, digits, dots, hyphens and underscores', (written) =>
  /^[\p{L}\d._-]{1,40}$/u.test(written) ? written : undefined,
);

/** Which commands exist is checked with the key. */
export const commands: Value<string[]> = listOf('a list of commands, such as ["getuserdata"]', () => true);

export const headerName: Value<string> = fromText('the name of a header, such as "Forwarded"', (written) =>
  /^[a-z][a-z\d-]*$/i.test(written) ? written : undefined,
);

export const hostAndPort: Value<{ host: string; port: number }> = fromText(
  'a host and port, such as "127.0.0.1:8080", "0.0.0.0:8080" or "[::1]:8080"',
  (written) => {
    const [, ipv6, name, port] = /^(?:\[([\da-f:.]+)\]|([\w.-]+)):(\d{1,5})$/i.exec(written) ?? [];
    const host = ipv6 ?? name;
    return host && Number(port) <= 65_535 ? { host, port: Number(port) } : undefined;
  },
);

const UNITS: Record<string, number> = { s: SECOND, m: MINUTE, h: HOUR, d: DAY };

export function readDuration(written: string): number | undefined {
  const [, amount, unit = ''] = /^(\d{1,6}) ?([smhd])$/.exec(written.toLowerCase()) ?? [];
  return Number(amount) * (UNITS[unit] ?? 0) || undefined;
}

export function writeInterval(time: number): string {
  const unit = time > DAY && time % DAY === 0 ? 'd' : time % HOUR === 0 ? 'h' : 's';
  return time === 0 ? 'off' : `${time / (UNITS[unit] as number)}${unit}`;
}

const readInterval = (written: string): number | undefined =>
  written.toLowerCase() === 'off' ? 0 : readDuration(written);

/** Milliseconds, and 0 for "off". */
export const interval: Value<number> = fromText('a time such as "30m", "24h" or "7d", or "off"', readInterval);

/** For what removes data: whoever writes "6m" there means months, and would get minutes. */
export const longInterval: Value<number> = fromText(
  'a time in days, hours or seconds, such as "180d", or "off". An m is refused, because it could mean minutes or months',
  (written) => (/m$/i.test(written) ? undefined : readInterval(written)),
);

/** Milliseconds. */
export const timeLimit: Value<number> = fromText('a time of up to a week, such as "90s", "30m" or "2h"', (written) => {
  const duration = readDuration(written);
  return duration && duration <= 7 * DAY ? duration : undefined;
});

export const command: Value<string[]> = value(
  'a list of the program and each of its arguments, such as ["rclone", "copy", "{file}", "remote:"]',
  (written) =>
    Array.isArray(written) && written[0] && written.every((word) => typeof word === 'string' && !word.includes('\0'))
      ? written
      : undefined,
);

export const ageRecipients: Value<string[]> = listOf(
  'a list of public keys, each beginning with age1 and copied exactly from age-keygen. An SSH key does not work, and the private key does not belong on the server',
  (key) => key.startsWith('age1') && bech32.decodeUnsafe(key, false) !== undefined,
);

export const webhookSecret: Value<string> = fromText(
  '"whsec_" and a Base64 key, such as `openssl rand -base64 32` prints',
  (written) => (/^(whsec_)?[A-Za-z\d+/]{8,}={0,2}$/.test(written) ? written : undefined),
);
