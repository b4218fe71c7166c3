// Licences that another system sold. They keep their keys, and arrive in the state that they had there.

import { devicesOf } from '../devices/device.ts';
import { Refusal } from '../refusal.ts';
import type { Scope } from '../scope.ts';
import type { User } from '../users/user.ts';
import { deleteLicense } from './changes.ts';
import { ensureDefault, licenseBareDevices, refillDefault } from './defaults.ts';
import { assignOwner, setLicenseEmail } from './holders.ts';
import { canBeDefault, isExpired, isInForce, isPaid, type License, licenseById, ownDefault } from './license.ts';
import { insertLicense, type Terms, updateLicense } from './records.ts';
import { endSeat, hasRoomFor, putOnDevices, setSeat } from './seats.ts';

export interface ImportedLicense {
  /** For a licence that is here already: only what changes. */
  terms: Partial<Terms>;
  owner?: User;
  /** Undefined leaves it to the usual rule. */
  isDefault?: boolean;
  /** Those who do not hold a seat yet. */
  seats: User[];
}

/** What a new licence gets where the file says nothing. */
export const UNSTATED_TERMS = {
  product: 'client',
  type: 0,
  features: 0,
  seatLimit: 1,
  status: 'enabled',
  validUntil: null,
} satisfies Terms;

export function addImportedLicense(scope: Scope, imported: ImportedLicense, digest?: string): void {
  const { owner, terms } = imported;
  const all: Terms = { ...UNSTATED_TERMS, ...terms };
  const mayBeDefault = owner && canBeDefault(all);
  const isDefault = imported.isDefault ?? (mayBeDefault && !ensureDefault(scope, owner));
  if (isDefault && owner) retireDefault(scope, owner);
  const license = insertLicense(scope, all, owner, Boolean(isDefault));
  // If it expired before the import, nobody is mailed about that.
  const sql = 'UPDATE licenses SET import_digest = ?, reminded_until = iif(?, NULL, reminded_until) WHERE id = ?';
  scope.db.run(sql, digest ?? null, Number(isExpired(license, scope.now())), license.id);
  seat(scope, license, imported);
}

export function updateImportedLicense(scope: Scope, license: License, imported: ImportedLicense): void {
  const { owner, isDefault } = imported;
  const { email, status, ...terms } = imported.terms;
  if (status === 'deleted') {
    deleteLicense(scope, license, {});
    return;
  }
  if (owner) assignOwner(scope, license, owner, {});
  const changesDefault = isDefault !== undefined && isDefault !== Boolean(license.isDefault);
  if (changesDefault && isDefault && owner) retireDefault(scope, owner);
  const changes = {
    ...terms,
    ...(status && { status }),
    ...(changesDefault && ({ isDefault: isDefault ? 1 : 0 } as const)),
  };
  if (Object.keys(changes).length > 0) updateLicense(scope, license, changes);
  if (email) setLicenseEmail(scope, license, email, {});
  if (changesDefault && !isDefault) refillDefault(scope, license.ownerId);
  seat(scope, license, imported);
}

/** Ends the owner's present default, before another replaces it. Devices that carried a free one are left with none. */
function retireDefault(scope: Scope, owner: User): void {
  const { db, provider } = scope;
  const former = ownDefault(db, owner);
  if (!former) return;
  const isFree = former.provider === provider.code && !isPaid(scope.config, former);
  if (isFree) endSeat(scope, owner, former);
  // The free default that came with the user a moment ago would otherwise show in every reply, for ever.
  const entries = db.value<number>('SELECT count(*) FROM history WHERE license_id = ?', former.id) ?? 0;
  const isUntouched = isFree && entries <= 1 && former.seatLimit === 1 && !former.validUntil && !former.reference;
  const isOurs = new RegExp(`^${provider.code}(-\\d{4}){3}$`).test(former.key) && former.type === 0 && !former.contract;
  const goes = isUntouched && isOurs;
  updateLicense(scope, former, { isDefault: 0, ...(goes && { status: 'deleted' }) });
  if (goes) db.run('DELETE FROM licenses WHERE id = ?', former.id);
}

function seat(scope: Scope, { id }: License, { owner, seats }: ImportedLicense): void {
  for (const user of seats) {
    const license = licenseById(scope.db, id) as License;
    if (!hasRoomFor(scope.db, user, license)) throw new Refusal('licenseInUse', 'the licence has no free seat');
    // A lapsed licence must not push a good one off the user's devices.
    const devices = devicesOf(scope.db, user).filter(({ status }) => status !== 'wiped');
    if (isInForce(license, scope.now())) putOnDevices(scope, user, devices, license);
    setSeat(scope, user, license, 'reserved');
  }
  if (owner) licenseBareDevices(scope, owner);
}
