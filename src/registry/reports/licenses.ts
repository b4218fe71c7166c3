import { type Condition, type Conditions, where } from '../../db/conditions.ts';
import type { Database } from '../../db/database.ts';
import { DAY, isoDay } from '../../runtime/time.ts';
import { fold } from '../../text/fold.ts';
import { LICENSE_COLUMNS, type License } from '../licenses/license.ts';
import type { SeatKind } from '../licenses/seats.ts';
import type { Registry, Scope } from '../scope.ts';
import { startingWith } from '../users/patterns.ts';
import { fetchPage, ofProvider, type Page, pageQuery, type Window } from './page.ts';

export type ListedLicense = License & { owner: string | null; ownerProvider: string | null };

export interface LicenseFilter extends Window {
  /** The start of a key or of the owner's name; or a whole reference, or owner's address. */
  text: string;
  kind: string;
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

const SELECT = `SELECT ${LICENSE_COLUMNS}, username AS owner, users.provider AS ownerProvider
  FROM licenses LEFT JOIN users ON users.id = owner_id`;

function ofKind(kind: string, now: number): Condition | undefined {
  const [today, horizon] = [isoDay(now), isoDay(now + EXPIRY_HORIZON_DAYS * DAY)];
  if (kind === 'expiring') return ["valid_until BETWEEN ? AND ? AND +licenses.status = 'enabled'", today, horizon];
  if (kind === 'expired') return ["valid_until < ? AND +licenses.status = 'enabled'", today];
  if (kind === 'issued') return ['is_default = 0'];
  return kind === 'disabled' || kind === 'deleted'
    ? ["licenses.status = ? AND licenses.status <> 'enabled'", kind]
    : undefined;
}

export function listLicenses({ db, now }: Registry, filter: LicenseFilter): Promise<Page<ListedLicense>> {
  const { text, kind } = filter;
  // A + keeps SQLite from choosing that column's index over a better one.
  const common: Conditions = [
    ofProvider(text || kind ? '+licenses.provider' : 'licenses.provider', filter),
    ofKind(kind, now()),
  ];
  const id = text || kind.startsWith('expir') ? '+licenses.id' : 'licenses.id';
  const ownUsers = ofProvider('+provider', filter) ?? ['1'];
  const [byName, ...name] = startingWith('username_key', fold(text));
  const searches: Conditions = text
    ? [
        startingWith('key', text.toUpperCase()),
        ["licenses.reference = ? AND licenses.reference <> ''", text],
        [`owner_id IN (SELECT id FROM users WHERE ${byName})`, ...name],
        [`owner_id IN (SELECT id FROM users WHERE email_key = ? AND ${ownUsers[0]})`, fold(text), ...ownUsers.slice(1)],
      ]
    : [undefined];
  return fetchPage(db, filter, ...searches.map((search) => pageQuery(SELECT, id, [search, ...common], filter)));
}

export function expiringLicenses({ db, now }: Registry, provider: string | null): ListedLicense[] {
  const conditions = [ofKind('expiring', now()), ofProvider('+licenses.provider', { provider })];
  const { sql, parameters } = where(SELECT, conditions, 'ORDER BY valid_until LIMIT 6');
  return db.all<ListedLicense>(sql, ...parameters);
}

export function listSeats(db: Database, license: License, window: Window): Promise<Page<Seat>> {
  const select = `SELECT seats.id, user_id AS userId, username, provider, kind, seats.created_at AS createdAt
    FROM seats CROSS JOIN users ON users.id = user_id`;
  return fetchPage(
    db,
    window,
    pageQuery(select, 'seats.id', [["license_id = ? AND kind <> 'vacated'", license.id]], window),
  );
}

/**
 * Who holds each licence's seats, longest-held first.
 * Of another provider's licence, which a moved user may own, only our users are named.
 */
export async function seatHolderNames({ db, provider }: Scope, licenses: License[]): Promise<string[]> {
  const sql = `SELECT coalesce(group_concat(username, ',' ORDER BY seats.id), '') AS names
    FROM seats CROSS JOIN users ON users.id = user_id
    WHERE license_id = ? AND kind <> 'vacated' AND ? IN (?, users.provider)`;
  const queries = licenses.map((license) => ({ sql, parameters: [license.id, provider.code, license.provider] }));
  const isLong = licenses.reduce((seats, { used }) => seats + used, 0) > 1000;
  return (await db.snapshot<[{ names: string }][]>(queries, { isLong })).map(([{ names }]) => names);
}
