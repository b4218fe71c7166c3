import { emailKey } from '../../text/email.ts';
import { record } from '../history/record.ts';
import { followOwnerAddress } from '../licenses/holders.ts';
import { Refusal } from '../refusal.ts';
import type { Scope } from '../scope.ts';
import { issueCode, markUsed, requirePendingCode, voidCodes } from './codes.ts';
import { checkFreeEmail } from './identity.ts';
import { mailUser, notifyUser } from './mail.ts';
import type { User } from './user.ts';

/** Changes the address at once. Whatever was mailed to the old one stops working. */
export function setEmail(scope: Scope, user: User, text: string): void {
  const { db } = scope;
  const { email: from } = user;
  const email = checkFreeEmail(scope, text, user);
  if (email === from) return;
  const isNewMailbox = emailKey(email) !== emailKey(from);
  if (isNewMailbox) voidCodes(scope, user, 'address');
  db.update<User & { emailKey?: string; isBounceOurs?: 0 }>('users', user, {
    email,
    emailKey: emailKey(email),
    ...(isNewMailbox && { temporaryPassword: null, mailbounced: 0, isBounceOurs: 0 }),
  });
  record(scope, 'user.email_changed', { user, details: { from, to: email } });
  followOwnerAddress(scope, user, from);
}

export function requestEmailChange(scope: Scope, user: User, text: string): void {
  const newEmail = checkFreeEmail(scope, text, user);
  if (emailKey(newEmail) === emailKey(user.email)) throw new Refusal('emailTaken', 'the user has that address already');
  voidCodes(scope, user, 'replaced', 'confirmnewemail');
  const code = issueCode(scope, user, 'confirmnewemail', { newEmail });
  const mail = { page: 'confirmnewemail', code, recipient: newEmail };
  mailUser(scope, user, 'web-emailchangedtonew', { 'NEW-EMAIL': newEmail }, mail);
  record(scope, 'user.email_change_requested', { user, details: { to: newEmail } });
}

export function confirmEmailChange(scope: Scope, user: User, given: string): void {
  const code = requirePendingCode(scope, user, 'confirmnewemail', given);
  const newEmail = code.newEmail ?? '';
  markUsed(scope, code);
  notifyUser(scope, user, 'web-emailchangedtoold', { 'NEW-EMAIL': newEmail });
  setEmail(scope, user, newEmail);
}
