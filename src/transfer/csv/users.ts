// What one row of the user file means, under the registry's own rules.
import { whyMailIsHeld } from '../../config/staging.ts';
import { NAMING_FIELDS, PROFILE, type ProfileKey } from '../../db/profile.ts';
import type { Scope } from '../../registry/scope.ts';
import { setStatus } from '../../registry/users/activation.ts';
import { setEmail } from '../../registry/users/addresses.ts';
import { checkFreeEmail } from '../../registry/users/identity.ts';
import { sendTemporaryPassword, setPassword } from '../../registry/users/passwords.ts';
import { checkProfileValue, setProfileValue } from '../../registry/users/profile.ts';
import {
  asksForGeneratedName,
  checkApplicantName,
  registerUser,
  reserveGeneratedNames,
} from '../../registry/users/registration.ts';
import { type User, userById } from '../../registry/users/user.ts';
import { DAY } from '../../runtime/time.ts';
import { emailKey } from '../../text/email.ts';
import { numberInGeneratedName } from '../../text/names.ts';
import type { Column, UserColumn } from './columns.ts';
import type { GivenPassword } from './doubts.ts';
import {
  addressIn,
  claimsOf,
  existingUser,
  mayBeAnother,
  nameClaim,
  requireSamePerson,
  whyNoAddress,
} from './identity.ts';
import { isSamePassword, judgeHash, judgePassword, reviewPasswords } from './passwords.ts';
import { judgeStatus, type Statuses } from './status.ts';
import type { Cells, Row } from './table.ts';
import { readLanguageCell, refuse } from './values.ts';
import { type Importer, NO_DATE_OF_CREATION, type RowContext, Verdict } from './verdict.ts';

/** For an existing user, it has only what changes. */
interface Plan extends Statuses, Partial<Pick<User, ProfileKey | 'email' | 'username' | 'createdAt'>> {}

const TEXT_COLUMNS = [['Email', 'email'] as const, ...PROFILE.map(({ csv, key }) => [csv[0], key] as const)];

const WAYS_IN: Column[] = ['Email', 'Password', 'PasswordHash', ...NAMING_FIELDS.map(({ csv }) => csv[0])];

/** The value as it would be stored. */
function checkCell(scope: Scope, key: ProfileKey | 'email', text: string, user: User | undefined): string {
  if (key === 'email') return checkFreeEmail(scope, text, user);
  return key === 'language' ? readLanguageCell(text) : checkProfileValue(scope, key, text, user);
}

export function userImporter(): Importer<UserColumn, Plan> {
  const passwords: GivenPassword[] = [];
  let highestNumber = 0;
  return {
    judge(context, row) {
      highestNumber = Math.max(highestNumber, numberInGeneratedName(row.cells.UserName) ?? 0);
      return judge(context, row, passwords);
    },
    claimOf: ({ UserName }) => nameClaim(UserName),
    review: (context) => reviewPasswords(context, passwords),
    begin: ({ scope }) => reserveGeneratedNames(scope, highestNumber),
    apply: (context, { id, plan }, hash) => (id ? update(context.scope, id, plan, hash) : create(context, plan, hash)),
  };
}

function judge(context: RowContext, row: Row<UserColumn>, passwords: GivenPassword[]): Verdict<Plan> {
  const verdict = new Verdict<Plan>();
  const Email = addressIn(context, row.cells, verdict.remarks);
  // Systems in which the address is the login repeat it as the name.
  const UserName = emailKey(row.cells.UserName) === emailKey(Email) ? '' : row.cells.UserName;
  const cells = { ...row.cells, UserName, Email };
  const user = verdict.check('UserName', () => existingUser(context, cells));
  if (user) context.named.add(user.id);
  const isUnproven = user && verdict.check('UserName', () => requireSamePerson(context, cells, user));
  const plan: Plan = user || verdict.faults.length > 0 ? {} : judgeNewcomer(context, cells, verdict);
  for (const [column, field] of TEXT_COLUMNS) {
    const text = cells[column];
    if (text === '' || text === user?.[field] || verdict.faults.some(([faulty]) => faulty === column)) continue;
    const value = verdict.check(column, () => checkCell(context.scope, field, text, user));
    if (value === undefined || value === user?.[field]) continue;
    plan[field] = value;
    verdict.changing.push(column);
  }
  verdict.claims.push(...claimsOf(context, cells, user));
  verdict.noteShortened(...NAMING_FIELDS.map(({ csv: [column] }) => cells[column]));
  Object.assign(plan, judgeStatus(context, cells, user, verdict));
  judgePassword(context, row, user, verdict, passwords);
  judgeHash(context, cells.PasswordHash, user, verdict);
  if (isUnproven) verdict.slowSteps.push(() => judgeNamesake(context, cells, user, verdict));
  judgeFirstLogin(context, user, !asksForGeneratedName(UserName), verdict, plan);
  return Object.assign(verdict, { id: user?.id, plan, label: user?.username ?? plan.username ?? '', detail: Email });
}

