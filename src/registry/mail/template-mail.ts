import { filedUnder, queueMail } from '../../delivery/mail/queue.ts';
import type { MailFields } from '../../delivery/mail/render.ts';
import { withSamples } from '../../delivery/mail/samples.ts';
import { TEMPLATE_NAMES, type TemplateName } from '../../delivery/mail/templates.ts';
import { record } from '../history/record.ts';
import { Refusal } from '../refusal.ts';
import type { Scope } from '../scope.ts';
import { userFields } from '../users/mail.ts';
import type { User } from '../users/user.ts';
import { checkEmail, checkLanguage, checkLine } from '../values.ts';

export interface TemplateMail {
  user?: User;
  template: string;
  language: string;
  /** An address, `user`, or empty. */
  sender: string;
  /** An address, `support`, or empty. */
  recipient: string;
  test: boolean;
  fields: MailFields;
}

function templateNamed(text: string): TemplateName {
  const name = TEMPLATE_NAMES.find((known) => known === text.toLowerCase());
  if (!name) throw new Refusal('templateUnknown', 'there is no such template', checkLine("the template's name", text));
  return name;
}

/** The caller chooses the recipient, so this never reads or makes a code or a temporary password. */
export function sendTemplateMail(scope: Scope, mail: TemplateMail): void {
  const { user, language, sender } = mail;
  const template = templateNamed(mail.template);
  const known = user && { ...userFields(user), 'REGISTRATION-EMAIL': user.email };
  const [recipient, fields] = [recipientOf(scope, mail), { ...known, ...mail.fields }];
  queueMail(scope, {
    template,
    language: language ? checkLanguage(language) : (user?.language ?? ''),
    sender: sender.toLowerCase() === 'user' ? ownAddress(scope, user) : sender ? checkEmail(sender) : undefined,
    recipient,
    ...filedUnder(user, recipient),
    ...(mail.test ? withSamples(fields) : { fields }),
  });
  record(scope, 'mail.requested', { user, details: { template } });
}

function recipientOf(scope: Scope, { user, recipient }: TemplateMail): string {
  if (recipient === '') return ownAddress(scope, user);
  if (!/^\w{1,40}$/.test(recipient)) return checkEmail(recipient);
  const setting = `${recipient.toUpperCase()}_EMAIL`;
  const address = setting === 'SUPPORT_EMAIL' && scope.provider.SUPPORT_EMAIL;
  if (!address) throw new Refusal('settingMissing', `${setting} is not set for this provider`, setting);
  return address;
}

function ownAddress({ provider }: Scope, user: User | undefined): string {
  const address = user?.email ?? provider.email;
  if (!address) throw new Refusal('addressMissing', "no user is named, and the provider's table has no email");
  return address;
}
