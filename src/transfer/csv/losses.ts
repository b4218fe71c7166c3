// What a row would take from a customer. The file may be older than their last purchase.
import { rankOf } from '../../registry/licenses/entitlement.ts';
import { isInForce, type License } from '../../registry/licenses/license.ts';
import { featureText, RESTRICTED, readFeatures } from '../../registry/licenses/terms.ts';
import { present } from '../../text/words.ts';
import type { LicenseColumn } from './columns.ts';

export type Loss = [column: LicenseColumn, what: string];

type Worth = Pick<License, 'status' | 'validUntil' | 'seatLimit' | 'features' | 'isPaid'>;

const [PERSONAL, PROFESSIONAL] = [readFeatures('Personal'), readFeatures('Professional')];

const seatsOf = ({ seatLimit }: Worth): number => seatLimit || Infinity;

export function lossesOfTerms(before: License, after: Worth): Loss[] {
  const kept = after.features | (after.features & PROFESSIONAL && PERSONAL) | RESTRICTED;
  const [lost, isRestricted] = [before.features & ~kept, after.features & ~before.features & RESTRICTED];
  const losses: Record<string, string[]> = {
    ValidUntil: present(
      after.validUntil &&
        (before.validUntil === null || after.validUntil < before.validUntil) &&
        `ends on ${after.validUntil} instead of ${before.validUntil ?? 'never'}`,
    ),
    Limit: present(
      seatsOf(after) < seatsOf(before) && `has a limit of ${after.seatLimit} instead of ${before.seatLimit || 'none'}`,
    ),
    Features: present(lost && `loses ${featureText(lost)}`, isRestricted && 'becomes Restricted'),
  };
  return Object.entries(losses).flatMap(([column, texts]) =>
    texts.map((text): Loss => [column as LicenseColumn, `${before.key} ${text}`]),
  );
}

/** `former` is a default that gives way to `next`, or to a free one. */
export function lossOfDefault(former: License | undefined, next: Worth | undefined, now: number): Loss[] {
  if (!former?.isPaid || !isInForce(former, now)) return [];
  const isAsGood = next && isInForce(next, now) && rankOf(next) >= rankOf(former);
  return isAsGood ? [] : [['Default', `${former.key} is no longer its owner's default`]];
}
