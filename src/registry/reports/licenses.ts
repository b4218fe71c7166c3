import { BARE_KEY, candidatesQuery } from '../../db/search-index.ts';
import { allOf, anyOf, type Condition, type Conditions, type Query, where } from '../../db/sql.ts';
import { DAY, isoDay } from '../../runtime/time.ts';
import { bareKey, plainSpelling } from '../../text/spellings.ts';
import { LICENSE_COLUMNS, type License } from '../licenses/license.ts';
import type { SeatKind } from '../licenses/seats.ts';
import type { Registry, Scope } from '../scope.ts';
import { type Listing, ofProvider, timeIn, type Window } from './listing.ts';
import { among, candidates, containing, wordsIn } from './search.ts';
import { usersWith } from './users.ts';

export type ListedLicense = License & { owner: string | null; ownerProvider: string | null };

export interface LicenseFilter extends Window {
  /** Words that are each a part of the key, reference or contract, or of the owner's name or address. */
  text: string;
  kind: string;
  /** The last day is on or between these. Each is YYYY-MM-DD, or empty. */
  from: string;
  to: string;
  /** Only these, which a figure of a report has counted. */
  ids?: number[];
}

export interface Seat {
  id: number;
  userId: number;
  username: string;
  provider: string;
  kind: SeatKind;
  createdAt: number;
}

export const EXPIRY_HORIZON_DAYS = 30;

const COLUMNS = `${LICENSE_COLUMNS}, username AS owner, users.provider AS ownerProvider`;
const WITH_OWNER = 'LEFT JOIN users ON users.id = owner_id';

function ofKind(kind: string, now: number): Condition | undefined {
  const [today, horizon] = [isoDay(now), isoDay(now + EXPIRY_HORIZON_DAYS * DAY)];
  if (kind === 'expiring') return ["valid_until BETWEEN ? AND ? AND +licenses.status = 'enabled'", today, horizon];
  if (kind === 'expired') return ["valid_until < ? AND +licenses.status = 'enabled'", today];
  if (kind === 'paid') return ['is_paid = 1'];
  if (kind === 'issued') return ['is_default = 0'];
  return kind === 'disabled' || kind === 'deleted'
    ? ["licenses.status = ? AND licenses.status <> 'enabled'", kind]
    : undefined;
}

export async function licenseListing(registry: Registry, filter: LicenseFilter): Promise<Listing<ListedLicense>> {
  const { text, kind, from, to, ids, sort } = filter;
  const now = registry.now();
  // A + keeps SQLite from choosing that column's index over a better one.
  const hasBetter = text || kind || from || to || ids || sort;
  return {
    from: 'licenses',
    joins: WITH_OWNER,
    id: kind.startsWith('expir') && !sort ? '+licenses.id' : 'licenses.id',
    columns: COLUMNS,
    conditions: [
      ...(text ? await matchingText(registry, filter) : []),
      ofProvider(hasBetter ? '+licenses.provider' : 'licenses.provider', filter),
      ofKind(kind, now),
      among('licenses.id', ids),
      (from || to) && ['valid_until BETWEEN ? AND ?', from, to || '9999'],
      // A deleted licence does not end any more.
      (from || to) && kind !== 'deleted' && ["+licenses.status <> 'deleted'"],
    ],
    sorts: {
      key: 'key COLLATE NOCASE',
      owner: { by: 'username_key', filled: 'username_key IS NOT NULL' },
      features: 'features',
      seats: 'used',
      end: { by: 'valid_until', filled: 'valid_until IS NOT NULL' },
      status: 'licenses.status',
    },
    csv: {
      Key: 'key',
      Owner: 'username',
      Distributor: 'licenses.provider',
      Product: 'product',
      Type: 'type_name(type)',
      Features: 'feature_text(features)',
      Limit: 'seat_limit',
      Used: 'used',
      ValidUntil: 'valid_until',
      Status: `iif(licenses.status = 'enabled' AND valid_until < '${isoDay(now)}', 'expired', licenses.status)`,
      Reference: 'licenses.reference',
      Contract: 'contract',
      Email: 'licenses.email',
    },
  };
}

