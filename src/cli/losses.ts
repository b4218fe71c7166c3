// Tells the operator what a restore undoes.

import type { Losses } from '../backup/losses.ts';
import type { Restored } from '../backup/restore.ts';
import { AUDIT_EVENTS, type EventType } from '../registry/history/record.ts';
import { isoTime } from '../runtime/time.ts';
import { counted, enumerated, present } from '../text/words.ts';

/** The first two are named even if there are none. */
const KINDS: [noun: string, ...types: EventType[]][] = [
  ['registration', 'user.registered'],
  ['licence change', 'license.changed'],
  ['new licence', 'license.created'],
  ['new device', 'device.registered'],
  ['device wipe', 'device.wipe_requested'],
  ['password change', 'user.password_changed', 'user.password_reset'],
  ['address change', 'user.email_changed'],
  ['account block', 'user.disabled'],
];

export function lossLines({ losses, backupAt }: Restored): string[] {
  const { areKnown, users, accounts } = losses;
  const lost = `All changes after ${isoTime(backupAt)} UTC are lost`;
  const counts = countsOf(losses);
  const named = (names: string[], text: string): string | false => names.length > 0 && `${text}: ${names.join(', ')}.`;
  return [
    ...present(
      areKnown && (counts ? `${lost}: ${counts}.` : 'No change is lost: there has been none since the backup.'),
      !areKnown &&
        `${lost}. tdrs cannot count them, since the readable databases here do not have all that happened. Users who were removed since then come back, and must be erased again.`,
      !areKnown && counts && `They are at least: ${counts}.`,
      users.length > 0 && `${counted(users.length, 'removed user')} will be back. Erase them again:`,
    ),
    ...users.map(({ id, username, provider }) => `  ${username} (id ${id}, ${provider})`),
    ...present(
      accounts.all.length > 0 && 'All console sessions end.',
      named(accounts.removed, 'These console accounts were removed, and can sign in again'),
      named(accounts.changed, 'These console accounts get back an earlier password, role or second factor'),
      named(accounts.added, 'These console accounts are newer than the backup, and are lost'),
      !areKnown && named(accounts.all, 'These console accounts can sign in as they could then, even if removed since'),
    ),
  ];
}

/** Empty if nothing has changed. */
function countsOf({ entries }: Losses): string {
  const sum = (types: string[]): number => types.reduce((total, type) => total + (entries[type as EventType] ?? 0), 0);
  const all = sum(Object.keys(entries).filter((type) => type !== 'data.restored' && !(type in AUDIT_EVENTS)));
  if (all === 0) return '';
  const counts = KINDS.map(([noun, ...types]) => ({ noun, count: sum(types) }));
  const others = { noun: 'other change', count: all - counts.reduce((total, { count }) => total + count, 0) };
  const shown = [...counts, others].filter(({ count }, index) => count > 0 || index < 2);
  return enumerated(shown.map(({ noun, count }) => counted(count, noun)));
}
