// A mailed link carries only its code, so the code alone must find the user and the provider.

import { providerOf } from '../../config/config.ts';
import { activateDeviceWithCode } from '../devices/lifecycle.ts';
import { setLicensePassword } from '../licenses/holders.ts';
import { type License, licenseById } from '../licenses/license.ts';
import { type Registry, type Scope, scopeOf } from '../scope.ts';
import { hasExpired, isTiedTo, markPasswordLinkUsed, passwordLinkBy } from '../secrets/password-links.ts';
import { activateWithCode } from './activation.ts';
import { confirmEmailChange } from './addresses.ts';
import { type Code, type Ending, endingOf, findCode, type Purpose } from './codes.ts';
import { setPassword } from './passwords.ts';
import { confirmDeletion } from './removal.ts';
import { requireActive, requireEnabled, type User, userById } from './user.ts';

export interface MailedLink extends Code {
  /** Absent once the link has deleted them. */
  user?: User;
}

const ACTIONS: Record<Purpose, (scope: Scope, user: User, code: string) => void> = {
  activateuser: activateWithCode,
  confirmnewemail: (scope, user, code) => confirmEmailChange(scope, requireActive(user), code),
  activateclient: (scope, _, code) => activateDeviceWithCode(scope, code),
  confirmuserdelete: (scope, user, code) => confirmDeletion(scope, user, code, {}),
};

export function findLink(registry: Registry, purpose: string, code: string): MailedLink | undefined {
  const found = findCode(registry, purpose, code);
  return found && { ...found, user: userById(registry.db, found.userId) };
}

/** For a link that `findLink` does not find. */
export function findEndedLink(
  { db }: Registry,
  purpose: string,
  code: string,
): { reason: Ending; user?: User } | undefined {
  const ending = endingOf(db, purpose, code);
  return ending && { reason: ending.reason, user: userById(db, ending.userId) };
}

/** For a user who has no password. Returns whether the link was still open. */
export function activateWithPassword(scope: Scope, code: string, passwordHash: string): boolean {
  if (!followLink(scope, 'activateuser', code)) return false;
  const user = requireEnabled(findLink(scope, 'activateuser', code)?.user as User);
  setPassword(scope, user, passwordHash, { notify: user.passwordHash !== null });
  return true;
}

/** Does what the link is for, and returns whether there was still something to do. */
export function followLink(scope: Scope, purpose: Purpose, code: string): boolean {
  const link = findLink(scope, purpose, code);
  if (link?.user?.provider !== scope.provider.code || link.usedAt !== null) return false;
  ACTIONS[purpose](scope, link.user, code);
  return true;
}

export function scopeOfLink(registry: Registry, { provider }: { provider: string }): Scope {
  return scopeOf(registry, providerOf(registry.config, provider), 'mailed link');
}

export interface PasswordOffer {
  state: 'open' | 'used' | 'expired' | 'voided';
  holder: User | License;
}

export function findPasswordOffer(registry: Registry, code: string): PasswordOffer | undefined {
  const { db } = registry;
  const link = passwordLinkBy(db, code);
  const holder = link && (userById(db, link.userId) ?? licenseById(db, link.licenseId));
  if (!link || !holder) return undefined;
  if (link.proof === null) return { state: 'used', holder };
  if (!isTiedTo(link, code, holder.temporaryPassword)) return { state: 'voided', holder };
  return { state: hasExpired(registry, link, code) ? 'expired' : 'open', holder };
}

/** Returns whether the link was still open. */
export function setPasswordByLink(registry: Registry, code: string, passwordHash: string): boolean {
  const offer = findPasswordOffer(registry, code);
  if (offer?.state !== 'open') return false;
  const { holder } = offer;
  const scope = scopeOfLink(registry, holder);
  if ('username' in holder)
    setPassword(scope, requireActive(holder), passwordHash, { notify: holder.passwordHash !== null });
  else setLicensePassword(scope, holder, passwordHash, {});
  markPasswordLinkUsed(registry.db, code);
  return true;
}
