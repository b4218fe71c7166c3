import { readDay } from '../../registry/days.ts';
import { downgradeLicense, upgradeLicense } from '../../registry/licenses/changes.ts';
import { setLicenseEmail } from '../../registry/licenses/holders.ts';
import { isExpired, type License } from '../../registry/licenses/license.ts';
import { updateLicense } from '../../registry/licenses/records.ts';
import { FEATURES, readFeatures, readSeats, readType } from '../../registry/licenses/terms.ts';
import type { Scope } from '../../registry/scope.ts';
import { tidy } from '../../text/fold.ts';
import { present } from '../../text/words.ts';
import type { Action } from '../actions.tsx';
import type { Form } from '../context.ts';
import { requireReview } from '../review.tsx';
import { Checkbox, Input, Select } from '../ui/forms.tsx';
import type { Markup } from '../ui/render.tsx';
import { differencesOf } from './differences.ts';
import { TYPE_LABELS } from './parts.tsx';

export function TermFields({ license, lastDayHint }: { license?: License; lastDayHint: string }): Markup {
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
          hint={lastDayHint}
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

export function termsIn(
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

export function pastDayWarning({ now }: Scope, license: License): string | false {
  return isExpired(license, now()) && `Its last day, ${license.validUntil}, has passed. So no device can use it.`;
}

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
  ask: (license) => ({
    title: `Edit ${license.key}`,
    button: 'Continue',
    fields: <TermFields license={license} lastDayHint="Empty for no end." />,
  }),
  run: (scope, license, c) => {
    const { form } = c.var;
    const [terms, before] = [termsIn(form), { ...license }];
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
    const differences = differencesOf(before, license);
    const warnings = present(license.validUntil !== before.validUntil && pastDayWarning(scope, license));
    requireReview(c, { differences, warnings });
    return differences.length > 0 ? 'The changes are saved.' : 'Nothing was changed.';
  },
};
