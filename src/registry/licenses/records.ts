// Writes a licence's row, with its history entry and the mail that the caller asked for.

import { randomInt } from 'node:crypto';
import { flag } from '../../db/database.ts';
import { DAY, isoDay } from '../../runtime/time.ts';
import { checkLastDay } from '../days.ts';
import { type Details, record } from '../history/record.ts';
import { closePastMonths, noteOpeningTerms } from '../months/closing.ts';
import { Refusal } from '../refusal.ts';
import type { Scope } from '../scope.ts';
import { type User, userById } from '../users/user.ts';
import { checkEmail, checkLanguage, checkLine } from '../values.ts';
import { checkLicenseReference } from './find.ts';
import { type License, licenseById, licenseByKey } from './license.ts';
import { mailNews } from './mail.ts';
import { reconsider } from './seating.ts';
import { RESTRICTED } from './terms.ts';

export type Terms = Pick<License, 'product' | 'type' | 'features' | 'seatLimit'> &
  Partial<Pick<License, 'isPaid' | 'isProvisional'>> &
  Partial<
    Pick<License, 'validUntil' | 'reference' | 'contract' | 'email' | 'language' | 'createdAt' | 'key' | 'status'>
  >;

/** What the caller adds to a change of a licence. */
export interface Note {
  changeId?: string;
  sendMail?: boolean;
}

/** The history says that these changed, but not to what: it outlives the people they belong to. */
const PRIVATE: string[] = ['email', 'passwordHash', 'temporaryPassword'] satisfies (keyof License)[];

const DETAIL_NAMES: Record<string, string> = { seatLimit: 'limit', passwordHash: 'password' };

export function insertLicense(
  scope: Scope,
  terms: Terms,
  owner: User | undefined,
  isDefault: boolean,
  note: Note = {},
): License {
  const { db, provider, now } = scope;
  if (terms.seatLimit === 0 && terms.product === 'client')
    throw new Refusal('limitInvalid', 'a client licence needs at least one seat');
  closePastMonths(scope);
  const id = db.insert('licenses', {
    ...checked(scope, { ...terms, email: terms.email || owner?.email }),
    provider: provider.code,
    key: terms.key || unusedKey(scope),
    ownerId: owner?.id,
    isDefault: flag(isDefault),
    createdAt: terms.createdAt ?? now(),
    remindedUntil: remindersFrom(scope, terms.validUntil, terms.createdAt),
  });
  const license = licenseById(db, id) as License;
  if (license.isPaid) noteOpeningTerms(scope, license, { isNew: true });
  const { product, type, features, seatLimit: limit, validUntil, reference, contract } = license;
  const details = {
    product,
    type,
    features,
    limit,
    validuntil: validUntil,
    reference,
    contract,
    isdefault: license.isDefault,
  };
  record(scope, 'license.created', { license, user: owner, changeId: note.changeId, details });
  if (note.sendMail) mailNews(scope, license);
  reconsider(scope, license);
  return license;
}

export function updateLicense(scope: Scope, license: License, given: Partial<License>, note: Note = {}): void {
  const changes = checked(scope, given, license);
  const before = { ...license };
  const [details, previous]: [Details, Details] = [{}, {}];
  for (const [key, value] of Object.entries(changes)) {
    if (value === license[key as keyof License]) continue;
    const name = DETAIL_NAMES[key] ?? key.toLowerCase();
    details[name] = PRIVATE.includes(key) ? 'changed' : value;
    if (!PRIVATE.includes(key)) previous[name] = license[key as keyof License];
  }
  const reminders = 'validuntil' in details ? { remindedUntil: remindersFrom(scope, changes.validUntil) } : {};
  closePastMonths(scope);
  if (before.isPaid) noteOpeningTerms(scope, before);
  scope.db.update<License>('licenses', license, { ...changes, ...reminders, ...standingAfter(license, changes) });
  if (license.isPaid && !before.isPaid) noteOpeningTerms(scope, license, { isNew: true });
  const user = userById(scope.db, license.ownerId ?? before.ownerId);
  record(scope, 'license.changed', { license, user, changeId: note.changeId, details, previous });
  reconsider(scope, license, before);
  if (note.sendMail) mailNews(scope, license, before);
}

/** An added feature makes a licence paid for good. A default whose features were chosen is no longer provisional. */
function standingAfter(license: License, changes: Partial<License>): Partial<License> {
  const { features = license.features, isDefault = license.isDefault } = changes;
  return {
    ...((features & ~license.features & ~RESTRICTED) !== 0 && { isPaid: 1 }),
    ...((features !== license.features || !isDefault) && { isProvisional: 0 }),
  };
}

/** What people type, as it is stored. An empty address or language means the owner's. */
function checked(scope: Scope, given: Partial<License>, license?: License): Partial<License> {
  const { validUntil, reference, contract, email, language } = given;
  return {
    ...given,
    ...(validUntil && { validUntil: checkLastDay(validUntil) }),
    ...(reference && { reference: checkLicenseReference(scope, reference, license ?? given) }),
    ...(contract && { contract: checkLine('the contract number', contract) }),
    ...(email && { email: checkEmail(email) }),
    ...(language && { language: checkLanguage(language) }),
  };
}

/** Today and the first half of the term count as done, so that nobody is asked to renew what they have just bought. */
function remindersFrom({ now }: Scope, lastDay: string | null | undefined, start = now()): string | null {
  if (!lastDay) return null;
  const firstDay = Date.parse(isoDay(start));
  const half = Math.ceil((Date.parse(lastDay) - firstDay) / DAY / 2);
  return isoDay(Math.max(now(), firstDay + (half - 1) * DAY));
}

function unusedKey({ db, provider }: Scope): string {
  const group = (): string => String(randomInt(10_000)).padStart(4, '0');
  while (true) {
    const key = [provider.code, group(), group(), group()].join('-');
    if (!licenseByKey(db, key)) return key;
  }
}
