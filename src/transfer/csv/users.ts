// What one row of the user file means, under the registry's own rules.
import { whyMailIsHeld } from '../../config/staging.ts';
import { NAMING_FIELDS, PROFILE, type ProfileKey } from '../../db/profile.ts';
import type { Scope } from '../../registry/scope.ts';
import { isForeignHash, readForeignHash, standsForPassword } from '../../registry/secrets/foreign-hashes.ts';
import { hashPassword } from '../../registry/secrets/hashing.ts';
import { checkNewPassword } from '../../registry/secrets/passwords.ts';
import { setStatus } from '../../registry/users/activation.ts';
import { setEmail } from '../../registry/users/addresses.ts';
import { ownUsersByEmail, userByName } from '../../registry/users/find.ts';
import { checkFreeEmail } from '../../registry/users/identity.ts';
import { sendTemporaryPassword, setPassword } from '../../registry/users/passwords.ts';
import { checkProfileValue, setProfileValue } from '../../registry/users/profile.ts';
import {
  asksForGeneratedName,
  checkApplicantName,
  registerUser,
  reserveGeneratedNames,
} from '../../registry/users/registration.ts';
import { type Status, type User, userById } from '../../registry/users/user.ts';
import { DAY } from '../../runtime/time.ts';
import { emailKey } from '../../text/email.ts';
import { fold } from '../../text/fold.ts';
import { numberInGeneratedName } from '../../text/names.ts';
import type { UserColumn } from './columns.ts';
import type { Cells } from './read.ts';
import {
  type Importer,
  type RowContext,
  readChoice,
  readLanguageCell,
  readYesOrNo,
  refuse,
  STATUS_KEPT,
  Verdict,
} from './verdict.ts';

/** For an existing user, it has their id and only what changes. */
interface Plan extends Partial<Pick<User, ProfileKey | 'email' | 'id' | 'username' | 'status' | 'createdAt'>> {}

const TEXT_COLUMNS = [['Email', 'email'] as const, ...PROFILE.map(({ csv, key }) => [csv[0], key] as const)];

/** The value as it would be stored. */
function checkCell(scope: Scope, key: ProfileKey | 'email', text: string, user: User | undefined): string {
  if (key === 'email') return checkFreeEmail(scope, text, user);
  return key === 'language' ? readLanguageCell(text) : checkProfileValue(scope, key, text, user);
}

const STATUS_WORDS: Record<Status, string> = {
  activated: 'active enabled aktiv aktiviert',
  inactive: 'pending notactivated inaktiv nichtaktiviert',
  disabled: 'suspended archived blocked locked gesperrt deaktiviert',
  todelete: 'zulöschen',
};

/** Columns that say only whether the account is disabled. In Active Directory, that is the second bit. */
const DISABLING: [UserColumn, (text: string) => boolean][] = [
  ['Enabled', (text) => !readYesOrNo(text)],
  ['Blocked', readYesOrNo],
  ['UserAccountControl', (text) => (/^\d+$/.test(text) ? (Number(text) & 2) !== 0 : refuse('this must be a number'))],
];

export function userImporter(context: RowContext): Importer<Cells<UserColumn>, Plan> {
  const { scope } = context;
  let highestNumber = 0;
  return {
    judge(cells) {
      highestNumber = Math.max(highestNumber, numberInGeneratedName(cells.UserName) ?? 0);
      return judge(context, cells);
    },
    begin: () => reserveGeneratedNames(scope, highestNumber),
    apply: (plan, passwordHash) => (plan.id ? update(scope, plan, passwordHash) : create(context, plan, passwordHash)),
  };
}

function existingUser(scope: Scope, { UserName, Email }: Cells<UserColumn>): User | undefined {
  if (asksForGeneratedName(UserName)) {
    const [user, other] = ownUsersByEmail(scope, Email);
    return other ? refuse('several users have this address, so the row needs the name of one') : user;
  }
  const user = userByName(scope.db, UserName);
  return user && user.provider !== scope.provider.code ? refuse("that username is another provider's") : user;
}

