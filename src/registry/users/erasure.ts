// Takes a removed user out of the places that only mention them.

import { setImmediate as yieldToCalls } from 'node:timers/promises';
import type { Database } from '../../db/database.ts';
import { setNote } from '../../db/notes.ts';
import { NAMING_FIELDS, PROFILE, type ProfileField } from '../../db/profile.ts';
import { indexUsers } from '../../db/search-index.ts';
import { redactMailAbout } from '../../delivery/mail/queue.ts';
import { emailKey } from '../../text/email.ts';
import type { EventType } from '../history/record.ts';
import { ENTRIES_OF_USER } from '../history/record.ts';
import type { Registry, Scope } from '../scope.ts';
import { idDigest, type LoggedText, mentionsAny, nameDigest, usernameDigest } from './mentions.ts';
import type { User } from './user.ts';

/** Small, so that no call waits long behind one. */
const BATCH_SIZE = 200;
const INDEX_BATCH_SIZE = 25;

const PERSONAL = PROFILE.filter(({ shownIn }) => !shownIn.includes('other providers'));

const PERSONAL_ENTRIES = `SELECT id, type, details, previous FROM (${ENTRIES_OF_USER}) CROSS JOIN history ON id = entry
  WHERE license_id IS NULL AND (details <> '{}' OR previous IS NOT NULL)`;

/** Mail to an address that is filed under nobody or somebody else, unless that user shares the address. */
const STRAY_MAIL = `DELETE FROM outbox WHERE recipient_key = +? AND +provider = ?
  AND NOT EXISTS (SELECT 1 FROM users WHERE users.id = user_id AND email_key = recipient_key)`;
/** An address that was given up may be somebody else's by now, or on its way to be. */
const IS_UNCLAIMED = '+user_id IS NULL AND NOT EXISTS (SELECT 1 FROM users WHERE email_key = recipient_key)';
const STRAY_FORMER_MAIL = `DELETE FROM outbox WHERE recipient_key = +? AND +provider = ? AND ${IS_UNCLAIMED}`;

/** Marked, since finding such mail takes a search that is seldom needed. */
const MAIL_MARK = 'mail ';
const mailDigest = (provider: string, key: string): string => MAIL_MARK + nameDigest(`${provider} ${key}`);

export interface PersonalEntry {
  id: number;
  type: string;
  details: string;
  previous: string | null;
}

/** What a user once had, and has no more. */
interface FormerValues {
  /** All that they have been with, the present one too. */
  providers: string[];
  addresses: string[];
  profile: string[];
  /** By which logged calls name these. */
  digests: string[];
}

function valuesIn(entries: PersonalEntry[], type: EventType, name: string, except: string): string[] {
  const changes = entries.flatMap((entry) => (entry.type === type ? [entry.details, entry.previous ?? '{}'] : []));
  return [...new Set(changes.map((json) => JSON.parse(json)[name]))].filter((value) => value && value !== except);
}

/** A call that was turned away has no provider. */
function idDigests(providers: string[], valuesOf: (field: ProfileField) => string[]): string[] {
  return [...providers, ''].flatMap((provider) =>
    NAMING_FIELDS.flatMap((field) => valuesOf(field).map((id) => idDigest(provider, field, id))),
  );
}

function formerValuesIn(db: Database, user: User, entries: PersonalEntry[]): FormerValues {
  const providers = [
    user.provider,
    ...valuesIn(db.all(PERSONAL_ENTRIES, user.id), 'user.moved', 'from', user.provider),
  ];
  const addresses = valuesIn(entries, 'user.email_changed', 'from', user.email);
  const requested = valuesIn(entries, 'user.email_change_requested', 'to', user.email);
  const valuesOf = ({ key, tag }: ProfileField): string[] => valuesIn(entries, 'user.changed', tag, user[key]);
  const digests = [...[...addresses, ...requested].map(nameDigest), ...idDigests(providers, valuesOf)];
  return { providers, addresses, profile: PERSONAL.flatMap(valuesOf), digests };
}

function forgottenDigests(db: Database, user: User): string[] {
  return JSON.parse(db.value<string>('SELECT forgotten_digests FROM users WHERE id = ?', user.id) ?? '[]');
}

/**
 * Before these entries lose their values, by which a removal finds the user's traces. It keeps hashes instead. Mail to
 * others that has waited since `before` cannot be searched by those, and loses the values now.
 */
