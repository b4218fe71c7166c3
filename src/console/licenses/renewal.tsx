import { addMonths } from '../../registry/days.ts';
import { upgradeLicense } from '../../registry/licenses/changes.ts';
import { isExpired, type License } from '../../registry/licenses/license.ts';
import { readSeats } from '../../registry/licenses/terms.ts';
import { Refusal } from '../../registry/refusal.ts';
import { isoDay } from '../../runtime/time.ts';
import type { Action } from '../actions.tsx';
import { Checkbox, Input } from '../ui/forms.tsx';
import { seatCount } from './parts.tsx';

/** The new time follows the old without a gap. If that has run out, it begins today. */
function lastDayAfter(license: License, months: number, now: number): string {
  return addMonths(isExpired(license, now) ? isoDay(now) : (license.validUntil as string), months);
}

export const renewLicense: Action<License> = {
  // Also keeps a form that is sent twice from renewing twice.
  shown: ({ validUntil, seatLimit }) => [validUntil, seatLimit],
  ask: (license, c) => {
    const until = (months: number): string => lastDayAfter(license, months, c.var.registry.now());
    const { key, validUntil, seatLimit } = license;
    return {
      title: validUntil ? `Renew ${key}` : `Add seats to ${key}`,
      text: `${validUntil ? `Its last day is ${validUntil}` : 'It has no end'}, and ${seatCount(license)} seats are in use.`,
      button: validUntil ? `Renew for a year (${until(12)})` : 'Add the seats',
      alternatives: validUntil
        ? [
            ['1', `Renew for a month (${until(1)})`],
            ['0', 'Only add the seats'],
          ]
        : [],
      fields: (
        <>
          {seatLimit > 0 && <Input name="seats" label="Seats to add" type="number" min={0} />}
          <Checkbox name="sendmail" label="Mail the customer" />
        </>
      ),
    };
  },
  run: (scope, license, { var: { form } }) => {
    const months = license.validUntil ? ({ 0: 0, 1: 1 }[form('choice')] ?? 12) : 0;
    const seats = readSeats(form('seats').trim() || '0');
    if (months + seats === 0) throw new Refusal('invalidRequest', 'say how many seats to add');
    const renewal = months > 0 && { validUntil: lastDayAfter(license, months, scope.now()) };
    const sendMail = form('sendmail') !== '';
    upgradeLicense(scope, license, { seats, ...renewal }, { sendMail });
    const mail = license.email || license.ownerId ? ' The mail is queued.' : ' It has no address, so no mail was sent.';
    return `The licence now has ${seatCount(license)} seats in use${renewal ? `, and ends on ${license.validUntil}` : ''}.${sendMail ? mail : ''}`;
  },
};
