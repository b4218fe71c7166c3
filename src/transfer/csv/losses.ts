// What a row would take from a customer. The file may be older than their last purchase.
import { rankOf } from '../../registry/licenses/entitlement.ts';
import { isInForce, type License } from '../../registry/licenses/license.ts';
import { monthsOf } from '../../registry/licenses/periods.ts';
import { featureText, RESTRICTED, readFeatures, TYPES } from '../../registry/licenses/terms.ts';
import { present } from '../../text/words.ts';
import type { LicenseColumn } from './columns.ts';
import type { Choices, Findings } from './verdict.ts';

export type Loss = [column: LicenseColumn, what: string];

type Worth = Pick<License, 'status' | 'validUntil' | 'seatLimit' | 'features' | 'isPaid' | 'type'>;

const [PERSONAL, PROFESSIONAL] = [readFeatures('Personal'), readFeatures('Professional')];

const seatsOf = ({ seatLimit }: Worth): number => seatLimit || Infinity;

const termOf = ({ type }: Worth): number => (TYPES[type] === 'one-off-trial' ? 0 : monthsOf(type) || Infinity);
const endsSooner = ({ validUntil }: Worth, than: Worth): boolean =>
  validUntil !== null && (than.validUntil === null || validUntil < than.validUntil);

export function lossesOfTerms(before: License, after: Worth): Loss[] {
  const kept = after.features | (after.features & PROFESSIONAL && PERSONAL) | RESTRICTED;
  const [lost, isRestricted] = [before.features & ~kept, after.features & ~before.features & RESTRICTED];
  const losses: Record<string, string[]> = {
    Type: present(termOf(after) < termOf(before) && `is ${TYPES[after.type]} instead of ${TYPES[before.type]}`),
    ValidUntil: present(
      endsSooner(after, before) && `ends on ${after.validUntil} instead of ${before.validUntil ?? 'never'}`,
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
export function lossOfDefault(former: License | undefined, next: Worth | undefined, now: number): string | undefined {
  if (!former?.isPaid || !isInForce(former, now)) return undefined;
  const isAsGood = next && isInForce(next, now) && rankOf(next) >= rankOf(former) && !endsSooner(next, former);
  return isAsGood ? undefined : `${former.key} is no longer its owner's default`;
}

export const lossRefused = (what: string): string =>
  `with this row, ${what}. The file may be older than the last change here. If the row is right, add --overwrite`;

/**
 * Whether a row with Default=false takes something depends on the whole file: another row may name a successor, and
 * that one is judged instead.
 */
export class Defaults {
  readonly #successors = new Map<number, number>();
  readonly #ended: { line: number; ownerId: number; what: string }[] = [];

  noteSuccessor(line: number, ownerId: number): void {
    this.#successors.set(ownerId, line);
  }

  noteEnded(line: number, ownerId: number, what: string): void {
    this.#ended.push({ line, ownerId, what });
  }

  review({ overwrite }: Choices, isBad: (line: number) => boolean): Findings {
    const lost = this.#ended.filter(({ ownerId }) => {
      const successor = this.#successors.get(ownerId);
      return !successor || isBad(successor);
    });
    return overwrite
      ? { faults: [], notes: [], losses: lost.map(({ line, what }) => [line, what]) }
      : { faults: lost.map(({ line, what }) => [line, 'Default', lossRefused(what)]), notes: [] };
  }
}
