// The columns Password and PasswordHash.
import { ENTRIES_OF_USER } from '../../registry/history/record.ts';
import type { Scope } from '../../registry/scope.ts';
import { isForeignHash, readForeignHash } from '../../registry/secrets/foreign-hashes.ts';
import { hasKnownMark, KNOWN_FORMS } from '../../registry/secrets/hash-forms.ts';
import { hashPassword } from '../../registry/secrets/hashing.ts';
import { checkNewPassword, matchesStoredHash, withinLimit } from '../../registry/secrets/passwords.ts';
import type { User } from '../../registry/users/user.ts';
import type { UserColumn } from './columns.ts';
import { doubtAbout, doubtsAboutColumn, type GivenPassword, shared } from './doubts.ts';
import type { Cells, Row } from './table.ts';
import { refuse } from './values.ts';
import type { Findings, RowContext, Verdict } from './verdict.ts';
import { noteAbout } from './wording.ts';

const WAS_RESET = `SELECT 1 FROM (${ENTRIES_OF_USER}) CROSS JOIN history ON id = entry WHERE type = 'user.password_reset'`;

const ALIKE = 'other rows have the same password. Make sure that it is no placeholder.';

function whereHashesGo({ headingOf }: RowContext): string {
  const heading = headingOf('Password');
  return `Hashes belong in the column PasswordHash: add --map "${heading}=PasswordHash", or --map "${heading}=" to import no passwords`;
}

const withAdvice = (context: RowContext, doubt: string): string =>
  `${doubt}. ${whereHashesGo(context)}. If these really are passwords, add --passwords-are-plain`;

/** Adds the row's password to `column`. */
export function judgePassword(
  context: RowContext,
  { line, cells: { Password: text, PasswordHash } }: Row<UserColumn>,
  user: User | undefined,
  verdict: Verdict<unknown>,
  column: GivenPassword[],
): void {
  // In Google Workspace's own file, this means "no change".
  if (!text || (text === '****' && context.headingOf('Password')?.includes('[Required]'))) return;
  verdict.check('Password', () => {
    if (PasswordHash) refuse('the row has both Password and PasswordHash; keep one');
    withinLimit(text);
    column.push({ line, text, replaces: Boolean(user?.passwordHash) });
    if (hasKnownMark(text)) refuse(`this is a hash, not a password. ${whereHashesGo(context)}`);
    const doubt = !context.passwordsArePlain && doubtAbout(text);
    if (doubt) refuse(withAdvice(context, doubt));
    checkNewPassword(context.scope.provider, text);
    verdict.changing.push('Password');
    verdict.makeHash = () => hashPassword(text);
  });
}

export function reviewPasswords(context: RowContext, column: GivenPassword[]): Findings {
  if (context.passwordsArePlain) return { faults: [], notes: [] };
  const doubts = doubtsAboutColumn(column);
  const believed = column.filter(({ line, text }) => !doubts.has(line) && !doubtAbout(text));
  const alike = shared(believed).flat();
  return {
    faults: [...doubts].map(([line, doubt]) => [line, 'Password', withAdvice(context, doubt)]),
    notes: alike.slice(0, 1).map(({ line }) => noteAbout(alike.length, line, ALIKE)),
  };
}

export function judgeHash(context: RowContext, text: string, user: User | undefined, verdict: Verdict<unknown>): void {
  const foreign = text && verdict.check('PasswordHash', () => readForeignHash(text) ?? refuse(unknownForm(context)));
  if (!foreign) return;
  const change = (): void => {
    verdict.changing.push('PasswordHash');
    verdict.makeHash = foreign.toStored;
  };
  const stored = user?.passwordHash;
  // The file may be older than what has happened here.
  if (stored && !isForeignHash(stored)) verdict.remarks.push('the user has a password here already, which was kept.');
  else if (stored)
    verdict.slowSteps.push(() => foreign.equals(stored).then((isSame) => (isSame ? undefined : change())));
  else if (user && context.scope.db.get(WAS_RESET, user.id))
    verdict.remarks.push("the user's password was reset here, so the old one is not brought back.");
  else change();
}

/** Undefined where it cannot be told: a hash says nothing about a password that was set here. */
export async function isSamePassword(
  scope: Scope,
  { Password, PasswordHash }: Cells<UserColumn>,
  stored: string,
): Promise<boolean | undefined> {
  if (Password) return matchesStoredHash(scope, Password, stored);
  return isForeignHash(stored) ? readForeignHash(PasswordHash)?.equals(stored) : undefined;
}

function unknownForm({ headingOf }: RowContext): string {
  const heading = headingOf('PasswordHash');
  return `the hash is cut short, or has an unknown form; known are ${KNOWN_FORMS}. To import the user without a password, remove the hash, or add --map "${heading}=". For passwords in clear text, add --map "${heading}=Password"`;
}
