import type { Provider } from '../../config/config.ts';
import type { Database, Flag } from '../../db/database.ts';
import { columns } from '../../db/sql.ts';
import { DAY } from '../../runtime/time.ts';
import { Refusal } from '../refusal.ts';
import type { Credentials } from '../secrets/passwords.ts';

export interface License extends Credentials {
  id: number;
  provider: string;
  key: string;
  product: 'client' | 'server';
  /** An index into `TYPES`. */
  type: number;
  features: number;
  /** 0 is unlimited. */
  seatLimit: number;
  used: number;
  /** YYYY-MM-DD */
  validUntil: string | null;
  status: 'enabled' | 'disabled' | 'deleted';
  ownerId: number | null;
  isDefault: Flag;
  /** All are, but a default that we issued and to which no feature has been added. No setting changes that. */
  isPaid: Flag;
  /** A free default that was issued for want of a shared one, or by a read. It gives way to a shared one. */
  isProvisional: Flag;
  reference: string;
  contract: string;
  email: string;
  language: string;
  createdAt: number;
}

export const LICENSE_COLUMNS: string = columns<License>('licenses', [
  'id',
  'provider',
  'key',
  'product',
  'type',
  'features',
  'seatLimit',
  'used',
  'validUntil',
  'status',
  'ownerId',
  'isDefault',
  'isPaid',
  'isProvisional',
  'reference',
  'contract',
  'email',
  'language',
  'passwordHash',
  'temporaryPassword',
  'createdAt',
]);

export const SELECT_LICENSE = `SELECT ${LICENSE_COLUMNS} FROM licenses`;
const BY_ID = `${SELECT_LICENSE} WHERE id = ?`;
const BY_KEY = `${SELECT_LICENSE} WHERE key = ? COLLATE NOCASE`;
const DEFAULT_BY_OWNER = `${SELECT_LICENSE} WHERE owner_id = +? AND is_default = 1`;
const BY_OWNER = `${SELECT_LICENSE} WHERE owner_id = +? ORDER BY id`;

export function licenseById(db: Database, id: number | null): License | undefined {
  return db.get<License>(BY_ID, id);
}

export function licenseByKey(db: Database, key: string): License | undefined {
  return db.get<License>(BY_KEY, key);
}

export function ownDefault(db: Database, user: { id: number }): License | undefined {
  return db.get<License>(DEFAULT_BY_OWNER, user.id);
}

/** The licence that DEFAULT_LICENSEKEY names, if it can be a default. */
export function sharedDefault({ db, provider }: { db: Database; provider: Provider }): License | undefined {
  const license = provider.DEFAULT_LICENSEKEY ? licenseByKey(db, provider.DEFAULT_LICENSEKEY) : undefined;
  const fits = license?.provider === provider.code && canBeDefault(license);
  return fits ? license : undefined;
}

/** Oldest first. */
export function licensesOwnedBy(db: Database, user: { id: number }): License[] {
  return db.all<License>(BY_OWNER, user.id).sort((a, b) => a.createdAt - b.createdAt);
}

/** A licence is valid through its last day, in UTC. */
export function isExpired({ validUntil }: Pick<License, 'validUntil'>, now: number): boolean {
  return validUntil !== null && Date.parse(validUntil) + DAY <= now;
}

export function isInForce(license: Pick<License, 'status' | 'validUntil'>, now: number): boolean {
  return license.status === 'enabled' && !isExpired(license, now);
}

export function stateOf(license: License, now: number): License['status'] | 'expired' {
  return license.status === 'enabled' && isExpired(license, now) ? 'expired' : license.status;
}

/** Whether it can be somebody's default. */
export function canBeDefault({
  product,
  status,
}: Pick<License, 'product'> & Partial<Pick<License, 'status'>>): boolean {
  return product === 'client' && status !== 'deleted';
}

export function isSharedDefault(provider: Provider, license: License): boolean {
  return license.key.toUpperCase() === provider.DEFAULT_LICENSEKEY?.toUpperCase();
}

/** Whether a command aimed at one user may change it. */
export function isPersonal(provider: Provider, license: License): boolean {
  return license.provider === provider.code && !isSharedDefault(provider, license);
}

export function requireNotDeleted(license: License): License {
  if (license.status === 'deleted') throw new Refusal('licenseDeleted', 'the licence is deleted');
  return license;
}