export function prepareToForget(db: Database, user: User, entries: PersonalEntry[], before: number): void {
  const { providers, addresses, profile, digests } = formerValuesIn(db, user, entries);
  redactMailAbout(db, user.id, addresses, profile, before);
  if (digests.length === 0) return;
  const ofMail = providers.flatMap((provider) => addresses.map((address) => mailDigest(provider, emailKey(address))));
  const all = new Set([...forgottenDigests(db, user), ...digests, ...ofMail]);
  db.run('UPDATE users SET forgotten_digests = ? WHERE id = ?', JSON.stringify([...all]), user.id);
}

/** In the transaction of the removal. What would take a search is noted for `eraseRemainingTraces`. */
export function eraseTraces({ db, now }: Scope, user: User): void {
  const entries = db.all<PersonalEntry>(PERSONAL_ENTRIES, user.id);
  const former = formerValuesIn(db, user, entries);
  const presentOf = ({ key }: ProfileField): string[] => [user[key]].filter(Boolean);

  for (const { id } of entries) db.run("UPDATE history SET details = '{}', previous = NULL WHERE id = ?", id);
  for (const provider of former.providers) {
    db.run(STRAY_MAIL, emailKey(user.email), provider);
    for (const address of former.addresses) db.run(STRAY_FORMER_MAIL, emailKey(address), provider);
  }
  redactMailAbout(
    db,
    user.id,
    [user.email, ...former.addresses, user.username],
    [...PERSONAL.flatMap(presentOf), ...former.profile],
  );
  db.run("UPDATE outbox SET mentioned_id = NULL WHERE mentioned_id = ? AND +status = 'queued'", user.id);
  const digests = [
    nameDigest(user.email),
    usernameDigest(user.username),
    ...idDigests(former.providers, presentOf),
    ...former.digests,
    ...forgottenDigests(db, user),
  ];
  db.insert('erasures', { userId: user.id, nameDigests: JSON.stringify(digests), createdAt: now() });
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
  await changeWhere<LoggedText>(
    db,
    'SELECT id, provider, user_id AS userId, request || reply AS text FROM request_log WHERE id > ?',
    (call) => mentionsAny(db, call, digests),
    'DELETE FROM request_log WHERE id = ?',
  );
  if (digests.values().some((digest) => digest.startsWith(MAIL_MARK))) {
    await changeWhere<{ id: number; provider: string; key: string }>(
      db,
      "SELECT id, provider, recipient_key AS key FROM outbox WHERE kind = 'mail' AND id > ?",
      ({ provider, key }) => digests.has(mailDigest(provider, key)),
      `DELETE FROM outbox WHERE id = ? AND ${IS_UNCLAIMED}`,
    );
  }
  // The receiver still learns what happened, by the user's id. Storage still learns which depot.
  const redact = `UPDATE outbox SET body = json_set(body, '$.data.user.username', '', '$.data.user.reference', '',
    '$.data.details', iif(topic GLOB 'user.*', json('{}'), body -> '$.data.details')) WHERE id = ? AND body <> ''`;
  for (const status of ['queued', 'failed']) {
    const waiting = `SELECT id, body ->> '$.data.user.id' AS userId FROM outbox WHERE kind = 'webhook' AND status = '${status}' AND id > ?`;
    await changeWhere<{ id: number; userId: number }>(db, waiting, ({ userId }) => userIds.has(userId), redact);
  }
  await db.write(() => {
    db.run('DELETE FROM erasures WHERE user_id IN (SELECT value FROM json_each(?))', JSON.stringify([...userIds]));
    setNote(db, 'files_hold_traces', 'yes');
  });
  return true;
}

/** Goes through the rows that `select` finds, a batch at a time. `change` takes the id of a row that matches. */
async function changeWhere<Row extends { id: number }>(
  db: Database,
  select: string,
  matches: (row: Row) => boolean,
  change: string,
): Promise<void> {
  const after = (id: number): Row[] => db.all(`${select} ORDER BY id LIMIT ${BATCH_SIZE}`, id);
  for (let rows = after(0); rows.length > 0; rows = rows.length < BATCH_SIZE ? [] : after(rows.at(-1)?.id ?? 0)) {
    const found = rows.filter(matches);
    await (found.length > 0 ? db.write(() => found.map(({ id }) => db.run(change, id))) : yieldToCalls());
  }
}
