// The part of the migration to version 3 that concerns mail.
import { hash } from 'node:crypto';
import type { Connection } from './connection.ts';

/** A table must be rebuilt to change a CHECK. Its counter moves with it. */
export const MAIL_SCHEMA_CHANGES = `
CREATE TABLE ended_codes (
  code     TEXT PRIMARY KEY,
  purpose  TEXT NOT NULL,
  user_id  INTEGER NOT NULL REFERENCES users ON DELETE CASCADE,
  reason   TEXT NOT NULL,
  ended_at INTEGER NOT NULL
) STRICT, WITHOUT ROWID;
CREATE INDEX ended_codes_by_user ON ended_codes (user_id);
ALTER TABLE lane_pauses ADD COLUMN entry_id INTEGER;

ALTER TABLE outbox RENAME TO old_outbox;
CREATE TABLE outbox (
  id              INTEGER PRIMARY KEY AUTOINCREMENT,
  kind            TEXT NOT NULL CHECK (kind IN ('mail', 'webhook')),
  lane            TEXT NOT NULL,
  provider        TEXT NOT NULL,
  user_id         INTEGER REFERENCES users ON DELETE CASCADE,
  mentioned_id    INTEGER REFERENCES users ON DELETE CASCADE,
  message_id      TEXT NOT NULL,
  topic           TEXT NOT NULL,
  sender          TEXT NOT NULL DEFAULT '',
  recipient       TEXT NOT NULL DEFAULT '',
  recipient_key   TEXT NOT NULL DEFAULT '',
  subject         TEXT NOT NULL DEFAULT '',
  body            TEXT NOT NULL,
  status          TEXT NOT NULL DEFAULT 'queued' CHECK (status IN ('queued', 'delivered', 'failed', 'skipped')),
  attempts        INTEGER NOT NULL DEFAULT 0,
  last_error      TEXT NOT NULL DEFAULT '',
  created_at      INTEGER NOT NULL,
  next_attempt_at INTEGER NOT NULL,
  finished_at     INTEGER,
  refused_at      INTEGER,
  refused_for     INTEGER NOT NULL DEFAULT 0,
  draft           TEXT,
  code            TEXT,
  is_shown        INTEGER NOT NULL DEFAULT 0,
  priority        INTEGER NOT NULL DEFAULT 0 CHECK (priority BETWEEN 0 AND 3)
) STRICT;
UPDATE sqlite_sequence SET name = 'outbox' WHERE name = 'old_outbox';
INSERT INTO outbox SELECT *, NULL, NULL, 0, 0 FROM old_outbox;
DROP TABLE old_outbox;
CREATE INDEX outbox_due ON outbox (lane, priority, next_attempt_at, id, provider, sender) WHERE status = 'queued';
CREATE INDEX outbox_by_status ON outbox (kind, status);
CREATE INDEX outbox_finished ON outbox (finished_at) WHERE finished_at IS NOT NULL;
CREATE INDEX outbox_by_kind ON outbox (kind);
CREATE INDEX outbox_by_user ON outbox (user_id) WHERE user_id IS NOT NULL;
CREATE INDEX outbox_by_mentioned ON outbox (mentioned_id) WHERE mentioned_id IS NOT NULL;
CREATE INDEX outbox_by_recipient ON outbox (recipient_key);`;

/** Until now, a licence got a copy of its owner's language. One that was chosen for it stays. 1.0.0 noted no previous language. */
const FOLLOW_OWNERS_LANGUAGE = `UPDATE licenses SET language = '' WHERE language <> '' AND owner_id IS NOT NULL
  AND (language = (SELECT language FROM users WHERE id = owner_id)
    OR owner_id IN (SELECT user_id FROM history WHERE type = 'user.changed' AND details ->> 'language' IS NOT NULL AND previous IS NULL)
    OR (owner_id, language) IN (SELECT user_id, previous ->> 'language' FROM history WHERE type = 'user.changed' AND previous ->> 'language' IS NOT NULL))
  AND id NOT IN (SELECT license_id FROM (
      SELECT license_id, max(id), details FROM history
      WHERE type = 'license.changed' AND coalesce(details ->> 'language', details ->> 'ownerid') IS NOT NULL GROUP BY license_id
    ) WHERE details ->> 'ownerid' IS NULL)`;