function judge(context: RowContext, written: Cells<UserColumn>): Verdict<Plan> {
  const { scope } = context;
  // Systems in which the address is the login repeat it as the name.
  const cells = emailKey(written.UserName) === emailKey(written.Email) ? { ...written, UserName: '' } : written;
  const verdict = new Verdict<Plan>();
  const user = verdict.check('UserName', () => existingUser(scope, cells));
  if (user) context.named.add(user.id);
  const plan: Plan = { id: user?.id };
  if (!user && verdict.faults.length === 0) {
    const applicant = { username: cells.UserName, email: cells.Email };
    const column = asksForGeneratedName(cells.UserName) ? 'Email' : 'UserName';
    plan.username = verdict.check(column, () => checkApplicantName(scope, applicant, true));
    if (plan.username) verdict.changes.push({ column, from: '', to: plan.username });
  }
  Object.assign(verdict, { plan, isNew: !user, label: user?.username ?? plan.username ?? '', detail: cells.Email });
  for (const [column, field] of TEXT_COLUMNS) {
    const isNeeded = !user && column === 'Email';
    if ((cells[column] === '' && !isNeeded) || verdict.faults.some(([faulty]) => faulty === column)) continue;
    const value = verdict.check(column, () => checkCell(scope, field, cells[column], user));
    if (value === undefined || value === user?.[field]) continue;
    plan[field] = value;
    verdict.changes.push({ column, from: user?.[field] ?? '', to: value });
  }
  const isNamed = !asksForGeneratedName(cells.UserName);
  const isAddressUnique = scope.config.settings.UserEmailUnique || !isNamed;
  verdict.uniques.push(
    ['UserName', fold(user?.username ?? (isNamed ? cells.UserName : ''))],
    ['Email', isAddressUnique ? emailKey(cells.Email) : ''],
  );
  const ids = NAMING_FIELDS.map(({ csv: [column] }): [UserColumn, string] => [column, cells[column]]);
  verdict.uniques.push(...ids);
  verdict.noteShortened(...ids.map(([, id]) => id));
  judgeStatus(context, cells, user, verdict, plan);
  judgePassword(context, cells, user, verdict);
  judgeFirstLogin(context, user, isNamed, verdict, plan);
  return verdict;
}

function judgeFirstLogin(
  { scope, invite }: RowContext,
  user: User | undefined,
  isNamed: boolean,
  { remarks, faults, makeHash }: Verdict<Plan>,
  { status = 'activated' }: Plan,
): void {
  const isInvited = invite && !makeHash && !user?.passwordHash;
  if (!user && !isNamed && !scope.provider.USE_EMAIL_AS_REFERENCE) {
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

function judgeStatus(
  context: RowContext,
  cells: Cells<UserColumn>,
  user: User | undefined,
  verdict: Verdict<Plan>,
  plan: Plan,
): void {
  let status = cells.Status ? verdict.check('Status', () => readChoice(cells.Status, STATUS_WORDS)) : undefined;
  for (const [column, disables] of DISABLING) {
    if (cells[column])
      status = verdict.check(column, () => disables(cells[column])) ? 'disabled' : (status ?? 'activated');
  }
  if (status && status !== user?.status) {
    if (user && !context.updateStatus) verdict.remarks.push(STATUS_KEPT);
    else {
      plan.status = status;
      verdict.changes.push({ column: 'Status', from: user?.status ?? '', to: status });
    }
  }
  if (user || !cells.Created) return;
  plan.createdAt = verdict.check('Created', () => {
    const { time } = context.dateIn('Created', cells.Created);
    return time < 0 || time > context.scope.now() + DAY ? refuse('the date is before 1970, or in the future') : time;
  });
}

function judgePassword(
  { scope, headingOf }: RowContext,
  { Password, PasswordHash }: Cells<UserColumn>,
  user: User | undefined,
  verdict: Verdict<Plan>,
): void {
  const change = (column: UserColumn, makeHash: () => Promise<string>): void => {
    verdict.changes.push({ column, from: '', to: 'a new one' });
    verdict.makeHash = makeHash;
  };
  // In Google Workspace's own file, this means "no change".
  if (Password && !(Password === '****' && headingOf('Password')?.includes('[Required]'))) {
    verdict.check('Password', () => {
      if (PasswordHash) refuse('the row has both Password and PasswordHash; keep one');
      if (standsForPassword(Password.trim().slice(0, 2000)))
        refuse('this is a hash or a placeholder, not a password; a hash belongs in the column PasswordHash');
      checkNewPassword(scope.provider, Password);
      change('Password', () => hashPassword(Password));
    });
  }
  const foreign = PasswordHash && verdict.check('PasswordHash', () => readForeignHash(PasswordHash));
  if (!foreign) return;
  const stored = user?.passwordHash;
  if (!stored) change('PasswordHash', foreign.toStored);
  // They may have changed their password since the file was made.
  else if (!isForeignHash(stored)) verdict.remarks.push('the user has a password here already, which was kept.');
  else {
    verdict.finish = async () => {
      if (!(await foreign.equals(stored))) change('PasswordHash', foreign.toStored);
    };
  }
}

function create({ scope, invite }: RowContext, plan: Plan, passwordHash: string | null): void {
  const { status = 'activated', createdAt, username = '', email = '' } = plan;
  const user = registerUser(scope, { ...plan, username, email }, { passwordHash, imported: { status, createdAt } });
  if (invite && !passwordHash && status === 'activated') sendTemporaryPassword(scope, user, { isWelcome: true });
}

function update(scope: Scope, plan: Plan, passwordHash: string | null): void {
  const user = userById(scope.db, plan.id ?? null);
  if (user?.provider !== scope.provider.code) refuse('the user has been removed or moved');
  if (plan.email !== undefined) setEmail(scope, user, plan.email);
  for (const { key } of PROFILE) if (plan[key] !== undefined) setProfileValue(scope, user, key, plan[key]);
  if (plan.status) setStatus(scope, user, plan.status);
  if (passwordHash) setPassword(scope, user, passwordHash, { notify: false });
}
