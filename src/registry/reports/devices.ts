import type { Database } from '../../db/database.ts';
import { type Conditions, columns, folded, where } from '../../db/sql.ts';
import { fold } from '../../text/fold.ts';
import type { Device } from '../devices/device.ts';
import { type Listing, ofProvider, timeIn, type Window, withinDays } from './listing.ts';

export type ListedDevice = Omit<Device, 'licenseId'> & { username: string; provider: string };

export interface DeviceFilter extends Window {
  /** A whole one, in any letter case. */
  platform: string;
  /** 4.1 is also 4.1.2, but not 4.10. In quotes, it is only itself. */
  version: string;
  /** Empty for all but the wiped, or `any`. */
  status: string;
  /** The last activity is on or between these days. */
  from: string;
  to: string;
  /** Only those that were there when this was the newest. */
  lastId?: number;
}

export interface Release extends Pick<Device, 'platform' | 'version' | 'activeAt'> {
  count: number;
}

export const MOST_RELEASES = 100;

function conditionsOf(filter: DeviceFilter): Conditions {
  const { platform, version, status, lastId } = filter;
  const [isOurs, ...provider] = ofProvider('+owner.provider', filter) ?? [];
  const exact = /^"(.*)"$/.exec(version)?.[1];
  // A version goes on after its digits only with another sign.
  const rest = exact !== undefined ? ' ' : /\d$/.test(version) ? '[^0-9]*' : '*';
  const pattern = fold(exact ?? version).replace(/[[?*]/g, '[$&]') + rest;
  return [
    isOurs && [`EXISTS (SELECT 1 FROM users AS owner WHERE owner.id = user_id AND ${isOurs})`, ...provider],
    platform && [`${folded('platform')} = ?`, fold(platform)],
    version && [`${folded('version')} || ' ' GLOB +?`, pattern],
    status !== 'any' && (status ? ['devices.status = ?', status] : ["devices.status <> 'wiped'"]),
    ...withinDays('active_at', filter),
    lastId !== undefined && ['devices.id <= ?', lastId],
  ];
}

export function deviceListing(filter: DeviceFilter): Listing<ListedDevice> {
  const own = ['id', 'userId', 'status', 'name', 'platform', 'version', 'createdAt', 'activeAt'] as const;
  return {
    from: 'devices',
    joins: 'CROSS JOIN users ON users.id = user_id',
    id: 'devices.id',
    columns: `${columns<Device>('devices', own)}, username, provider`,
    conditions: conditionsOf(filter),
    sorts: {
      user: 'username_key',
      platform: 'platform COLLATE NOCASE',
      version: 'version_order(version)',
      seen: 'active_at',
      status: 'devices.status',
    },
    csv: {
      DeviceID: 'devices.id',
      UserName: 'username',
      Email: 'email',
      Distributor: 'provider',
      Name: 'name',
      Platform: 'platform',
      Version: 'version',
      Status: 'devices.status',
      Created: timeIn('devices.created_at'),
      LastSeen: timeIn('active_at'),
    },
  };
}

/** The most common pairs of platform and version among the matching devices, oldest version first. */
export function releasesOf(db: Database, filter: DeviceFilter): Promise<Release[]> {
  const select =
    'SELECT min(platform) AS platform, version, count(*) AS count, max(active_at) AS activeAt FROM devices';
  const rest = `GROUP BY ${folded('platform')}, version ORDER BY count DESC LIMIT ${MOST_RELEASES}`;
  const { sql, parameters } = where(select, conditionsOf(filter), rest);
  const sorted = `SELECT * FROM (${sql}) ORDER BY version_order(version), platform COLLATE NOCASE`;
  return db.allOnThread({ sql: sorted, parameters });
}