/** Whoever gets one of the ways in gets the account, and only the name says that it is theirs. */
async function judgeNamesake(
  { scope }: RowContext,
  cells: Cells<UserColumn>,
  user: User,
  verdict: Verdict<Plan>,
): Promise<void> {
  const changed = verdict.changing.find((column) => WAYS_IN.includes(column));
  if (verdict.faults.length > 0 || !changed) return;
  const isSame = user.passwordHash ? await isSamePassword(scope, cells, user.passwordHash) : undefined;
  if (isSame === false && cells.Email) verdict.faults.push(['UserName', mayBeAnother(cells, user, ['password'])]);
  else if (!isSame)
    verdict.remarks.push(`the user gets another ${changed}, and only the name says that this is the same person.`);
}

function judgeNewcomer(context: RowContext, cells: Cells<UserColumn>, verdict: Verdict<Plan>): Plan {
  const { scope } = context;
  const { UserName: name, Email: email, Created } = cells;
  if (!email) {
    verdict.faults.push(['Email', whyNoAddress(context, cells)]);
    return {};
  }
  const username = verdict.check(asksForGeneratedName(name) ? 'Email' : 'UserName', () =>
    name.includes('@')
      ? refuse('a username may not hold @. Give the user another, or remove it: they then log in by their address')
      : checkApplicantName(scope, { username: name, email }, true),
  );
  if (username) verdict.changing.push('UserName');
  if (!Created) return { username };
  const createdAt = verdict.check('Created', () => {
    const time = context.dateIn('Created', Created)?.time;
    if (time === undefined) verdict.remarks.push(NO_DATE_OF_CREATION);
    else if (time < 0 || time > scope.now() + DAY) refuse('the date is before 1970, or in the future');
    return time;
  });
  return { username, createdAt };
}

function judgeFirstLogin(
  { scope, invite }: RowContext,
  user: User | undefined,
  isNamed: boolean,
  { remarks, faults, makeHash }: Verdict<Plan>,
  { status = 'activated', email }: Plan,
): void {
  const isInvited = invite && !makeHash && !user?.passwordHash;
  if (!user && email && !isNamed && !scope.provider.USE_EMAIL_AS_REFERENCE) {
    const advice = 'can log in by address only with USE_EMAIL_AS_REFERENCE = true';
    if (isInvited) faults.push(['Email', `a user without a name ${advice}; set that before you invite`]);
    else remarks.push(`the user has no name, and ${advice}.`);
  }
  if (!invite && !user && !makeHash) remarks.push('the new user has no password. --invite mails a link to choose one.');
  if (invite && !user && makeHash) remarks.push('the new user has a password, and is not invited.');
  if (!isInvited) return;
  if (user)
    remarks.push('the user exists, and is not invited. In the console, use "Send a password link" under Users.');
  else if (status !== 'activated') remarks.push('the user is not active, and is not invited.');
  else if (scope.config.smtp) remarks.push('the user is invited by mail.');
  else remarks.push(`the user is invited by mail. It is held, because ${whyMailIsHeld(scope.config)}.`);
}

function create({ scope, invite }: RowContext, plan: Plan, passwordHash: string | null): number {
  const { status = 'activated', also, createdAt, username = '', email = '' } = plan;
  const imported = { status, also, createdAt };
  const user = registerUser(scope, { ...plan, username, email }, { passwordHash, imported });
  if (invite && !passwordHash && status === 'activated') sendTemporaryPassword(scope, user, { isWelcome: true });
  return user.id;
}

function update(scope: Scope, id: number, plan: Plan, passwordHash: string | null): number {
  const user = userById(scope.db, id) as User;
  if (plan.email !== undefined) setEmail(scope, user, plan.email);
  for (const { key } of PROFILE) if (plan[key] !== undefined) setProfileValue(scope, user, key, plan[key]);
  if (plan.status) setStatus(scope, user, plan.status, plan.also);
  if (passwordHash) setPassword(scope, user, passwordHash, { notify: false });
  return id;
}
