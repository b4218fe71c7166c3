import { flag } from '../../db/database.ts';
import { fold } from '../../text/fold.ts';
import { record } from '../history/record.ts';
import { ensureDefault } from '../licenses/defaults.ts';
import { noteSubject, type Scope } from '../scope.ts';
import { checkEmail, checkLanguage, checkLine } from '../values.ts';
import { mailActivation } from './activation.ts';
import {
  checkFreeAuthId,
  checkFreeEmail,
  checkFreeReference,
  checkNewUsername,
  requireLoginByAddress,
} from './identity.ts';
import { type User, userById } from './user.ts';

export interface Applicant {
  username: string;
  email: string;
  language?: string;
  reference?: string;
  authId?: string;
  department?: string;
}

interface Admission {
  passwordHash: string | null;
  /** Skips the activation mail. */
  activated?: boolean;
  /** Lets an empty name be generated, whatever USE_EMAIL_AS_REFERENCE says. */
  generateName?: boolean;
}

export function asksForGeneratedName(username: string): boolean {
  return ['', '$'].includes(username.trim());
}

/** The values as they would be stored. The username is empty if it is to be generated. */
export function checkApplicant(scope: Scope, applicant: Applicant, generateName = false): Required<Applicant> {
  const { provider } = scope;
  const generated = (generateName || provider.USE_EMAIL_AS_REFERENCE) && asksForGeneratedName(applicant.username);
  if (generated) requireLoginByAddress(scope, checkEmail(applicant.email), true);
  return {
    username: generated ? '' : checkNewUsername(scope, applicant.username),
    email: checkFreeEmail(scope, applicant.email),
    language: applicant.language ? checkLanguage(applicant.language) : provider.EMAIL_DEFAULT_LANG,
    reference: checkFreeReference(scope, applicant.reference ?? ''),
    authId: checkFreeAuthId(scope, applicant.authId ?? ''),
    department: checkLine('the department', applicant.department ?? ''),
  };
}

export function registerUser(scope: Scope, applicant: Applicant, admission: Admission): User {
  const { db, provider, now } = scope;
  const values = checkApplicant(scope, applicant, admission.generateName);
  const username = values.username || nextGeneratedName(scope);
  const id = db.insert('users', {
    ...values,
    provider: provider.code,
    username,
    usernameKey: fold(username),
    emailKey: fold(values.email),
    passwordHash: admission.passwordHash,
    activated: flag(admission.activated || !provider.API_SEND_EMAIL),
    createdAt: now(),
  });
  const user = noteSubject(scope, userById(db, id) as User);
  record(scope, 'user.registered', { user });
  ensureDefault(scope, user);
  if (!user.activated) mailActivation(scope, user);
  return user;
}

function nextGeneratedName({ db, provider }: Scope): string {
  const lastId = db.value<number>("SELECT seq FROM sqlite_sequence WHERE name = 'users'") ?? 0;
  return `$${provider.code}-${1000 + lastId + 1}`;
}
