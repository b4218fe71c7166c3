import type { License } from '../../registry/licenses/license.ts';
import { featureText } from '../../registry/licenses/terms.ts';
import { grouped } from '../../text/words.ts';
import type { Difference } from '../review.tsx';
import { TYPE_LABELS } from './parts.tsx';

const TERMS: Record<string, (license: License) => string> = {
  Type: ({ type }) => TYPE_LABELS[type] ?? '',
  Features: ({ features }) => featureText(features),
  Seats: ({ seatLimit }) => (seatLimit === 0 ? 'unlimited' : grouped(seatLimit)),
  'Last day': ({ validUntil }) => validUntil ?? 'no end',
  'Counts as': ({ isPaid }) => (isPaid ? 'paid' : 'free'),
  Reference: ({ reference }) => reference,
  Contract: ({ contract }) => contract,
  Email: ({ email }) => email,
  Language: ({ language }) => language || "the owner's",
  Password: ({ passwordHash, temporaryPassword }) => (passwordHash || temporaryPassword ? 'set' : ''),
};

export function differencesOf(before: License, after: License): Difference[] {
  return Object.entries(TERMS)
    .map(([what, shown]): Difference => [what, shown(before) || 'none', shown(after) || 'none'])
    .filter(([, old, next]) => old !== next);
}
