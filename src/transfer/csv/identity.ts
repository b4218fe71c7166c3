// Whom a row of the user file is about. Two people must never become one.
import { NAMING_FIELDS } from '../../db/profile.ts';
import { ownUsersByEmail, userByName } from '../../registry/users/find.ts';
import { generatedNamesInClash } from '../../registry/users/identity.ts';
import { asksForGeneratedName } from '../../registry/users/registration.ts';
import type { User } from '../../registry/users/user.ts';
import { DAY, MINUTE } from '../../runtime/time.ts';
import { emailKey } from '../../text/email.ts';
import { fold, lowerCase } from '../../text/fold.ts';
import { isGeneratedName } from '../../text/names.ts';
import { enumerated, present } from '../../text/words.ts';
import type { UserColumn } from './columns.ts';
import type { Cells } from './table.ts';
import { refuse } from './values.ts';
import type { Claim, RowContext } from './verdict.ts';

/** Exchange marks the main address with capitals. Microsoft 365 puts a + between addresses, and others a semicolon. */
const PRIMARY_ADDRESS = /(?<![^\s+;,|"'[{])SMTP:([^\s;,"@]{1,64}@[\p{L}\p{M}\p{N}_.-]+)/u;
/** Entra ID makes such a name for a guest. It is no mailbox. */
const GUEST_NAME = /#EXT#@/i;

/** Empty if the row has none. A sign-in name counts only in a file that has no column of addresses. */
export function addressIn({ headingOf }: RowContext, cells: Cells<UserColumn>, remarks: string[]): string {
  const isMailbox = (text = ''): boolean => text !== '' && !GUEST_NAME.test(text);
  const address = [cells.Email, PRIMARY_ADDRESS.exec(cells.ProxyAddresses)?.[1]].find(isMailbox);
  if (address || headingOf('Email') || !isMailbox(cells.SignInName)) return address ?? '';
  remarks.push(
    `the row has no address, so its sign-in name in ${headingOf('SignInName')} is used. It may get no mail.`,
  );
  return cells.SignInName;
}

export function whyNoAddress({ skipBadRows }: RowContext, { Email, SignInName }: Cells<UserColumn>): string {
  const cause = GUEST_NAME.test(Email || SignInName)
    ? "the address is empty, and a guest's sign-in name is no mailbox"
    : 'the address is empty, and a user needs one';
  return skipBadRows ? cause : `${cause}. Fill it in, or leave such rows out with --skip-bad-rows`;
}

/** `cells` has the address that `addressIn` found. */
export function existingUser({ scope, headingOf }: RowContext, cells: Cells<UserColumn>): User | undefined {
  if (!asksForGeneratedName(cells.UserName)) {
    const user = userByName(scope.db, cells.UserName);
    return user && user.provider !== scope.provider.code ? refuse("that username is another provider's") : user;
  }
  let users = ownUsersByEmail(scope, cells.Email);
  // An earlier import may have had only the sign-in name.
  if (users.length === 0 && cells.SignInName && !headingOf('Email')) users = ownUsersByEmail(scope, cells.SignInName);
  return users.length > 1 ? refuse('several users have this address, so the row needs the name of one') : users[0];
}

/**
 * A name alone proves little: the old system may have given it to somebody else. Returns true if only the name speaks
 * for it, and nothing against.
 */
export function requireSamePerson({ dateIn }: RowContext, cells: Cells<UserColumn>, user: User): boolean {
  if (emailKey(cells.Email) === emailKey(user.email) || asksForGeneratedName(cells.UserName)) return false;
  // A row without an address may give a user their first reference.
  const ids = NAMING_FIELDS.filter(({ key, csv: [column] }) => cells[column] && (cells.Email || user[key]));
  if (ids.some(({ key, csv: [column] }) => cells[column] === user[key])) return false;
  const created = cells.Created ? dateIn('Created', cells.Created)?.time : undefined;
  // A spreadsheet drops the seconds, and some files have only the day.
  const isCreatedThen = created === undefined || Math.abs(created - user.createdAt) < (created % DAY ? MINUTE : DAY);
  const others = present(
    lowerCase(cells.UserName) !== lowerCase(user.username) && 'spelling',
    ...ids.map(({ tag }) => tag),
    !isCreatedThen && 'date of creation',
    !cells.Email && (cells.Password || cells.PasswordHash) && 'password',
  );
  // One difference is an update.
  if (others.length + Number(cells.Email !== '') > 1) refuse(mayBeAnother(cells, user, others));
  return created === undefined || !isCreatedThen;
}

export function mayBeAnother({ Email }: Cells<UserColumn>, user: User, others: string[]): string {
  const remedy = Email ? 'change their address in the console first' : 'fill in their address';
  return `the user ${user.username} exists with another ${enumerated(present(Email && 'address', ...others))}, so this may be another person. Give the row another name, also in your file of licences. If it is the same person, ${remedy}`;
}

export const nameClaim = (name: string): Claim => ['UserName', asksForGeneratedName(name) ? '' : fold(name), true];

/** A value that the user has already may be shared, since a setting may have allowed that once. */
export function claimsOf({ scope }: RowContext, cells: Cells<UserColumn>, user: User | undefined): Claim[] {
  const { provider, config } = scope;
  const isNamed = !asksForGeneratedName(cells.UserName);
  const key = emailKey(cells.Email);
  const isNew = key !== emailKey(user?.email ?? '');
  const logsInWithIt = isNew && (!isNamed || isGeneratedName(cells.UserName));
  const ofProvider = (value: string): string => value && `${provider.code} ${value}`;
  const ofAddress: Claim[] = config.settings.UserEmailUnique
    ? [['Email', key, isNew]]
    : [
        ['Email', ofProvider(key), !isNamed || (logsInWithIt && generatedNamesInClash(provider) === 1)],
        ['Email', logsInWithIt ? ofProvider(`generated ${key}`) : '', true],
      ];
  return [
    nameClaim(user?.username ?? cells.UserName),
    ...ofAddress,
    ...NAMING_FIELDS.map(({ csv: [column] }): Claim => [column, ofProvider(cells[column]), true]),
  ];
}
