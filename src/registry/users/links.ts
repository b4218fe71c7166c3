// A mailed link carries only its code, so the code alone must find the user and the provider.

import { providerOf } from '../../config/config.ts';
import { activateDeviceWithCode } from '../devices/enrolment.ts';
import { type Registry, type Scope, scopeOf } from '../scope.ts';
import { activateWithCode } from './activation.ts';
import { confirmEmailChange } from './addresses.ts';
import { type Code, findCode, type Purpose } from './codes.ts';
import { confirmDeletion } from './removal.ts';
import { requireActive, type User, userById } from './user.ts';

export interface Link extends Code {
  /** Absent once the link has deleted them. */
  user?: User;
}

const ACTIONS: Record<Purpose, (scope: Scope, user: User, code: string) => void> = {
  activateuser: activateWithCode,
  confirmnewemail: (scope, user, code) => confirmEmailChange(scope, requireActive(user), code),
  activateclient: (scope, _, code) => activateDeviceWithCode(scope, code),
  confirmuserdelete: (scope, user, code) => confirmDeletion(scope, user, code, {}),
};

export function findLink({ db }: Registry, purpose: string, code: string): Link | undefined {
  const found = findCode(db, purpose, code);
  return found && { ...found, user: userById(db, found.userId) };
}

/** Does what the link is for, and returns whether there was still something to do. */
export function followLink(registry: Registry, purpose: Purpose, code: string): boolean {
  const link = findLink(registry, purpose, code);
  if (!link?.user || link.usedAt !== null) return false;
  ACTIONS[purpose](scopeOf(registry, providerOf(registry.config, link.user.provider), 'mailed link'), link.user, code);
  return true;
}