const PAGES: Record<string, string> = {
  'web-activationlink': 'activateuser',
  'web-emailchangedtonew': 'confirmnewemail',
  'web-delete-user': 'confirmuserdelete',
  'reg-activationlink': 'activateclient',
  'web-newpassword': 'setpassword',
  'web-welcome': 'setpassword',
  'web-newlicensepassword': 'setpassword',
};
const REMINDERS = ['web-licenseexpiring', 'web-licenseexpired'];
const TYPES = ['permanent', 'monthly', 'nfr', 'yearly', 'one-off-trial', '1-year-professional'];
const FEATURES = ['Banner', 'WebDAVs', 'Personal', 'Professional', 'Restricted'];

const WAITING = "kind = 'mail' AND status IN ('queued', 'failed')";

/** A message and its history entry are written together, and so within moments. */
const FIND_CAUSES = `CREATE TEMP TABLE causes AS SELECT type, coalesce(user_id, 0) AS user_id, at, license_id, details
  FROM history WHERE type IN ('mail.requested', 'license.expiring', 'license.expired')
    AND at >= (SELECT min(created_at) - 250 FROM outbox WHERE ${WAITING});
CREATE INDEX temp.causes_by_user ON causes (type, user_id, at)`;

// biome-ignore lint/suspicious/noExplicitAny: rows as version 3 has them, which no later type may describe
type Row = Record<string, any>;

/**
 * Waiting mail was finished text. What hands over a secret, and a reminder, becomes a draft, by which it is checked and
 * written anew when it leaves. Other mail keeps its text, and so does what a call has filled with fields of its own.
 */
