// All that is held on one user, to hand to them. It has no hash, code or other person in it.

import { providerOf } from '../config/config.ts';
import { PROFILE } from '../db/profile.ts';
import { devicesOf } from '../registry/devices/device.ts';
import { ENTRIES_OF_USER, OWN_DETAILS } from '../registry/history/record.ts';
import { licenseOfDevice } from '../registry/licenses/entitlement.ts';
import { featureText, TYPES } from '../registry/licenses/terms.ts';
import { type Registry, scopeOf } from '../registry/scope.ts';
import { userById } from '../registry/users/user.ts';

type Row = Record<string, unknown>;

const iso = (column: string): string => `strftime('%Y-%m-%dT%H:%M:%SZ', ${column} / 1000, 'unixepoch')`;
const ours = (column: string): string => `iif(provider = coalesce(:provider, provider), ${column}, NULL)`;

const ACCOUNT = `SELECT id, provider, username, email, ${PROFILE.map(({ column, tag }) => `${column} AS ${tag}`)}, status,
  keyrepository, newsletter, mailbounced, webportal, password_hash IS NOT NULL AS haspassword,
  ${iso('created_at')} AS created FROM users WHERE id = :id`;

const LISTS = {
  licenses: `SELECT key, provider, product, type, features, seat_limit AS 'limit', used, valid_until AS validuntil, status,
    is_default AS isdefault, ${ours('reference')} AS reference, ${ours('contract')} AS contract,
    (SELECT email FROM users WHERE id = :id AND email = licenses.email) AS email,
    ${iso('created_at')} AS created FROM licenses WHERE owner_id = :id ORDER BY id`,
  seats: `SELECT key AS license, kind, ${iso('seats.created_at')} AS since
    FROM seats JOIN licenses ON licenses.id = license_id WHERE user_id = :id ORDER BY seats.id`,
  devices: `SELECT id, name, platform, version, status, NULL AS license,
    ${iso('devices.created_at')} AS created, ${iso('active_at')} AS lastseen
    FROM devices WHERE user_id = :id ORDER BY id`,
  depots: `SELECT host_url AS hosturl, depot_id AS depotid, is_default AS isdefault, ${iso('created_at')} AS created
    FROM depots WHERE user_id = :id ORDER BY id`,
  invitations: `SELECT 'sent' AS direction, type, ${iso('created_at')} AS at FROM messages WHERE sender_id = :id UNION ALL
    SELECT 'received', type, ${iso('created_at')} FROM message_recipients JOIN messages ON id = message_id WHERE user_id = :id`,
  referrals: `SELECT iif(invited_id = :id, 'was referred', 'referred someone') AS kind, ${iso('created_at')} AS at
    FROM referrals WHERE invited_id = :id OR inviter_id = :id`,
  pending: `SELECT purpose, new_email AS newemail, ${iso('created_at')} AS at FROM codes WHERE user_id = :id AND used_at IS NULL`,
  mail: `SELECT topic AS template, recipient AS 'to', status, ${iso('created_at')} AS at FROM outbox
    WHERE user_id = :id AND kind = 'mail' AND provider = coalesce(:provider, provider) ORDER BY id`,
  wrongpasswords: `SELECT ${iso('at')} AS at FROM failed_attempts
    WHERE subject IN (format('user:%d', :id), format('user:%d:temporary', :id)) ORDER BY at`,
  calls: `SELECT command, code, ${iso('at')} AS at FROM request_log
    WHERE user_id = :id AND provider = coalesce(:provider, provider) ORDER BY id`,
  history: `SELECT ${iso('at')} AS at, history.type, actor AS 'by', key AS license,
    iif(:provider IS NULL, details, ${OWN_DETAILS}) AS details, previous
    FROM history LEFT JOIN licenses ON licenses.id = license_id
    WHERE history.id IN (${ENTRIES_OF_USER.replace('?', ':id')})
      AND history.provider = coalesce(:provider, history.provider) ORDER BY history.id`,
};

/** These hold the ids of other users. */
const ABOUT_OTHERS = ['ownerid', 'invitedid', 'recipients'];

/** With a provider, it leaves out what other providers have noted. */
export function* userDocumentLines(registry: Registry, id: number, provider: string | undefined): Generator<string> {
  const rows = (sql: string): Row[] =>
    registry.db.connection.prepare<[object], Row>(sql).all({ id, provider: provider ?? null });
  const lists = Object.fromEntries(Object.entries(LISTS).map(([name, sql]) => [name, rows(sql)]));
  const values = (json: unknown): unknown =>
    json ? JSON.parse(String(json), (name, value) => (ABOUT_OTHERS.includes(name) ? undefined : value)) : undefined;
  const keys = keysOnDevices(registry, id);
  const document = {
    account: rows(ACCOUNT)[0],
    ...lists,
    licenses: lists.licenses?.map((row) => ({
      ...row,
      type: TYPES[Number(row.type)],
      features: featureText(Number(row.features)),
    })),
    devices: lists.devices?.map((row) => ({ ...row, license: keys.get(row.id) ?? null })),
    history: lists.history?.map((row) => ({
      ...row,
      // Without the admin's name, or the caller's address.
      by: String(row.by).replace(/^(console|api) .*/s, '$1'),
      details: values(row.details),
      previous: values(row.previous),
    })),
  };
  yield JSON.stringify(document, null, 2);
}

/** By the device's id. */
function keysOnDevices(registry: Registry, userId: number): Map<unknown, string | undefined> {
  const user = userById(registry.db, userId);
  if (!user) return new Map();
  const scope = scopeOf(registry, providerOf(registry.config, user.provider), 'export');
  return new Map(devicesOf(scope.db, user).map((device) => [device.id, licenseOfDevice(scope, user, device)?.key]));
}
