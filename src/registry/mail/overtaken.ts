// Mail that events have made untrue while it waited. Notices are never overtaken: they tell what happened.
import { providerOf } from '../../config/config.ts';
import { type Draft, draftOf, PASSWORD_PAGE, subjectOf } from '../../delivery/mail/drafts.ts';
import { OVERTAKEN } from '../../delivery/mail/failures.ts';
import type { TemplateName } from '../../delivery/mail/templates.ts';
import { type Entry, entryById } from '../../delivery/outbox.ts';
import { emailKey } from '../../text/email.ts';
import { isExpired, type License, licenseById } from '../licenses/license.ts';
import { hasHolderLeft, holderOf, isRenewed, mailReminder } from '../licenses/mail.ts';
import { type Registry, scopeOf } from '../scope.ts';
import { type Ending, endingOf, storedCode } from '../users/codes.ts';
import { userById } from '../users/user.ts';

const ENDINGS: Record<Ending, string> = {
  replaced: 'a newer message has replaced its code',
  expired: 'its code has expired',
  password: 'a change of the password has voided its code',
  address: 'a change of the address has voided its code',
  cancelled: 'the deletion has been cancelled',
  deactivated: 'a deactivation has voided its code',
  device: 'the device has been removed or wiped',
};

const NEW_HOLDER = 'the licence has another holder or address';

/** As a sentence without its full stop. */
export function whyOvertaken(registry: Registry, entry: Entry): string | undefined {
  const draft = draftOf(entry);
  const event = draft && eventAfter(registry, entry, draft);
  return event ? `${OVERTAKEN} ${event}` : undefined;
}

/** A listed message with the subject that it would have now, and with why it will not be sent. */
export function asItStands<Listed extends Pick<Entry, 'id' | 'status' | 'subject' | 'lastError'>>(
  registry: Registry,
  listed: Listed,
): Listed {
  const entry = entryById(registry.db, listed.id);
  const draft = entry && draftOf(entry);
  if (!draft) return listed;
  const lastError = whyOvertaken(registry, entry) ?? listed.lastError;
  return { ...listed, subject: subjectOf(registry, entry, draft), lastError };
}

function eventAfter(registry: Registry, entry: Entry, draft: Draft): string | undefined {
  const { db } = registry;
  const license = draft.licenseId ? licenseById(db, draft.licenseId) : undefined;
  if (draft.licenseId && (!license || license.status === 'deleted')) return 'the licence has been deleted';
  if (draft.page === PASSWORD_PAGE) {
    const { temporaryPassword } = license ?? userById(db, entry.userId) ?? {};
    return temporaryPassword === draft.fields.PASSWORD ? undefined : 'its temporary password has been used or voided';
  }
  if (draft.page) return eventAfterCode(registry, entry, draft.page);
  return license && eventAfterReminder(registry, entry, license, draft.fields['VALID-UNTIL'] ?? '');
}

function eventAfterCode({ db }: Registry, { code, userId }: Entry, purpose: string): string | undefined {
  if (purpose === 'activateuser' && userById(db, userId)?.activated) return 'the user is active by now';
  const stored = storedCode(db, purpose, code ?? '');
  // One that has expired starts again on delivery.
  if (stored) return stored.usedAt === null ? undefined : 'its code has been used';
  const ending = endingOf(db, purpose, code ?? '');
  return ending ? ENDINGS[ending.reason] : 'its code has been voided';
}

function eventAfterReminder(
  { db, now }: Registry,
  entry: Entry,
  license: License,
  lastDay: string,
): string | undefined {
  if (isRenewed(lastDay, license)) return 'the licence has been renewed';
  if (license.validUntil !== lastDay) return 'the licence has another last day';
  if (license.status === 'disabled') return 'the licence has been disabled';
  if (entry.topic === 'web-licenseexpiring' && isExpired(license, now())) return 'the licence has expired by now';
  if (hasHolderLeft(db, license)) return 'its holder is disabled, or waits for deletion';
  return emailKey(holderOf(db, license).address ?? '') === emailKey(entry.recipient) ? undefined : NEW_HOLDER;
}

/** A reminder that is skipped only for its address is still owed to whoever holds the licence now. */
export function forwardReminder(registry: Registry, entry: Entry): void {
  const draft = draftOf(entry);
  if (!draft?.licenseId || eventAfter(registry, entry, draft) !== NEW_HOLDER) return;
  const license = licenseById(registry.db, draft.licenseId) as License;
  const scope = scopeOf(registry, providerOf(registry.config, license.provider), 'calendar');
  mailReminder(scope, license, entry.topic as TemplateName);
}
