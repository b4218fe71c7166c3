import { flag } from '../../db/database.ts';
import { isGeneratedName } from '../../text/names.ts';
import { record } from '../history/record.ts';
import { Refusal } from '../refusal.ts';
import type { Scope } from '../scope.ts';
import { userByLogin } from './find.ts';
import { mailUser } from './mail.ts';
import type { User } from './user.ts';

/** The invited user may be any provider's. Their own provider can then still record a referral of its own. */
export function recordReferral(scope: Scope, inviter: User, invitedName: string, sendMail: boolean): void {
  const { db, provider, now } = scope;
  const invited = userByLogin(scope, invitedName);
  if (!invited) throw new Refusal('invitedUserUnknown', 'there is no such user to refer', invitedName);
  if (invited.id === inviter.id) throw new Refusal('referralFailed', 'users cannot refer themselves');
  const isForeign = flag(invited.provider !== provider.code);
  if (db.get('SELECT 1 FROM referrals WHERE invited_id = ? AND is_foreign <= ?', invited.id, isForeign)) {
    throw new Refusal('referralFailed', 'that user has been referred already');
  }
  const referred = db.value<number>('SELECT count(*) FROM referrals WHERE inviter_id = ?', inviter.id) ?? 0;
  if (provider.MAX_PROMO_USER > 0 && referred >= provider.MAX_PROMO_USER) {
    throw new Refusal('referralFailed', 'the user has reached MAX_PROMO_USER');
  }
  db.insert('referrals', { invitedId: invited.id, inviterId: inviter.id, createdAt: now(), isForeign });
  const fields = { 'INVITED-USER': invited.username, 'OTHER-PROVIDER': isForeign ? 'yes' : '' };
  const phrases = { 'INVITED-USER': isGeneratedName(invited.username) ? ('somebody' as const) : undefined };
  if (sendMail) mailUser(scope, inviter, 'web-referral', fields, { mentionedId: invited.id, phrases });
  record(scope, 'user.referral_made', { user: inviter, details: { invitedid: invited.id } });
}
