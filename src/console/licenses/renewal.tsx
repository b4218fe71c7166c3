import { upgradeLicense } from '../../registry/licenses/changes.ts';
import { isExpired, type License } from '../../registry/licenses/license.ts';
import { lastDayAfter, monthsOf } from '../../registry/licenses/periods.ts';
import { readSeats } from '../../registry/licenses/terms.ts';
import { Refusal } from '../../registry/refusal.ts';
import type { Action } from '../actions.tsx';
import { requireReview } from '../review.tsx';
import { Checkbox, Input, Radios } from '../ui/forms.tsx';
import { differencesOf } from './differences.ts';
import { seatCount, TYPE_LABELS } from './parts.tsx';

export const renewLicense: Action<License> = {
  // Also keeps a form that is sent twice from renewing twice.
  shown: ({ validUntil, seatLimit }) => [validUntil, seatLimit],
  ask: (license, { var: { registry } }) => {
    const { key, type, validUntil, seatLimit } = license;
    const until = (months: number): string => lastDayAfter(registry, license, months);
    const end = isExpired(license, registry.now())
      ? `It ended on ${validUntil}, so a new period begins today`
      : `Its last day is ${validUntil}`;
    return {
      title: validUntil ? `Renew ${key}` : `Add seats to ${key}`,
      text: `Its type is “${TYPE_LABELS[type]}”. ${validUntil ? end : 'It has no end'}. ${seatCount(license)} seats are in use.`,
      button: 'Continue',
      fields: (
        <>
          {validUntil && (
            <Radios
              name="choice"
              label="Period"
              value={monthsOf(type)}
              choices={[
                ['1', `A month, until ${until(1)}`],
                ['12', `A year, until ${until(12)}`],
                ['0', 'None: only add seats'],
              ]}
            />
          )}
          {seatLimit > 0 && <Input name="seats" label="Seats to add" type="number" min={0} />}
          <Checkbox name="sendmail" label="Mail the customer" />
        </>
      ),
    };
  },
  run: (scope, license, c) => {
    const { form } = c.var;
    const chosen = [0, 1, 12].find((months) => `${months}` === form('choice'));
    const months = license.validUntil ? (chosen ?? monthsOf(license.type)) : 0;
    const seats = readSeats(form('seats').trim() || '0');
    if (months + seats === 0) throw new Refusal('invalidRequest', 'say how many seats to add');
    const renewal = months > 0 && { validUntil: lastDayAfter(scope, license, months) };
    const [sendMail, before] = [form('sendmail') !== '', { ...license }];
    upgradeLicense(scope, license, { seats, ...renewal }, { sendMail });
    requireReview(c, { differences: differencesOf(before, license) });
    const mail = license.email || license.ownerId ? ' The mail is queued.' : ' It has no address, so no mail was sent.';
    return `The licence now has ${seatCount(license)} seats in use${renewal ? `, and ends on ${license.validUntil}` : ''}.${sendMail ? mail : ''}`;
  },
};
