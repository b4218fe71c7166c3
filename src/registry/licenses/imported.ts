// Licences that another system sold. They keep their keys, and arrive in the state that they had there.

import { isoDay } from '../../runtime/time.ts';
import { Refusal } from '../refusal.ts';
import { type Scope, scopeAs } from '../scope.ts';
import type { User } from '../users/user.ts';
import { deleteLicense } from './changes.ts';
import { dismissDefault, ensureDefault, refillDefault, serve } from './defaults.ts';
import { rankOf } from './entitlement.ts';
import { assignOwner, setLicenseEmail } from './holders.ts';
import { canBeDefault, isExpired, isInForce, isPersonal, type License, licenseById, ownDefault } from './license.ts';
import { insertLicense, type Terms, updateLicense } from './records.ts';
import { hasRoomFor, heldSeatsOf, leaveOut, switchSeat, unassign } from './seats.ts';
import { TYPES } from './terms.ts';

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
  isPaid: 1,
} satisfies Terms;

export function addImportedLicense(scope: Scope, imported: ImportedLicense, digest?: string): License {
  const { owner, terms } = imported;
  const all: Terms = { ...UNSTATED_TERMS, ...terms };
  const mayBeDefault = owner && canBeDefault(all);
  const isDefault = imported.isDefault ?? (mayBeDefault && !ensureDefault(scopeAs(scope, owner.provider), owner));
  if (isDefault && owner) retireDefault(scope, owner);
  const license = insertLicense(scope, all, owner, Boolean(isDefault));
  scope.db.update<License & { importDigest?: string | null; remindedUntil?: string | null }>('licenses', license, {
    importDigest: digest ?? null,
    remindedUntil: remindersOfImported(license, terms, scope.now()),
  });
  seat(scope, license, imported);
  return license;
}

/** Undefined leaves the usual rule. */
function remindersOfImported(license: License, { createdAt }: Partial<Terms>, now: number): string | null | undefined {
  // If it expired before the import, nobody is mailed about that.
  if (!license.validUntil || isExpired(license, now)) return null;
  // A long term did not begin with the import, and must not lose its reminders to it.
  return createdAt === undefined && TYPES[license.type] !== 'monthly' ? isoDay(now) : undefined;
}

export function updateImportedLicense(scope: Scope, license: License, imported: ImportedLicense): void {
  const { owner, isDefault } = imported;
  const { email, status, ...terms } = imported.terms;
  if (owner) assignOwner(scope, license, owner, {});
  // First, since it frees the seats and the reference that the other terms may have no room for.
  if (status === 'deleted') deleteLicense(scope, license, {});
  const changesDefault = isDefault !== undefined && isDefault !== Boolean(license.isDefault);
  if (changesDefault && isDefault && owner) retireDefault(scope, owner);
  const changes = {
    ...terms,
    ...(status && status !== license.status && { status }),
    ...(changesDefault && ({ isDefault: isDefault ? 1 : 0 } as const)),
  };
  if (Object.keys(changes).length > 0) updateLicense(scope, license, changes);
  if (terms.validUntil && isExpired(license, scope.now()))
    scope.db.run('UPDATE licenses SET reminded_until = NULL WHERE id = ?', license.id);
  if (email && email !== license.email) setLicenseEmail(scope, license, email, {});
  if (changesDefault && !isDefault) refillDefault(scope, license.ownerId);
  seat(scope, license, imported);
}

/** Ends the owner's present default, before another replaces it. */
function retireDefault(acting: Scope, owner: User): void {
  const scope = scopeAs(acting, owner.provider);
  const { db, provider } = scope;
  const former = ownDefault(db, owner);
  if (!former) return;
  // The free default that came with the user a moment ago would otherwise show in every reply, for ever.
  const entries = db.value<number>('SELECT count(*) FROM history WHERE license_id = ?', former.id) ?? 0;
  const goes =
    !former.isPaid && isPersonal(provider, former) && entries <= 1 && !former.validUntil && !former.reference;
  dismissDefault(scope, owner, goes ? { status: 'deleted' } : {});
  if (!goes) return;
  // Its events still need its key.
  db.run(
    "UPDATE history SET previous = json_set(coalesce(previous, '{}'), '$.key', ?) WHERE license_id = ?",
    former.key,
    former.id,
  );
  db.run('DELETE FROM licenses WHERE id = ?', former.id);
}

function seat(scope: Scope, { id }: License, { owner, seats }: ImportedLicense): void {
  const { db, now } = scope;
  for (const user of seats) {
    const license = licenseById(db, id) as License;
    if (!hasRoomFor(db, user, license)) throw new Refusal('licenseInUse', 'the licence has no free seat');
    // It replaces what the shop put on a device before, unless it is lapsed or worse.
    const replaced = heldSeatsOf(db, user).filter(
      (held) => isInForce(license, now()) && rankOf(held) <= rankOf(license),
    );
    for (const held of replaced) unassign(scope, user, held);
    switchSeat(scope, user, license, 'reserved', () => {
      leaveOut(scope, user, license, []);
      serve(scope, user);
    });
  }
  if (owner) serve(scope, owner);
}