/** A whole key that is read out in groups is no list of words: their order counts, and each alone is common. */
async function withSpacedKey({ db }: Registry, filter: LicenseFilter): Promise<number[]> {
  const key = plainSpelling(bareKey(filter.text));
  if (!/\d{12}/.test(key) || !/\s/.test(filter.text)) return [];
  const ids = await candidates(db, [candidatesQuery('licenses', [[key]])]);
  const conditions = [among('id', ids), ofProvider('+provider', filter), containing([BARE_KEY], [key])];
  const rows = await db.allOnThread<License>(where('SELECT id FROM licenses', conditions));
  return rows.map(({ id }) => id);
}

const keyForms = (spellings: string[]): string[] => [...new Set(spellings.map((form) => bareKey(form) || form))];

function licensesWith(spellings: string[]): Query | undefined {
  const forms = [...new Set([...spellings, ...keyForms(spellings)])].map((form) => [form]);
  const [own, owners] = [candidatesQuery('licenses', forms), usersWith(spellings)];
  if (!own || !owners) return undefined;
  const owned = `SELECT licenses.id FROM (${owners.sql}) AS owners CROSS JOIN licenses ON owner_id = owners.id`;
  return { sql: `${own.sql} UNION ALL ${owned}`, parameters: [...own.parameters, ...owners.parameters] };
}

function holding(spellings: string[], filter: LicenseFilter): Condition {
  // The address of an owner who has moved to another provider is not ours to search.
  const [byOwner, ...parameters] = anyOf([
    containing(['username_key'], spellings),
    allOf([ofProvider('+users.provider', filter), containing(['email_key'], spellings)]),
  ]);
  return anyOf([
    containing([BARE_KEY], keyForms(spellings)),
    containing(['licenses.reference', 'contract'], spellings),
    [`EXISTS (SELECT 1 FROM users WHERE users.id = owner_id AND (${byOwner}))`, ...parameters],
  ]);
}

async function matchingText(registry: Registry, filter: LicenseFilter): Promise<Conditions> {
  const keyed = await withSpacedKey(registry, filter);
  if (keyed.length > 0) return [among('licenses.id', keyed)];
  const words = wordsIn(filter.text);
  const ids = await candidates(registry.db, words.map(licensesWith));
  return [among('licenses.id', ids), ...words.map((word) => holding(word, filter))];
}

export function expiringLicenses({ db, now }: Registry, provider: string | null): ListedLicense[] {
  const conditions = [ofKind('expiring', now()), ofProvider('+licenses.provider', { provider })];
  const { sql, parameters } = where(
    `SELECT ${COLUMNS} FROM licenses ${WITH_OWNER}`,
    conditions,
    'ORDER BY valid_until LIMIT 6',
  );
  return db.all<ListedLicense>(sql, ...parameters);
}

export function seatListing(license: License): Listing<Seat> {
  return {
    from: 'seats',
    joins: 'CROSS JOIN users ON users.id = user_id',
    id: 'seats.id',
    columns: 'seats.id, user_id AS userId, username, provider, kind, seats.created_at AS createdAt',
    conditions: [["license_id = ? AND kind <> 'vacated'", license.id]],
    count: license.used,
    sorts: { name: 'username_key', since: 'seats.id' },
    csv: { UserName: 'username', Seat: 'kind', Since: timeIn('seats.created_at') },
  };
}

/**
 * Who holds each licence's seats, longest-held first.
 * Of another provider's licence, which a moved user may own, only our users are named.
 */
export async function seatHolderNames({ db, provider }: Scope, licenses: License[]): Promise<string[]> {
  const sql = `SELECT coalesce(group_concat(username, ',' ORDER BY seats.id), '') AS names
    FROM seats CROSS JOIN users ON users.id = user_id
    WHERE license_id = +? AND kind <> 'vacated' AND ? IN (?, users.provider)`;
  const queries = licenses.map((license) => ({ sql, parameters: [license.id, provider.code, license.provider] }));
  const isLong = licenses.reduce((seats, { used }) => seats + used, 0) > 1000;
  return (await db.query<[{ names: string }][]>(queries, { isLong })).map(([{ names }]) => names);
}
