// Takes a removed user out of the places that only mention them.
import { hash } from 'node:crypto';
import { setImmediate as yieldToCalls } from 'node:timers/promises';
import type { Database } from '../../db/database.ts';
import { setNote } from '../../db/notes.ts';
import { indexUsers } from '../../db/search-index.ts';
import { redactMailAbout } from '../../delivery/mail/queue.ts';
import { emailKey } from '../../text/email.ts';
import { splitList } from '../../text/words.ts';
import { ENTRIES_OF_USER } from '../history/record.ts';
import type { Registry, Scope } from '../scope.ts';
import type { User } from './user.ts';

/** Small, so that no call waits long behind one. */
const BATCH_SIZE = 200;
const INDEX_BATCH_SIZE = 25;

/** In a logged call: the tags that can name a person, and any value that may be an address. */
const NAMES =
  /<(?:user(?:name|oremail|list)|inviteduser|sender|(?:new)?reference|authid)>([^<]+)<\/|>([^<>@]*@[^<>]*)<\//gi;

const PERSONAL_ENTRIES = `SELECT id, iif(type = 'user.email_changed', details ->> 'from', NULL) AS formerAddress
  FROM (${ENTRIES_OF_USER}) CROSS JOIN history ON id = entry
  WHERE license_id IS NULL AND (details <> '{}' OR previous IS NOT NULL)`;

const nameDigest = (name: string): string => hash('sha256', emailKey(name), 'base64url').slice(0, 16);

/** In the transaction of the removal. What would take a search is noted for `eraseRemainingTraces`. */
export function eraseTraces({ db, provider, now }: Scope, user: User): void {
  const entries = db.all<{ id: number; formerAddress: string | null }>(PERSONAL_ENTRIES, user.id);
  const formerAddresses = entries.flatMap(({ formerAddress }) => formerAddress ?? []);
  const names = [user.email, ...formerAddresses, user.username];
  const references = [user.reference, user.authId].filter(Boolean);
  for (const { id } of entries) db.run("UPDATE history SET details = '{}', previous = NULL WHERE id = ?", id);
  // Mail to their address that is filed under nobody or somebody else, unless that user shares the address.
  const strayMail = `DELETE FROM outbox WHERE recipient_key = +? AND +provider = ?
    AND NOT EXISTS (SELECT 1 FROM users WHERE users.id = user_id AND email_key = recipient_key)`;
  db.run(strayMail, emailKey(user.email), provider.code);
  redactMailAbout(db, user.id, names, [...references, user.department]);
  db.insert('erasures', {
    userId: user.id,
    nameDigests: JSON.stringify([...names, ...references].map(nameDigest)),
    createdAt: now(),
  });
}

/** Searches the request log and the waiting webhooks once, for all who were removed at least `age` ago. Returns whether there were any. */
export async function eraseRemainingTraces({ db, now }: Registry, age: number): Promise<boolean> {
  const sql = 'SELECT user_id AS userId, name_digests AS digests FROM erasures WHERE abs(? - created_at) >= ?';
  const due = db.all<{ userId: number; digests: string }>(sql, now(), age);
  if (due.length === 0) return false;
  const digests = new Set<string>(due.flatMap(({ digests }) => JSON.parse(digests)));
  const userIds = new Set(due.map(({ userId }) => userId));

  for (let start = 0; start < due.length; start += INDEX_BATCH_SIZE) {
    const ids = due.slice(start, start + INDEX_BATCH_SIZE).map(({ userId }) => userId);
    await db.write(() => indexUsers(db.connection, ids));
  }
  await changeWhere(
    db,
    'SELECT id, request || reply AS text FROM request_log WHERE id > ?',
    (text) => namesIn(text).some((name) => digests.has(nameDigest(name))),
    'DELETE FROM request_log WHERE id = ?',
  );
  // The receiver still learns what happened, by the user's id. Storage still learns which depot.
  const redact = `UPDATE outbox SET body = json_set(body, '$.data.user.username', '', '$.data.user.reference', '',
    '$.data.details', iif(topic GLOB 'user.*', json('{}'), body -> '$.data.details')) WHERE id = ? AND body <> ''`;
  for (const status of ['queued', 'failed']) {
    const waiting = `SELECT id, body ->> '$.data.user.id' AS text FROM outbox WHERE kind = 'webhook' AND status = '${status}' AND id > ?`;
    await changeWhere(db, waiting, (userId) => userIds.has(Number(userId)), redact);
  }
  await db.write(() => {
    db.run('DELETE FROM erasures WHERE user_id IN (SELECT value FROM json_each(?))', JSON.stringify([...userIds]));
    setNote(db, 'files_hold_traces', 'yes');
  });
  return true;
}

function namesIn(xml: string): string[] {
  const unescaped = (value: string): string =>
    value.replaceAll('&lt;', '<').replaceAll('&gt;', '>').replaceAll('&amp;', '&');
  const values = [...xml.matchAll(NAMES)].map(([, named, address]) => unescaped(named ?? address ?? '').trim());
  return values.flatMap((value) => (/[,;]/.test(value) ? [value, ...splitList(value)] : value));
}

/** Goes through the rows that `select` finds, a batch at a time. `change` takes the id of a row whose text matches. */
async function changeWhere(
  db: Database,
  select: string,
  matches: (text: string) => boolean,
  change: string,
): Promise<void> {
  const after = (id: number): { id: number; text: string }[] => db.all(`${select} ORDER BY id LIMIT ${BATCH_SIZE}`, id);
  for (let rows = after(0); rows.length > 0; rows = rows.length < BATCH_SIZE ? [] : after(rows.at(-1)?.id ?? 0)) {
    const found = rows.filter(({ text }) => matches(text));
    await (found.length > 0 ? db.write(() => found.map(({ id }) => db.run(change, id))) : yieldToCalls());
  }
}
