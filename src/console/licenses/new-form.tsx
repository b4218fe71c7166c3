import { storedReply, storeReply } from '../../registry/history/stored-replies.ts';
import { createLicense } from '../../registry/licenses/holders.ts';
import { isInForce, type License } from '../../registry/licenses/license.ts';
import { firstLastDay } from '../../registry/licenses/periods.ts';
import { readProduct, TYPES } from '../../registry/licenses/terms.ts';
import { Refusal, unlessRefused } from '../../registry/refusal.ts';
import type { Scope } from '../../registry/scope.ts';
import { present } from '../../text/words.ts';
import { fingerprintOf } from '../access/repeats.ts';
import type { Action } from '../actions.tsx';
import { type ConsoleContext, chosenScope, queryText } from '../context.ts';
import { digestOf, requireReview } from '../review.tsx';
import { Checkbox, Input, ProviderSelect, Select } from '../ui/forms.tsx';
import { RecipientObstacle, requireRecipient, seatWithWarnings, userTyped } from '../users/recipient.tsx';
import { licensePath } from './parts.tsx';
import { pastDayWarning, TermFields, termsIn } from './terms-form.tsx';

function lastDayHint(now: number): string {
  const [monthly, yearly] = (['monthly', 'yearly'] as const).map((type) => firstLastDay(TYPES.indexOf(type), now));
  return `If empty, it follows the type: ${yearly} for a year, ${monthly} for a month or a trial, and otherwise no end.`;
}

function create(scope: Scope, c: ConsoleContext): License {
  const { form } = c.var;
  const owner = form('owner').trim() ? requireRecipient(scope, c, userTyped(scope, form('owner'))) : undefined;
  const terms = { ...termsIn(form), product: readProduct(form('product')) };
  if (terms.validUntil && form('endless'))
    throw new Refusal('invalidRequest', 'the form has a last day, and also says that the licence has no end');
  if (!form('endless')) terms.validUntil ??= firstLastDay(terms.type, scope.now());
  const license = createLicense(scope, terms, owner, { sendMail: form('sendmail') !== '' });
  const isSeated = owner && form('seat') && license.product === 'client';
  const displaced = isSeated && isInForce(license, scope.now()) ? seatWithWarnings(scope, owner, license) : [];
  const pastDay = pastDayWarning(scope, license);
  const warnings = present(
    ...displaced,
    license.features === 0 && 'It has no features, so a device that uses it gets none.',
    pastDay && `${pastDay}${isSeated ? ` ${owner.username} gets no seat on it.` : ''}`,
  );
  requireReview(c, { warnings });
  return license;
}

export const newLicense: Action<undefined> = {
  ask: (_, c) => {
    const owner = c.var.form?.('owner') ?? queryText(c, 'owner');
    return {
      title: 'New licence',
      button: 'Create licence',
      fields: (
        <>
          <RecipientObstacle user={owner ? unlessRefused(() => userTyped(chosenScope(c), owner)) : undefined} />
          <ProviderSelect />
          <div class="pair">
            <Input name="owner" label="Owner" value={owner} hint="A username or address, or empty for none." />
            <Select
              name="product"
              label="Product"
              choices={[
                ['client', 'Client'],
                ['server', 'Server'],
              ]}
            />
          </div>
          <TermFields lastDayHint={lastDayHint(c.var.registry.now())} />
          <Checkbox name="endless" label="No end, whatever its type" />
          <Checkbox
            name="seat"
            label="Give the owner a seat"
            hint="Of a client licence. Their devices then use it."
            checked
          />
          <Checkbox name="sendmail" label="Mail the key to its holder" />
        </>
      ),
    };
  },
  prepare: async (_, c) => (await fingerprintOf(c)) ?? null,
  // Nothing in a licence is unique, so its form must be known again also after a restart, or with a value corrected.
  run: (scope, _, c, fingerprint) => {
    const keyHash = digestOf(['new licence', c.var.formToken, c.var.form('once')]);
    const first = fingerprint ? storedReply(scope, scope.provider.code, keyHash) : undefined;
    const { id, key } = first ? (JSON.parse(first.reply) as License) : create(scope, c);
    if (first && first.fingerprint !== fingerprint)
      throw new Refusal(
        'invalidRequest',
        `this form has already created ${key}, with other values; edit that, or send this again for a second licence`,
      );
    if (fingerprint && !first) storeReply(scope, keyHash, { fingerprint, reply: JSON.stringify({ id, key }) });
    return ['The licence is created.', licensePath({ id })];
  },
};
