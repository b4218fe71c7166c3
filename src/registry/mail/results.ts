// What follows when a message reaches a reader, or bounces.

import { providerOf } from '../../config/config.ts';
import { readNote, setNote } from '../../db/notes.ts';
import { draftOf, PASSWORD_PAGE } from '../../delivery/mail/drafts.ts';
import type { Entry } from '../../delivery/outbox.ts';
import { emailKey } from '../../text/email.ts';
import { type Registry, scopeOf } from '../scope.ts';
import { restartPasswordLink } from '../secrets/password-links.ts';
import { ACTIVATION_MAILS, noteActivationMail } from '../users/activation.ts';
import { restartCode } from '../users/codes.ts';
import { setCapability } from '../users/profile.ts';
import { userById } from '../users/user.ts';

/** Only the address that the user has now counts. A delivery does not clear a flag that the provider has set. */
export function noteMailResult(registry: Registry, entry: Entry, hasBounced: boolean): void {
  const { db, config } = registry;
  // Also if it has been shown before: the mail tells its reader how long they have.
  if (!hasBounced) startLifetime(registry, entry);
  if (!hasBounced) noteDelivery(registry);
  const user = userById(db, entry.userId);
  if (!user || emailKey(user.email) !== emailKey(entry.recipient) || Boolean(user.mailbounced) === hasBounced) return;
  if (!hasBounced && !db.value('SELECT is_bounce_ours FROM users WHERE id = ?', user.id)) return;
  setCapability(scopeOf(registry, providerOf(config, user.provider), 'mail server'), user, 'mailbounced', hasBounced);
  if (hasBounced) db.run('UPDATE users SET is_bounce_ours = 1 WHERE id = ?', user.id);
}

const mailServerOf = ({ config: { smtp } }: Registry): string | undefined => smtp && `${smtp.host}:${smtp.port}`;

/** Whether the mail server that the settings name now has ever taken a message. */
export function hasDelivered(registry: Registry): boolean {
  return registry.config.smtp !== undefined && readNote(registry.db, 'mail_delivered_by') === mailServerOf(registry);
}

export function noteDelivery(registry: Registry): void {
  if (!hasDelivered(registry)) setNote(registry.db, 'mail_delivered_by', mailServerOf(registry));
}

export function hasUnseenLink({ code, isShown }: Entry): boolean {
  return code !== null && !isShown;
}

/** Before the text of these messages is shown. */
export async function noteShown(registry: Registry, entries: Entry[]): Promise<void> {
  const { db } = registry;
  const unseen = entries.filter(hasUnseenLink);
  if (unseen.length === 0) return;
  await db.write(() => {
    for (const entry of unseen) {
      if (db.run('UPDATE outbox SET is_shown = 1 WHERE id = ? AND NOT is_shown', entry.id))
        startLifetime(registry, entry);
    }
  });
}

function startLifetime(registry: Registry, entry: Entry): void {
  const { code, userId, topic } = entry;
  if (code) (draftOf(entry)?.page === PASSWORD_PAGE ? restartPasswordLink : restartCode)(registry, code);
  if (userId && ACTIVATION_MAILS.includes(topic)) noteActivationMail(registry, userId);
}
