// Where customers may not get what they have paid for, until the operator does something.

import { isLastDay } from '../registry/days.ts';
import { isInForce, type License, licenseById, SELECT_LICENSE, sharedDefault } from '../registry/licenses/license.ts';
import { countWaiting, namesWaitingFor } from '../registry/licenses/seat-queue.ts';
import { hasFreeSeat } from '../registry/licenses/seats.ts';
import { codesWithoutTable, holdingsOf } from '../registry/providers/holdings.ts';
import type { Registry } from '../registry/scope.ts';
import { counted, enumerated, grouped } from '../text/words.ts';
import type { Finding } from './finding.ts';

/** Where the settings and the data do not fit each other. */
export function providerFindings(registry: Registry): Finding[] {
  const { db, config } = registry;
  const texts = codesWithoutTable(registry).flatMap((code) => {
    const holdings = holdingsOf(registry, code);
    if (holdings.length === 0) return [];
    return `${code} has ${enumerated(holdings)}, but the settings have no [providers.${code}]. So its users cannot log in, its mail waits, and its licences cannot be renewed and get no reminders. Add that table, or if it has a new code, run "tdrs provider rename ${code} NEW".`;
  });
  for (const provider of config.providers.values()) {
    if (provider.DEFAULT_LICENSEKEY && !sharedDefault({ db, provider })) {
      texts.push(
        `DEFAULT_LICENSEKEY of ${provider.code} names none of its client licences, so its users get free ones until it does.`,
      );
    }
  }
  return texts.map((text) => ({ level: 'warning', topic: 'settings', text }));
}

/** The users whose paid default would serve them, if it had room. */
export function waitingFindings({ db, now }: Registry, namesShown: number): Finding[] {
  return countWaiting(db).flatMap(({ licenseId, count }): Finding[] => {
    const license = licenseById(db, licenseId) as License;
    if (hasFreeSeat(license) || !isInForce(license, now())) return [];
    const names = namesWaitingFor(db, licenseId, namesShown);
    if (names.length < count) names.push(`${grouped(count - names.length)} more`);
    const text = `The default licence ${license.key} of ${license.provider} is full, and has no seat for ${counted(count, 'user')}: ${enumerated(names)}. Raise its limit.`;
    return [{ level: 'warning', topic: 'licences', text }];
  });
}

/** It reads every last day, so only `tdrs check` asks. */
export function lastDayFindings({ db }: Registry): Finding[] {
  return db
    .all<{ day: string }>('SELECT DISTINCT valid_until AS day FROM licenses WHERE valid_until IS NOT NULL')
    .filter(({ day }) => !isLastDay(day))
    .flatMap(({ day }) => db.all<License>(`${SELECT_LICENSE} WHERE valid_until = ? AND +status <> 'deleted'`, day))
    .map(({ key, provider, validUntil }) => ({
      level: 'warning',
      topic: 'licences',
      text: `The licence ${key} of ${provider} has the last day ${JSON.stringify(validUntil)}, which cannot be right. It gets no reminder until you set its last day again.`,
    }));
}
