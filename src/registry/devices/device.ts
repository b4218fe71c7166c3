import type { Database } from '../../db/database.ts';
import { columns } from '../../db/sql.ts';
import { Refusal } from '../refusal.ts';
import type { User } from '../users/user.ts';

export interface Device {
  id: number;
  userId: number;
  status: 'inactive' | 'activated' | 'towipe' | 'wiped';
  /** The licence that the shop put on it. `entitlementOf` says what it works under. */
  licenseId: number | null;
  name: string;
  platform: string;
  version: string;
  createdAt: number;
  activeAt: number;
}

const BY_USER = `SELECT ${columns<Device>('devices', ['id', 'userId', 'status', 'licenseId', 'name', 'platform', 'version', 'createdAt', 'activeAt'])}
  FROM devices WHERE user_id = +? ORDER BY id`;

export function devicesOf(db: Database, user: User): Device[] {
  return db.all<Device>(BY_USER, user.id);
}

/** Those that are not wiped. */
export function liveDevicesOf(db: Database, user: User): Device[] {
  return devicesOf(db, user).filter(({ status }) => status !== 'wiped');
}

/** The user's devices with these ids, or all of them. One id that is not theirs fails the whole. */
export function chooseDevices(db: Database, user: User, ids: number[] | undefined): Device[] {
  const devices = devicesOf(db, user);
  const unknown = ids?.find((id) => !devices.some((device) => device.id === id));
  if (unknown !== undefined) throw new Refusal('deviceUnknown', `the user has no device ${unknown}`);
  return devices.filter(({ id }) => ids?.includes(id) ?? true);
}

export function deviceOf(db: Database, user: User, id: number): Device {
  return chooseDevices(db, user, [id])[0] as Device;
}
