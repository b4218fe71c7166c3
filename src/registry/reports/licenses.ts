import { anyOf, type Condition, where } from '../../db/sql.ts';
import { DAY, isoDay } from '../../runtime/time.ts';
import { LICENSE_COLUMNS, type License } from '../licenses/license.ts';
import type { SeatKind } from '../licenses/seats.ts';
import type { Registry, Scope } from '../scope.ts';
import { type Listing, ofProvider, timeIn, type Window } from './listing.ts';
import { among, candidates, containing } from './search.ts';
import { holdsAddress, userCandidates } from './users.ts';

export type ListedLicense = License & { owner: string | null; ownerProvider: string | null };

export interface LicenseFilter extends Window {
  /** Any part of a key, reference or contract, or of the owner's name or address. */
  text: string;
  kind: string;
  /** The last day is on or between these. Each is YYYY-MM-DD, or empty. */
  from: string;
  to: string;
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
  if (kind === 'issued') return ['is_default = 0'];
  return kind === 'disabled' || kind === 'deleted'
    ? ["licenses.status = ? AND licenses.status <> 'enabled'", kind]
    : undefined;
}

export async function licenseListing(registry: Registry, filter: LicenseFilter): Promise<Listing<ListedLicense>> {
  const { text, kind, from, to, sort } = filter;
  const now = registry.now();
  // A + keeps SQLite from choosing that column's index over a better one.
  const hasBetter = text || kind || from || to || sort;
  return {
    from: 'licenses',
    joins: WITH_OWNER,
    id: kind.startsWith('expir') && !sort ? '+licenses.id' : 'licenses.id',
    columns: COLUMNS,
    conditions: [
      ...(text ? await matchingText(registry, filter) : []),
      ofProvider(hasBetter ? '+licenses.provider' : 'licenses.provider', filter),
      ofKind(kind, now),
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

async function matchingText(registry: Registry, filter: LicenseFilter): Promise<(Condition | undefined)[]> {
  const { text } = filter;
  const [own, owners] = await Promise.all([
    candidates(registry.db, 'licenses', [text]),
    userCandidates(registry, text),
  ]);
  // The address of an owner who has moved to another provider is not ours to search.
  const [isOurs, ...provider] = ofProvider('+users.provider', filter) ?? ['1'];
  const [byAddress, ...forms] = holdsAddress(text);
  const [byOwner, ...parameters] = anyOf([
    containing(['username_key'], text),
    [`${isOurs} AND (${byAddress})`, ...provider, ...forms],
  ]);
  return [
    own && owners ? anyOf([among('licenses.id', own), among('owner_id', owners)]) : undefined,
    anyOf([
      containing(['key', 'licenses.reference', 'contract'], text),
      [`EXISTS (SELECT 1 FROM users WHERE users.id = owner_id AND (${byOwner}))`, ...parameters],
    ]),
  ];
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
