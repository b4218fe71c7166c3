import { queueMail } from '../../delivery/mail/queue.ts';
import type { Fields } from '../../delivery/mail/render.ts';
import type { TemplateName } from '../../delivery/mail/templates.ts';
import type { Scope } from '../scope.ts';
import { userById } from '../users/user.ts';
import type { License } from './license.ts';
import { featureText, TYPES } from './terms.ts';

/** Mails the licence's address, else its owner's. Returns false when it has neither. */
export function mailLicenseHolder(scope: Scope, license: License, template: TemplateName, fields?: Fields): boolean {
  const owner = userById(scope.db, license.ownerId);
  const recipient = license.email || owner?.email;
  if (!recipient) return false;
  queueMail(scope, {
    template,
    recipient,
    language: license.language || (owner?.language ?? ''),
    userId: owner?.id,
    fields: {
      USERNAME: owner?.username ?? '',
      'LICENSE-KEY': license.key,
      'LICENSE-STATUS': license.status,
      'LICENSE-TYPE': TYPES[license.type] ?? '',
      PRODUCT: license.product,
      FEATURES: featureText(license.features),
      LIMIT: license.seatLimit === 0 ? '' : String(license.seatLimit),
      'VALID-UNTIL': license.validUntil ?? '',
      CONTRACT: license.contract,
      ...fields,
    },
  });
  return true;
}
