// The history as a provider's shop may read it: what its webhooks said, without what has been erased or has left since.

import type { Flag } from '../../db/database.ts';
import type { Scope } from '../scope.ts';
import { PAGE_SIZE } from '../users/search.ts';
import { AUDIT_EVENTS, type Details, originOf } from './record.ts';

export interface PastEvent {
  type: string;
  at: number;
  sequence: number;
  actor: string;
  /** Only the id, if they have been removed or have moved away. */
  user?: { id: number; username?: string; reference?: string };
  license?: string;
  changeid?: string;
  details: Details;
}

interface Entry extends Pick<PastEvent, 'type' | 'at' | 'sequence' | 'actor'> {
  isForeign: Flag;
  changeId: string;
  details: string;
  userId: number | null;
  username: string | null;
  reference: string;
  license: string | null;
}

/** Counting them all would take time in proportion to the history. */
export const MOST_EVENTS_COUNTED = 1000;

const IS_WANTED = `history.provider = +? AND history.id > +?
  AND history.type NOT IN (${Object.keys(AUDIT_EVENTS).map((type) => `'${type}'`)})`;

const PAGE = `SELECT history.id AS sequence, history.type, at, actor, is_foreign AS isForeign, change_id AS changeId, details,
    user_id AS userId, username, users.reference, iif(license_id, coalesce(key, previous ->> 'key'), NULL) AS license
  FROM history LEFT JOIN users ON users.id = user_id AND users.provider = history.provider
  LEFT JOIN licenses ON licenses.id = license_id WHERE ${IS_WANTED} ORDER BY history.id LIMIT ${PAGE_SIZE}`;

const COUNT = `SELECT count(*) FROM (SELECT 1 FROM history WHERE ${IS_WANTED} LIMIT ${MOST_EVENTS_COUNTED})`;

/** Oldest first. `total` counts those after `afterId`. */
export function eventsAfter({ db, provider }: Scope, afterId: number): { events: PastEvent[]; total: number } {
  const events = db.all<Entry>(PAGE, provider.code, afterId).map(asEvent);
  const total = events.length < PAGE_SIZE ? events.length : db.value<number>(COUNT, provider.code, afterId);
  return { events, total: total ?? 0 };
}

function asEvent({
  type,
  at,
  sequence,
  userId: id,
  username,
  reference,
  license,
  details,
  ...entry
}: Entry): PastEvent {
  const user = id === null ? undefined : username === null ? { id } : { id, username, reference };
  // These hold addresses and the profile.
  const isPersonal = type.startsWith('user.') && type !== 'user.moved';
  return {
    type,
    at,
    sequence,
    ...originOf(entry.isForeign, entry.actor, entry.changeId),
    user,
    license: license ?? undefined,
    details: isPersonal && username === null ? {} : JSON.parse(details),
  };
}
