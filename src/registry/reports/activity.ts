import type { Database } from '../../db/database.ts';
import { ENTRY_COLUMNS, type Entry } from '../../delivery/outbox.ts';
import { ENTRIES_OF_USER } from '../history/chain.ts';
import { FOREIGN_ACTOR } from '../history/record.ts';
import type { LoggedRequest } from '../history/requests.ts';
import { fetchPage, ofProvider, type Page, pageQuery, type Window } from './page.ts';

export interface HistoryEntry {
  id: number;
  at: number;
  provider: string;
  type: string;
  actor: string;
  changeId: string;
  details: string;
  userId: number | null;
  /** Null once the user is removed. */
  username: string | null;
  userProvider: string | null;
  licenseId: number | null;
  key: string | null;
}

export function listHistory(
  db: Database,
  filter: Window & { userId?: number; licenseId?: number },
): Promise<Page<HistoryEntry>> {
  const { userId, licenseId } = filter;
  const isHidden = filter.provider === null ? 'false' : 'is_foreign';
  const select = `SELECT history.id, at, history.provider, history.type, details,
      iif(${isHidden}, '${FOREIGN_ACTOR}', actor) AS actor, iif(${isHidden}, '', change_id) AS changeId,
      user_id AS userId, username, users.provider AS userProvider, license_id AS licenseId, key
    FROM history LEFT JOIN users ON users.id = user_id LEFT JOIN licenses ON licenses.id = license_id`;
  const ofOwner = ofProvider(userId || licenseId ? '+history.provider' : 'history.provider', filter);
  return fetchPage(
    db,
    filter,
    pageQuery(
      select,
      'history.id',
      [ofOwner, userId && [`history.id IN (${ENTRIES_OF_USER})`, userId], licenseId && ['license_id = ?', licenseId]],
      filter,
    ),
  );
}

export interface OutboxFilter extends Window {
  kind: Entry['kind'];
  status?: string;
  userId?: number;
  /** Only what was queued after this entry. */
  after?: number;
}

export function listOutbox(db: Database, filter: OutboxFilter): Promise<Page<Entry>> {
  const { kind, status, userId, after } = filter;
  const query = pageQuery(
    `SELECT ${ENTRY_COLUMNS.replace('outbox.body', "''")} FROM outbox`,
    'id',
    [
      [`${userId ? '+' : ''}kind = ?`, kind],
      status && ['status = ?', status],
      userId && ['user_id = ?', userId],
      after && ['id > ?', after],
      ofProvider('provider', filter),
    ],
    filter,
  );
  return fetchPage(db, filter, query);
}

export function newestOutboxId(db: Database): number {
  return db.value<number>('SELECT max(id) FROM outbox') ?? 0;
}

export function listRequests(db: Database, filter: Window & { onlyRefused: boolean }): Promise<Page<LoggedRequest>> {
  const select = 'SELECT id, at, provider, address, command, code, reason FROM request_log';
  return fetchPage(
    db,
    filter,
    pageQuery(select, 'id', [ofProvider('provider', filter), filter.onlyRefused && ['code <> 0']], filter),
  );
}

export function requestById(db: Database, id: number): LoggedRequest | undefined {
  return db.get<LoggedRequest>('SELECT * FROM request_log WHERE id = ?', id);
}
