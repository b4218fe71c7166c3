// Says what a history entry holds, with names in the place of ids.

import { PROFILE } from '../../db/profile.ts';
import { UNDO_CHANGE_ID } from '../../registry/bulk/steps.ts';
import { devicesOf } from '../../registry/devices/device.ts';
import { featureText } from '../../registry/licenses/terms.ts';
import type { HistoryEntry } from '../../registry/reports/activity.ts';
import { userById } from '../../registry/users/user.ts';
import { counted, firstOf, grouped, present } from '../../text/words.ts';
import { type ConsoleContext, maySee } from '../context.ts';
import { TYPE_LABELS } from '../licenses/parts.tsx';
import { CAPABILITY_LABELS, deviceName } from '../users/parts.tsx';

type Values = Record<string, unknown>;

interface Told {
  details: Values;
  old: Values;
  user(id: unknown): string;
  device(id: unknown): string;
}

/** "license.seat_taken" reads "Licence seat taken". */
export function labelOf(type: string): string {
  return type
    .replace(/[._]/g, ' ')
    .replace(/^license/, 'licence')
    .replace(/^./, (letter) => letter.toUpperCase());
}

const listOf = (ids: unknown, nameOf: (id: unknown) => string): string =>
  firstOf([ids].flat().slice(0, 5).map(nameOf), 5, [ids].flat().length);

/** The history does not say what became of a password, but another holder or a deletion always ends it. */
const endsPasswords = (details: Values): boolean => ['ownerid', 'email', 'status'].some((name) => name in details);

/** For the details that are more than a value. One that says nothing gives false. */
const SENTENCES: Record<string, (value: unknown, told: Told) => string | false> = {
  ownerid: (id, { old, user }) =>
    id
      ? `Its owner is now ${user(id)}.`
      : old.ownerid
        ? `It no longer belongs to ${user(old.ownerid)}.`
        : 'It has no owner.',
  isdefault: (is, { old }) => (is ? "It is its owner's default." : 'isdefault' in old && 'It is no longer a default.'),
  status: (status) => `It was ${status}.`,
  email: () => 'Its address changed.',
  password: (_, { details }) =>
    endsPasswords(details) ? 'Its password no longer works.' : 'Its password was set or reset.',
  temporarypassword: (_, { details }) =>
    !('password' in details) &&
    (endsPasswords(details) ? 'Its temporary password no longer works.' : 'A temporary password was mailed.'),
  deviceid: (id, { device }) => `It concerns ${device(id)}.`,
  devices: (ids, { device }) => [ids].flat().length > 0 && `It is on ${listOf(ids, device)}.`,
  reserved: () => 'The seat is reserved.',
  invitedid: (id, { user }) => `They referred ${user(id)}.`,
  recipients: (ids, { user }) => `It went to ${listOf(ids, user)}.`,
  from: (from, { details }) => `From ${from} to ${details.to}.`,
  to: (to, { details }) => !('from' in details) && `To ${to}.`,
  days: (days) => `That is at most ${counted(Number(days), 'day')} away.`,
  backuptime: (time) => `The backup is from ${String(time).slice(0, 16).replace('T', ' ')} UTC.`,
  isprovisional: () => false,
  lastsequence: () => false,
  sha256: () => false,
};

const LABELS: Record<string, string> = {
  ...Object.fromEntries(PROFILE.map(({ tag, label }) => [tag, label])),
  ...CAPABILITY_LABELS,
  validuntil: 'Last day',
  limit: 'Seats',
  hosturl: 'Host',
  depotid: 'Depot ID',
  admin: 'Account',
  provider: 'Provider',
  count: 'Events',
  what: 'Content',
};

const INVITATIONS: Values = { INV_TYPE_CREATEDEPOT: 'a new depot', INV_TYPE_DELETEDEPOT: 'a removed depot' };

function shown(name: string, value: unknown): string {
  if (name in CAPABILITY_LABELS) return value ? 'on' : 'off';
  if (name === 'type') return String(TYPE_LABELS[Number(value)] ?? INVITATIONS[String(value)] ?? value);
  if (name === 'limit') return value ? grouped(Number(value)) : 'unlimited';
  if (name === 'validuntil' && !value) return 'no end';
  return String((name === 'features' ? featureText(Number(value)) : value) ?? '') || 'none';
}

function valueSentence(name: string, value: unknown, { old }: Told): string {
  const label = LABELS[name] ?? labelOf(name);
  if (name in old && old[name] !== value) return `${label}: ${shown(name, old[name])} → ${shown(name, value)}.`;
  return `${label}: ${shown(name, value)}.`;
}

export function sentencesOf(c: ConsoleContext, entry: HistoryEntry): string[] {
  const { db } = c.var.registry;
  const told: Told = {
    details: JSON.parse(entry.details),
    old: JSON.parse(entry.previous ?? '{}'),
    user: (id) => userById(db, Number(id))?.username ?? 'a removed user',
    device: (id) => {
      const user = userById(db, entry.userId);
      const device = user && maySee(c, user.provider) && devicesOf(db, user).find((it) => it.id === id);
      return device ? `“${deviceName(device)}”` : `device ${id}`;
    },
  };
  // What a new licence lacks is not worth a word.
  const isSaid = ([name, value]: [string, unknown]): boolean =>
    entry.type !== 'license.created' || (value !== '' && (name !== 'isdefault' || Boolean(value)));
  const sentences = Object.entries(told.details)
    .filter(isSaid)
    .map(([name, value]) => (SENTENCES[name] ? SENTENCES[name](value, told) : valueSentence(name, value, told)));
  const { changeId } = entry;
  const isUndo = changeId === UNDO_CHANGE_ID && entry.actor.startsWith('console ');
  return present(...sentences, isUndo ? 'This was an Undo.' : changeId && `Change ID: ${changeId}.`);
}
