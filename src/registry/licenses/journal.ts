import { type Details, type EventType, record } from '../history/record.ts';
import type { Scope } from '../scope.ts';
import { userById } from '../users/user.ts';
import { checkLine } from '../values.ts';
import type { License } from './license.ts';
import { mailLicenseHolder } from './mail.ts';

/** What the caller adds to a change of a licence. */
export interface Note {
  changeId?: string;
  sendMail?: boolean;
}

/** The history says that these changed, but not to what: it outlives the people they belong to. */
const PRIVATE: string[] = ['email', 'passwordHash', 'temporaryPassword'] satisfies (keyof License)[];

const DETAIL_NAMES: Record<string, string> = { seatLimit: 'limit', passwordHash: 'password' };

/** Enters a change into the licence's history, and mails the holder if asked. */
export function journal(
  scope: Scope,
  type: EventType,
  license: License,
  details: Details,
  note: Note,
  ownerId = license.ownerId,
): void {
  const changeId = checkLine('the change id', note.changeId ?? '');
  record(scope, type, { license, user: userById(scope.db, ownerId), changeId, details });
  if (note.sendMail) mailLicenseHolder(scope, license, 'web-licensechanged');
}

export function changeLicense(scope: Scope, license: License, changes: Partial<License>, note: Note): void {
  const details: Details = {};
  for (const [key, value] of Object.entries(changes)) {
    if (value === license[key as keyof License]) continue;
    details[DETAIL_NAMES[key] ?? key.toLowerCase()] = PRIVATE.includes(key) ? 'changed' : value;
  }
  const formerOwnerId = license.ownerId;
  scope.db.update('licenses', license, changes);
  journal(scope, 'license.changed', license, details, note, license.ownerId ?? formerOwnerId);
}