function draftWaitingMail(connection: Connection): void {
  const get = (sql: string): ((...values: unknown[]) => Row | undefined) => {
    const statement = connection.prepare<unknown[], Row>(sql);
    return (...values) => statement.get(...values);
  };
  connection.exec(FIND_CAUSES);
  const near = 'type = ? AND user_id = ? AND at BETWEEN ? - 250 AND ? + 250';
  const request = get(`SELECT 1 FROM causes WHERE ${near} AND details ->> 'template' = ?`);
  const reminded = get(`SELECT licenses.*, details ->> 'validuntil' AS valid_until, count(*) AS matches
    FROM causes JOIN licenses ON id = license_id WHERE ${near.replace('type', 'causes.type')} AND instr(?, iif(?, key, ''))`);
  const userById = get('SELECT * FROM users WHERE id = ?');
  const deviceOf = get('SELECT name FROM codes JOIN devices ON id = device_id WHERE code = ?');
  const linkBy = get('SELECT * FROM password_links WHERE code_hash = ?');
  const licenseById = get('SELECT * FROM licenses WHERE id = ?');
  const licenseWith = get('SELECT * FROM licenses WHERE temporary_password IS NOT NULL AND instr(?, key)');
  const digest = (text: string): string => hash('sha256', text.toLowerCase(), 'base64url');

  function draftOf(mail: Row): [draft: object, code: string | null] | undefined {
    const { topic, created_at: at } = mail;
    const [text, page, userId] = [
      `${mail.subject}\n${mail.body}`,
      PAGES[topic],
      mail.user_id ?? mail.mentioned_id ?? 0,
    ];
    if (request('mail.requested', userId, at, at, topic)) return undefined;
    const user = userById(userId);
    if (REMINDERS.includes(topic)) {
      const type = topic === 'web-licenseexpired' ? 'license.expired' : 'license.expiring';
      // By its key, or else as the only one that it can be.
      const license = [1, 0]
        .map((byKey) => reminded(type, userId, at, at, text, byKey))
        .find((row) => row?.matches === 1);
      return (
        license && [licenseDraft(mail, license, user, topic === 'web-licenseexpired' ? 'expired' : 'enabled'), null]
      );
    }
    const code = (/[?&]code=([\da-f]{32})\b/.exec(text) ?? /\b([\da-f]{32})\b/.exec(text))?.[1] ?? null;
    if (page !== 'setpassword') {
      const fields = {
        'NEW-EMAIL': mail.recipient,
        'DEVICE-NAME': deviceOf(code)?.name ?? '',
        'NO-PASSWORD': user?.password_hash || user?.auth_id ? '' : 'yes',
      };
      return user && code ? [{ ...userDraft(mail, user, fields), page }, code] : undefined;
    }
    const link = code ? linkBy(digest(code)) : undefined;
    const isOfLicense = topic === 'web-newlicensepassword';
    const holder = isOfLicense ? (licenseById(link?.license_id ?? 0) ?? licenseWith(text)) : user;
    if (!holder) return undefined;
    const present = holder.temporary_password;
    const isPresent = present && (text.includes(present) || link?.proof === digest(code + present));
    const fields = { PASSWORD: isPresent ? present : '***', 'NO-PASSWORD': holder.password_hash ? '' : 'yes' };
    const draft = isOfLicense
      ? licenseDraft(mail, holder, user, holder.status, fields)
      : userDraft(mail, holder, fields);
    return [{ ...draft, page }, link ? code : null];
  }

  const topics = JSON.stringify([...Object.keys(PAGES), ...REMINDERS]);
  const next = get(
    `SELECT * FROM outbox NOT INDEXED WHERE id > ? AND ${WAITING} AND topic IN (SELECT value FROM json_each(?)) ORDER BY id`,
  );
  // Its link may have been shown, so its lifetime goes on until the delivery begins it again.
  const save = connection.prepare("UPDATE outbox SET body = '', draft = ?, code = ?, is_shown = 1 WHERE id = ?");
  for (let mail = next(0, topics); mail; mail = next(mail.id, topics)) {
    const [draft, code] = draftOf(mail) ?? [];
    if (draft) save.run(JSON.stringify(draft), code, mail.id);
  }
  connection.exec(`DROP TABLE causes;
    UPDATE outbox SET priority = iif(topic IN ('web-welcome', '${REMINDERS.join("', '")}'), 3, iif(draft IS NULL, 2, 1)) WHERE ${WAITING}`);
}

function nameFields(mail: Row, { username = '' }: Row = {}): object {
  return { USERNAME: username, 'GREETING-NAME': mail.user_id && !username.startsWith('$') ? username : '' };
}

function userDraft(mail: Row, user: Row, fields: object): object {
  const { email: EMAIL, reference: REFERENCE, department: DEPARTMENT, language } = user;
  return { language, fields: { ...nameFields(mail, user), EMAIL, REFERENCE, DEPARTMENT, ...fields } };
}

function licenseDraft(mail: Row, license: Row, owner: Row | undefined, status: string, fields?: object): object {
  return {
    language: license.language || (owner?.language ?? ''),
    licenseId: license.id,
    phrases: { 'LICENSE-STATUS': status, 'LICENSE-TYPE': TYPES[license.type], PRODUCT: license.product },
    fields: {
      ...nameFields(mail, owner),
      'LICENSE-KEY': license.key,
      FEATURES: FEATURES.filter((_, bit) => license.features & (1 << bit)).join(', '),
      LIMIT: `${license.seat_limit || ''}`,
      'VALID-UNTIL': license.valid_until ?? '',
      CONTRACT: license.contract,
      ...fields,
    },
  };
}

export function backfillMail(connection: Connection): void {
  connection.exec(FOLLOW_OWNERS_LANGUAGE);
  draftWaitingMail(connection);
}
