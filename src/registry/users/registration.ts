import { flag } from '../../db/database.ts';
import { readNote, setNote } from '../../db/notes.ts';
import { type Profile, profileOf } from '../../db/profile.ts';
import { emailKey } from '../../text/email.ts';
import { fold } from '../../text/fold.ts';
import { numberInGeneratedName } from '../../text/names.ts';
import { record } from '../history/record.ts';
import { provideDefault } from '../licenses/defaults.ts';
import { closePastMonths } from '../months/closing.ts';
import { noteSubject, type Scope } from '../scope.ts';
import { checkEmail, checkLanguage } from '../values.ts';
import { mailActivation } from './activation.ts';
import { checkFreeEmail, checkNewUsername, requireFreeUsername, requireLoginByAddress } from './identity.ts';
import { checkProfileValue } from './profile.ts';
import { type Status, type User, userById } from './user.ts';

export interface Applicant extends Partial<Profile> {
  username: string;
  email: string;
}

interface Admission {
  passwordHash: string | null;
  /** Skips the activation mail. */
  activated?: boolean;
  /** For a user from another system. They get no mail, and their name may be a generated one or be left empty. */
  imported?: { status: Status; also?: Status[]; createdAt?: number };
}

export function asksForGeneratedName(username: string): boolean {
  return ['', '$'].includes(username.trim());
}

/** The name as it would be stored. It is empty if it is to be generated. */
export function checkApplicantName(scope: Scope, { username, email }: Applicant, isImported = false): string {
  const isWanted = (isImported || scope.provider.USE_EMAIL_AS_REFERENCE) && asksForGeneratedName(username);
  if (!isWanted && !(isImported && numberInGeneratedName(username) !== undefined))
    return checkNewUsername(scope, username);
  requireLoginByAddress(scope, checkEmail(email), true);
  return isWanted ? '' : requireFreeUsername(scope.db, username);
}

/** The values as they would be stored. */
export function checkApplicant(scope: Scope, applicant: Applicant, isImported = false): Required<Applicant> {
  const username = checkApplicantName(scope, applicant, isImported);
  const email = checkFreeEmail(scope, applicant.email);
  const language = checkLanguage(applicant.language || scope.provider.EMAIL_DEFAULT_LANG);
  const given = { ...applicant, language };
  return { username, email, ...profileOf(({ key }) => checkProfileValue(scope, key, given[key] ?? '')) };
}

export function registerUser(scope: Scope, applicant: Applicant, admission: Admission): User {
  const { db, provider, now } = scope;
  const { imported } = admission;
  const values = checkApplicant(scope, applicant, imported !== undefined);
  const status = imported?.status ?? (admission.activated || !provider.API_SEND_EMAIL ? 'activated' : 'inactive');
  const statuses = [status, ...(imported?.also ?? [])];
  const username = values.username || nextGeneratedName(scope);
  closePastMonths(scope);
  const id = db.insert('users', {
    ...values,
    provider: provider.code,
    username,
    usernameKey: fold(username),
    emailKey: emailKey(values.email),
    passwordHash: admission.passwordHash,
    activated: flag(!statuses.includes('inactive')),
    disabled: flag(statuses.includes('disabled')),
    toDelete: flag(status === 'todelete'),
    createdAt: imported?.createdAt ?? now(),
    unactivatedSince: status === 'inactive' && !imported ? now() : null,
  });
  const user = noteSubject(scope, userById(db, id) as User);
  record(scope, 'user.registered', { user });
  // The shared default may be in the file that is imported next. Until then, whoever needs a default gets one.
  if (!(imported && provider.DEFAULT_LICENSEKEY))
    provideDefault(scope, user, { createdAt: imported ? now() : user.createdAt });
  if (!user.activated && !imported) mailActivation(scope, user);
  return user;
}

/** Makes sure that no name up to this number is generated from now on. */
export function reserveGeneratedNames({ db }: Scope, number: number): void {
  if (number > Number(readNote(db, 'last_generated_number') ?? 0)) setNote(db, 'last_generated_number', `${number}`);
}

/** The number follows the user's id, unless an import has brought higher ones. */
function nextGeneratedName(scope: Scope): string {
  const { db, provider } = scope;
  const byId = 1000 + (db.value<number>("SELECT seq FROM sqlite_sequence WHERE name = 'users'") ?? 0) + 1;
  const number = Math.max(byId, Number(readNote(db, 'last_generated_number') ?? 0) + 1);
  if (number > byId) reserveGeneratedNames(scope, number);
  return `$${provider.code}-${number}`;
}
