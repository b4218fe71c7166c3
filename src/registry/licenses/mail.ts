// Mail to a licence's holder.
import type { Database } from '../../db/database.ts';
import { filedUnder, type Mail, queueMail } from '../../delivery/mail/queue.ts';
import type { Phrase, TemplateName } from '../../delivery/mail/templates.ts';
import { emailKey } from '../../text/email.ts';
import type { Scope } from '../scope.ts';
import { type User, userById } from '../users/user.ts';
import { isExpired, type License, stateOf } from './license.ts';
import { featureText, TYPES } from './terms.ts';

/** Whether the licence's mail goes to its owner, and not to an address of its own such as a firm's. */
export function isHeldByOwner(license: License, ownerAddress: string): boolean {
  return emailKey(license.email || ownerAddress) === emailKey(ownerAddress);
}

/** An empty address or language means the owner's. */
export function holderOf(db: Database, license: License): { owner?: User; address?: string; language: string } {
  const owner = userById(db, license.ownerId);
  return { owner, address: license.email || owner?.email, language: license.language || (owner?.language ?? '') };
}

/** Returns false when the licence has neither an address nor an owner. */
export function mailHolder(scope: Scope, license: License, template: TemplateName, other: Partial<Mail>): boolean {
  const { owner, address: recipient, language } = holderOf(scope.db, license);
  if (!recipient) return false;
  queueMail(scope, {
    ...other,
    template,
    recipient,
    language,
    ...filedUnder(owner, recipient),
    phrases: {
      'LICENSE-STATUS': stateOf(license, scope.now()),
      'LICENSE-TYPE': TYPES[license.type],
      PRODUCT: license.product,
      ...other.phrases,
    },
    fields: {
      USERNAME: owner?.username ?? '',
      'LICENSE-KEY': license.key,
      FEATURES: featureText(license.features),
      LIMIT: license.seatLimit === 0 ? '' : String(license.seatLimit),
      'VALID-UNTIL': license.validUntil ?? '',
      CONTRACT: license.contract,
      ...other.fields,
    },
  });
  return true;
}

/** An owner who is disabled, or waits for deletion, gets no reminders. */
export function hasHolderLeft(db: Database, license: License): boolean {
  const owner = userById(db, license.ownerId);
  return owner !== undefined && Boolean(owner.disabled || owner.toDelete) && isHeldByOwner(license, owner.email);
}

export function mailReminder(scope: Scope, license: License, template: TemplateName): void {
  if (!hasHolderLeft(scope.db, license)) mailHolder(scope, license, template, { licenseId: license.id, isBulk: true });
}

/** Without `before`, the licence is new. */
export function mailNews(scope: Scope, license: License, before?: License): void {
  const NEWS = before ? newsOf(before, license, scope.now()) : 'is new';
  if (before && NEWS === 'is taken away')
    mailHolder(scope, before, 'web-licensechanged', { phrases: { NEWS, 'LICENSE-STATUS': 'no longer yours' } });
  else mailHolder(scope, license, 'web-licensechanged', { phrases: { NEWS } });
}

function newsOf(before: License, after: License, now: number): Phrase {
  if (after.status !== before.status) return `is now ${after.status}`;
  if (after.ownerId !== before.ownerId) return after.ownerId === null ? 'is taken away' : 'is now yours';
  return isRenewed(before.validUntil, after) && !isExpired(after, now) ? 'is renewed' : 'has changed';
}

/** Whether it now lasts beyond what was its last day. */
export function isRenewed(lastDay: string | null, { validUntil }: License): boolean {
  return lastDay !== null && (validUntil === null || validUntil > lastDay);
}
