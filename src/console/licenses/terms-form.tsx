import { readDay } from '../../registry/days.ts';
import { downgradeLicense, upgradeLicense } from '../../registry/licenses/changes.ts';
import { createLicense, setLicenseEmail } from '../../registry/licenses/holders.ts';
import type { License } from '../../registry/licenses/license.ts';
import { updateLicense } from '../../registry/licenses/records.ts';
import { FEATURES, readFeatures, readProduct, readSeats, readType } from '../../registry/licenses/terms.ts';
import type { Scope } from '../../registry/scope.ts';
import { findUser } from '../../registry/users/find.ts';
import { requireActive, type User } from '../../registry/users/user.ts';
import { tidy } from '../../text/fold.ts';
import type { Action } from '../actions.tsx';
import { type Form, queryText } from '../context.ts';
import { Checkbox, Input, ProviderSelect, Select } from '../ui/forms.tsx';
import type { Markup } from '../ui/render.tsx';
import { licensePath, TYPE_LABELS } from './parts.tsx';

/** The provider's active user with that name or address. */
export function activeUserTyped(scope: Scope, text: string): User {
  return requireActive(findUser(scope, { userOrEmail: tidy(text) }));
}

function TermFields({ license }: { license?: License }): Markup {
  return (
    <>
      <div class="pair">
        <Select
          name="type"
          label="Type"
          value={license?.type ?? 3}
          choices={TYPE_LABELS.map((label, type) => [`${type}`, label])}
        />
        {license?.seatLimit !== 0 && (
          <Input
            name="limit"
            label="Seats"
            type="number"
            min={license ? 1 : 0}
            value={license?.seatLimit ?? 1}
            required
            hint={!license && '0 is unlimited, for a server licence.'}
          />
        )}
        <Input
          name="validuntil"
          label="Last valid day"
          type="date"
          value={license?.validUntil ?? ''}
          hint="Empty for no end."
        />
        <Input
          name="email"
          label="Email"
          inputmode="email"
          value={license?.email}
          hint={license ? "Another address voids the licence's password." : "The owner's, unless given."}
        />
        <Input name="reference" label="Reference" value={license?.reference} />
        <Input name="contract" label="Contract number" value={license?.contract} />
        {license && (
          <Input name="language" label="Language" value={license.language} hint="Leave it empty for the owner's." />
        )}
      </div>
      <fieldset>
        <legend>Features</legend>
        {FEATURES.map((name, bit) => (
          <Checkbox name={name} label={name} checked={((license?.features ?? 0) & (1 << bit)) !== 0} />
        ))}
      </fieldset>
    </>
  );
}

function termsIn(
  form: Form,
): Pick<License, 'type' | 'features' | 'seatLimit' | 'validUntil' | 'reference' | 'contract' | 'email'> {
  return {
    type: readType(form('type')),
    features: readFeatures(FEATURES.filter((name) => form(name)).join()),
    seatLimit: readSeats(form('limit').trim() || '0'),
    validUntil: form('validuntil') ? readDay(form('validuntil').trim()) : null,
    reference: tidy(form('reference')),
    contract: tidy(form('contract')),
    email: tidy(form('email')),
  };
}

export const newLicense: Action<undefined> = {
  ask: (_, c) => ({
    title: 'New licence',
    button: 'Create licence',
    fields: (
      <>
        <ProviderSelect />
        <div class="pair">
          <Input
            name="owner"
            label="Owner"
            value={queryText(c, 'owner')}
            hint="A username or address, or empty for none."
          />
          <Select
            name="product"
            label="Product"
            choices={[
              ['client', 'Client'],
              ['server', 'Server'],
            ]}
          />
        </div>
        <TermFields />
        <Checkbox name="sendmail" label="Mail the key to its holder" />
      </>
    ),
  }),
  run: (scope, _, { var: { form } }) => {
    const owner = form('owner').trim() ? activeUserTyped(scope, form('owner')) : undefined;
    const terms = { ...termsIn(form), product: readProduct(form('product')) };
    return [
      'The licence is created.',
      licensePath(createLicense(scope, terms, owner, { sendMail: form('sendmail') !== '' })),
    ];
  },
};

export const editLicense: Action<License> = {
  shown: ({ type, features, seatLimit, validUntil, reference, contract, email, language }) => [
    type,
    features,
    seatLimit,
    validUntil,
    reference,
    contract,
    email,
    language,
  ],
  ask: (license) => ({ title: `Edit ${license.key}`, button: 'Save', fields: <TermFields license={license} /> }),
  run: (scope, license, { var: { form } }) => {
    const terms = termsIn(form);
    const language = form('language').trim();
    const seats = terms.seatLimit - license.seatLimit;
    const [gained, lost] = [terms.features & ~license.features, license.features & ~terms.features];
    if (gained || seats > 0) upgradeLicense(scope, license, { features: gained, seats: Math.max(seats, 0) }, {});
    if (lost || seats < 0) downgradeLicense(scope, license, { features: lost, seats: Math.max(-seats, 0) }, {});
    if (terms.type !== license.type) updateLicense(scope, license, { type: terms.type });
    if (terms.validUntil !== license.validUntil) updateLicense(scope, license, { validUntil: terms.validUntil });
    if (terms.reference !== license.reference) updateLicense(scope, license, { reference: terms.reference });
    if (terms.contract !== license.contract) updateLicense(scope, license, { contract: terms.contract });
    if (terms.email !== license.email) setLicenseEmail(scope, license, terms.email, {});
    if (language !== license.language) updateLicense(scope, license, { language });
    return 'The changes are saved.';
  },
};
