import { providerOf } from '../../config/config.ts';
import type { Entry } from '../../delivery/outbox.ts';
import { emailKey } from '../../text/email.ts';
import { record } from '../history/record.ts';
import { followOwnerAddress } from '../licenses/holders.ts';
import { Refusal } from '../refusal.ts';
import { type Registry, type Scope, scopeOf } from '../scope.ts';
import { ACTIVATION_MAILS, noteActivationMail } from './activation.ts';
import { codeFields, issueCode, markUsed, renewCodesIn, requirePendingCode, voidCodes } from './codes.ts';
import { checkFreeEmail } from './identity.ts';
import { mailUser, notifyUser } from './mail.ts';
import { setCapability } from './profile.ts';
import { type User, userById } from './user.ts';

/** Changes the address at once. Whatever was mailed to the old one stops working. */
export function setEmail(scope: Scope, user: User, text: string): void {
  const { db } = scope;
  const { email: from } = user;
  const email = checkFreeEmail(scope, text, user);
  if (email === from) return;
  const isNewMailbox = emailKey(email) !== emailKey(from);
  if (isNewMailbox) voidCodes(db, user);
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
  voidCodes(scope.db, user, 'confirmnewemail');
  const code = issueCode(scope, user, 'confirmnewemail', { newEmail });
  const fields = { ...codeFields(scope, user, 'confirmnewemail', code), 'NEW-EMAIL': newEmail };
  mailUser(scope, user, 'web-emailchangedtonew', fields, { recipient: newEmail });
  record(scope, 'user.email_change_requested', { user, details: { to: newEmail } });
}

export function confirmEmailChange(scope: Scope, user: User, given: string): void {
  const code = requirePendingCode(scope, user, 'confirmnewemail', given);
  const newEmail = code.newEmail ?? '';
  markUsed(scope, code);
  notifyUser(scope, user, 'web-emailchangedtoold', { 'NEW-EMAIL': newEmail });
  setEmail(scope, user, newEmail);
}

/** Only the address that the user has now counts. A delivery does not clear a flag that the provider has set. */
export function noteMailResult(
  registry: Registry,
  { userId, recipient, topic, subject, body }: Entry,
  hasBounced: boolean,
): void {
  const { db, config } = registry;
  const user = userById(db, userId);
  if (user && !hasBounced) {
    renewCodesIn(registry, user, subject + body);
    if (ACTIVATION_MAILS.includes(topic)) noteActivationMail(registry, user.id);
  }
  if (!user || emailKey(user.email) !== emailKey(recipient) || Boolean(user.mailbounced) === hasBounced) return;
  if (!hasBounced && !db.value('SELECT is_bounce_ours FROM users WHERE id = ?', user.id)) return;
  setCapability(scopeOf(registry, providerOf(config, user.provider), 'mail server'), user, 'mailbounced', hasBounced);
  if (hasBounced) db.run('UPDATE users SET is_bounce_ours = 1 WHERE id = ?', user.id);
}
