import { profileIn } from '../../db/profile.ts';
import { type Mail, queueMail } from '../../delivery/mail/queue.ts';
import type { MailFields } from '../../delivery/mail/render.ts';
import type { TemplateName } from '../../delivery/mail/templates.ts';
import type { Scope } from '../scope.ts';
import type { User } from './user.ts';

export function userFields(user: User): MailFields {
  const profile = profileIn('mail').map(({ key, tag }) => [tag.toUpperCase(), user[key]]);
  return { USERNAME: user.username, EMAIL: user.email, ...Object.fromEntries(profile) };
}

/** Mail that was asked for outright. */
export function mailUser(
  scope: Scope,
  user: User,
  template: TemplateName,
  fields?: MailFields,
  other?: Partial<Mail>,
): void {
  const { id: userId, email: recipient, language } = user;
  queueMail(scope, { template, language, recipient, userId, fields: { ...userFields(user), ...fields }, ...other });
}

/** Mail that is a side effect, which a provider can switch off. */
export function notifyUser(scope: Scope, user: User, template: TemplateName, fields?: MailFields): void {
  if (scope.provider.API_SEND_EMAIL) mailUser(scope, user, template, fields);
}
