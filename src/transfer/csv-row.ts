// What one row of the user CSV means, under the registry's own rules.
import { Refusal } from '../registry/refusal.ts';
import type { Scope } from '../registry/scope.ts';
import { checkNewPassword } from '../registry/secrets/passwords.ts';
import { setEmail } from '../registry/users/addresses.ts';
import { userByName } from '../registry/users/find.ts';
import { checkFreeAuthId, checkFreeEmail, checkFreeReference, checkNewUsername } from '../registry/users/identity.ts';
import { setPassword } from '../registry/users/passwords.ts';
import { setAuthId, setDepartment, setLanguage, setReference } from '../registry/users/profile.ts';
import { asksForGeneratedName, registerUser } from '../registry/users/registration.ts';
import type { User } from '../registry/users/user.ts';
import { checkLanguage, checkLine } from '../registry/values.ts';
import type { Column } from './csv-header.ts';
import type { Cells } from './csv-read.ts';

export interface Verdict {
  /** The user whom the row updates. */
  user?: User;
  /** The columns whose values the user does not have yet. */
  changes: Column[];
  faults: [Column, string][];
}

/** Each returns the value as it would be stored. */
const CHECKS: Record<Column, (scope: Scope, text: string, user?: User) => string> = {
  username: (scope, text, user) => user?.username ?? (asksForGeneratedName(text) ? '' : checkNewUsername(scope, text)),
  email: checkFreeEmail,
  password: ({ provider }, text) => checkNewPassword(provider, text),
  reference: checkFreeReference,
  authId: checkFreeAuthId,
  department: (_, text) => checkLine('the department', text),
  language: (_, text) => checkLanguage(text),
};

const SETTERS = {
  email: setEmail,
  reference: setReference,
  authId: setAuthId,
  department: setDepartment,
  language: setLanguage,
};

function ownUser({ db, provider }: Scope, username: string): User | undefined {
  const user = userByName(db, username);
  return user?.provider === provider.code ? user : undefined;
}

/** Only reads. */
export function judgeRow(scope: Scope, cells: Cells): Verdict {
  const user = ownUser(scope, cells.username);
  const verdict: Verdict = { user, changes: [], faults: [] };
  for (const column of Object.keys(CHECKS) as Column[]) {
    if (cells[column] === '' && (user || column !== 'email')) continue;
    try {
      const value = CHECKS[column](scope, cells[column], user);
      if (column === 'password' || value !== user?.[column]) verdict.changes.push(column);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      verdict.faults.push([
        column,
        error.reason === 'usernameTaken' ? "that username is another provider's" : error.message,
      ]);
    }
  }
  return verdict;
}

/** A new user is activated and gets no mail. An existing one keeps their status, and what an empty cell stands for. */
export function applyRow(scope: Scope, cells: Cells, passwordHash: string | null): void {
  const user = ownUser(scope, cells.username);
  if (!user) {
    registerUser(scope, cells, { passwordHash, activated: true, generateName: true });
    return;
  }
  for (const [column, set] of Object.entries(SETTERS)) {
    if (cells[column as Column] !== '') set(scope, user, cells[column as Column]);
  }
  if (passwordHash) setPassword(scope, user, passwordHash, { notify: false });
}
