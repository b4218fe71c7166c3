import type { Database } from '../../db/database.ts';
import { columns } from '../../db/sql.ts';
import type { Entry } from '../../delivery/outbox.ts';
import { spellingsOf } from '../../text/spellings.ts';
import { ENTRIES_OF_USER, FOREIGN_ACTOR, OWN_DETAILS } from '../history/record.ts';
import type { LoggedRequest } from '../history/requests.ts';
import { type Listing, ofProvider, timeIn, type Window, withinDays } from './listing.ts';
import { containing } from './search.ts';

export interface HistoryEntry {
  id: number;
  at: number;
  provider: string;
  type: string;
  actor: string;
  changeId: string;
  details: string;
  previous: string | null;
  userId: number | null;
  /** Null once the user is removed. */
  username: string | null;
  userProvider: string | null;
  licenseId: number | null;
  key: string | null;
}

export interface HistoryFilter extends Pick<Window, 'provider'> {
  /** The provider of a reader who may learn nothing of the others. */
  confinedTo: string | null;
  userId?: number;
  licenseId?: number;
  /** Days, as YYYY-MM-DD. */
  from?: string;
  to?: string;
  /** Any part of it. */
  actor?: string;
  /** A type, or what comes before its dot. */
  kind?: string;
}

/** A move is entered twice: for the provider that the user leaves, and then for the other. */
const IS_NOT_FIRST_OF_MOVE = `history.type <> 'user.moved' OR NOT EXISTS (SELECT 1 FROM history AS next
  WHERE next.id = history.id + 1 AND next.type = 'user.moved' AND next.user_id = history.user_id
    AND next.details = history.details AND next.provider IS coalesce(next.details ->> 'to', nullif(next.provider, history.provider)))`;

export function historyListing(filter: HistoryFilter): Listing<HistoryEntry> {
  const { userId, licenseId, kind, confinedTo } = filter;
  const isHidden = confinedTo === null ? 'false' : 'is_foreign';
  const details = confinedTo === null ? 'details' : OWN_DETAILS;
  const [actor, changeId] = [`iif(${isHidden}, '${FOREIGN_ACTOR}', actor)`, `iif(${isHidden}, '', change_id)`];
  return {
    from: 'history',
    joins: 'LEFT JOIN users ON users.id = user_id LEFT JOIN licenses ON licenses.id = license_id',
    id: 'history.id',
    columns: `history.id, at, history.provider, history.type, ${details} AS details, previous, ${actor} AS actor,
      ${changeId} AS changeId, user_id AS userId, username, users.provider AS userProvider, license_id AS licenseId, key`,
    conditions: [
      ofProvider(userId || licenseId ? '+history.provider' : 'history.provider', filter),
      filter.provider === null && [IS_NOT_FIRST_OF_MOVE],
      userId && [`history.id IN (${ENTRIES_OF_USER})`, userId],
      licenseId && ['license_id = ?', licenseId],
      ...withinDays('at', filter),
      filter.actor && containing([actor], spellingsOf(filter.actor)),
      kind && ["instr(history.type || '.', ?) = 1", `${kind}.`],
    ],
    sorts: { change: 'history.type', actor, time: 'history.id' },
    csv: {
      Time: timeIn('at'),
      Distributor: 'history.provider',
      Change: 'history.type',
      By: actor,
      UserName: 'username',
      Key: 'key',
      Old: 'previous',
      New: details,
      ChangeID: changeId,
    },
  };
}

export interface OutboxFilter extends Pick<Window, 'provider'> {
  kind: Entry['kind'];
  status?: string;
  userId?: number;
  /** Only what was queued after this entry. */
  after?: number;
  /** A template may put a code into the subject, so its name stands there instead. */
  hidesSubject?: boolean;
}

/** What a list shows besides the subject. The text is not among it, since it may hold a code. */
const LISTED = [
  'id',
  'kind',
  'lane',
  'provider',
  'topic',
  'recipient',
  'status',
  'attempts',
  'lastError',
  'createdAt',
] as const;
export type ListedEntry = Pick<Entry, (typeof LISTED)[number] | 'subject'>;

export function outboxListing(filter: OutboxFilter): Listing<ListedEntry> {
  const { kind, status, userId, after } = filter;
  const subject = filter.hidesSubject ? 'outbox.topic' : 'outbox.subject';
  return {
    from: 'outbox',
    id: 'id',
    columns: `${columns<Entry>('outbox', LISTED)}, ${subject} AS subject`,
    conditions: [
      [`${userId ? '+' : ''}kind = ?`, kind],
      status && ['status = ?', status],
      userId && ['user_id = ?', userId],
      after && ['id > ?', after],
      ofProvider('provider', filter),
    ],
    sorts: { topic: kind === 'mail' ? subject : 'topic', status: 'status', time: 'id' },
    csv: {
      Queued: timeIn('created_at'),
      Distributor: 'provider',
      ...(kind === 'mail' ? { To: 'recipient', Subject: subject } : { Event: 'topic' }),
      Status: 'status',
      Attempts: 'attempts',
    },
  };
}

const REQUEST_COLUMNS = 'id, at, provider, address, key_name AS keyName, command, code, reason';

export function requestListing(filter: Pick<Window, 'provider'> & { onlyRefused: boolean }): Listing<LoggedRequest> {
  return {
    from: 'request_log',
    id: 'id',
    columns: REQUEST_COLUMNS,
    conditions: [ofProvider('provider', filter), filter.onlyRefused && ['code <> 0']],
    sorts: { command: 'command', result: 'code', address: 'address', time: 'id' },
    csv: {
      Time: timeIn('at'),
      Distributor: 'provider',
      From: 'address',
      Key: 'key_name',
      Command: 'command',
      Code: 'code',
      Reason: 'reason',
    },
  };
}

export function requestById(db: Database, id: number): LoggedRequest | undefined {
  return db.get<LoggedRequest>(`SELECT ${REQUEST_COLUMNS}, request, reply FROM request_log WHERE id = ?`, id);
}
