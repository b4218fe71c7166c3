// The migration from schema version 1 (tdrs 1.0.0) to 2. schema.sql explains the tables and columns.
import { isoDay } from '../runtime/time.ts';
import { emailKey } from '../text/email.ts';
import type { Connection } from './connection.ts';
import { indexEverything } from './search-index.ts';

const SCHEMA_CHANGES = `
ALTER TABLE licenses DROP COLUMN is_stand_in;
ALTER TABLE licenses ADD COLUMN reminded_until TEXT;
CREATE INDEX licenses_to_remind ON licenses (provider, valid_until, reminded_until)
WHERE reminded_until IS NOT NULL AND status = 'enabled';

ALTER TABLE licenses ADD COLUMN import_digest TEXT;
CREATE UNIQUE INDEX licenses_by_import ON licenses (import_digest) WHERE import_digest IS NOT NULL;
DROP INDEX licenses_by_key;
CREATE UNIQUE INDEX licenses_by_key ON licenses (key COLLATE NOCASE);
CREATE INDEX users_with_foreign_hash ON users (provider) WHERE password_hash GLOB 'imported:*';

CREATE TABLE password_links (
  code_hash  TEXT PRIMARY KEY,
  user_id    INTEGER REFERENCES users ON DELETE CASCADE,
  license_id INTEGER REFERENCES licenses,
  proof      TEXT,
  created_at INTEGER NOT NULL,
  lifetime   INTEGER NOT NULL
) STRICT;
CREATE INDEX password_links_by_user ON password_links (user_id) WHERE user_id IS NOT NULL;
CREATE INDEX password_links_by_license ON password_links (license_id) WHERE license_id IS NOT NULL;

DROP TRIGGER user_search_insert;
DROP TRIGGER user_search_delete;
DROP TRIGGER user_search_before_update;
DROP TRIGGER user_search_after_update;
DROP TABLE user_search;
DROP VIEW user_runs;
CREATE TABLE search_texts (id INTEGER PRIMARY KEY, text TEXT NOT NULL) STRICT;
CREATE VIRTUAL TABLE search_index USING fts5 (words, content = '', tokenize = 'ascii', detail = 'none', columnsize = 0);
INSERT INTO search_index (search_index, rank) VALUES ('secure-delete', 1);
CREATE TABLE search_progress (last_entry_id INTEGER NOT NULL) STRICT;
INSERT INTO search_progress VALUES (0);

ALTER TABLE seats ADD COLUMN kind TEXT NOT NULL DEFAULT 'device' CHECK (kind IN ('device', 'reserved', 'vacated'));
ALTER TABLE depots ADD COLUMN moved_from TEXT;
ALTER TABLE history ADD COLUMN is_foreign INTEGER NOT NULL DEFAULT 0;

ALTER TABLE history ADD COLUMN previous TEXT;
CREATE INDEX users_by_age ON users (created_at);

ALTER TABLE admins ADD COLUMN role TEXT NOT NULL DEFAULT 'owner' CHECK (role IN ('owner', 'support', 'viewer'));
ALTER TABLE admins ADD COLUMN totp_secret TEXT;
ALTER TABLE admins ADD COLUMN totp_step INTEGER;
ALTER TABLE admin_sessions ADD COLUMN awaits_code INTEGER NOT NULL DEFAULT 0;
ALTER TABLE admin_sessions ADD COLUMN address TEXT NOT NULL DEFAULT '';
ALTER TABLE admin_sessions ADD COLUMN browser TEXT NOT NULL DEFAULT '';
CREATE TABLE recovery_codes (
  admin_id  INTEGER NOT NULL REFERENCES admins ON DELETE CASCADE,
  code_hash TEXT NOT NULL,
  PRIMARY KEY (admin_id, code_hash)
) STRICT, WITHOUT ROWID;

CREATE TABLE bulk_jobs (
  id         INTEGER PRIMARY KEY AUTOINCREMENT,
  provider   TEXT,
  actor      TEXT NOT NULL,
  action     TEXT NOT NULL,
  options    TEXT NOT NULL,
  total      INTEGER NOT NULL,
  done       INTEGER NOT NULL DEFAULT 0,
  skipped    INTEGER NOT NULL DEFAULT 0,
  created_at INTEGER NOT NULL
) STRICT;
CREATE TABLE bulk_targets (job_id INTEGER PRIMARY KEY REFERENCES bulk_jobs ON DELETE CASCADE, user_ids TEXT NOT NULL) STRICT;
CREATE TABLE bulk_skips (
  job_id  INTEGER NOT NULL REFERENCES bulk_jobs ON DELETE CASCADE,
  user_id INTEGER NOT NULL,
  reason  TEXT NOT NULL,
  PRIMARY KEY (job_id, user_id)
) STRICT, WITHOUT ROWID;

ALTER TABLE users ADD COLUMN is_bounce_ours INTEGER NOT NULL DEFAULT 0;
ALTER TABLE outbox ADD COLUMN refused_at INTEGER;
ALTER TABLE outbox ADD COLUMN refused_for INTEGER NOT NULL DEFAULT 0;
CREATE TABLE lane_pauses (lane TEXT PRIMARY KEY, since INTEGER NOT NULL, until INTEGER) STRICT;

ALTER TABLE request_log ADD COLUMN user_id INTEGER REFERENCES users ON DELETE CASCADE;
CREATE INDEX request_log_by_user ON request_log (user_id) WHERE user_id IS NOT NULL;
CREATE INDEX devices_by_license ON devices (license_id);
CREATE INDEX history_of_terms ON history (license_id)
WHERE license_id IS NOT NULL AND type NOT IN ('license.assigned', 'license.seat_taken', 'license.seat_freed');
ALTER TABLE request_log ADD COLUMN key_name TEXT NOT NULL DEFAULT '';
CREATE TABLE erasures (user_id INTEGER PRIMARY KEY, name_digests TEXT NOT NULL, created_at INTEGER NOT NULL) STRICT;

ALTER TABLE referrals RENAME TO old_referrals;
CREATE TABLE referrals (
  invited_id INTEGER NOT NULL REFERENCES users ON DELETE CASCADE,
  inviter_id INTEGER REFERENCES users ON DELETE SET NULL,
  created_at INTEGER NOT NULL,
  is_foreign INTEGER NOT NULL DEFAULT 0,
  PRIMARY KEY (invited_id, is_foreign)
) STRICT, WITHOUT ROWID;
INSERT INTO referrals (invited_id, inviter_id, created_at) SELECT * FROM old_referrals;
DROP TABLE old_referrals;
CREATE INDEX referrals_by_inviter ON referrals (inviter_id);

CREATE TABLE stored_replies (
  id          INTEGER PRIMARY KEY,
  key_hash    TEXT NOT NULL,
  fingerprint TEXT NOT NULL,
  user_id     INTEGER REFERENCES users ON DELETE CASCADE,
  created_at  INTEGER NOT NULL,
  reply       TEXT NOT NULL
) STRICT;
CREATE UNIQUE INDEX stored_replies_by_key ON stored_replies (key_hash);
CREATE INDEX stored_replies_by_user ON stored_replies (user_id) WHERE user_id IS NOT NULL;
CREATE INDEX stored_replies_by_age ON stored_replies (created_at);
`;

/** Reminders start from the day on which the last day was set. A licence that has expired gets none. */
const ARM_REMINDERS = `UPDATE licenses SET reminded_until = date(coalesce(
    (SELECT max(at) FROM history WHERE license_id = licenses.id AND details ->> 'validuntil' IS NOT NULL), created_at
  ) / 1000, 'unixepoch')
  WHERE valid_until >= ?`;

const MARK_FOREIGN_REFERRALS = `UPDATE referrals SET is_foreign = 1
  WHERE (SELECT provider FROM users WHERE id = inviter_id) <> (SELECT provider FROM users WHERE id = invited_id)`;

const MARK_OUR_BOUNCES = `UPDATE users SET is_bounce_ours = 1 WHERE mailbounced AND id IN (SELECT user_id FROM (
    SELECT user_id, actor, max(id) FROM history
    WHERE type = 'user.changed' AND details ->> 'mailbounced' IS NOT NULL GROUP BY user_id
  ) WHERE actor = 'mail server')`;

/** For `tdrs check`, which looks at what 1.0.0 did. */
const NOTE_LAST_ENTRY = "INSERT INTO notes SELECT 'last_entry_of_version_1', id FROM history ORDER BY id DESC LIMIT 1";

/** 1.0.0 left traces of removed users in the file. */
const NOTE_TRACES =
  "REPLACE INTO notes SELECT 'files_hold_traces', 'yes' FROM history WHERE type = 'user.removed' LIMIT 1";

/** 1.0.0 compared domains like names. Two users may now have one key, which `tdrs check` reports. */
const REKEY_ADDRESSES = `
UPDATE users SET email_key = email_key_of(email) WHERE length(email) <> octet_length(email) OR email LIKE '%xn--%';
UPDATE outbox SET recipient_key = email_key_of(recipient) WHERE kind = 'mail'`;

export const version2 = {
  migrate(connection: Connection): void {
    connection.exec(SCHEMA_CHANGES);
  },
  upgradeRow<Value>(_table: string, { is_stand_in: _, ...row }: Record<string, Value>): Record<string, Value> {
    return row;
  },
  backfill(connection: Connection, now: number): void {
    connection.prepare(ARM_REMINDERS).run(isoDay(now));
    connection.exec(MARK_FOREIGN_REFERRALS).exec(MARK_OUR_BOUNCES).exec(NOTE_LAST_ENTRY).exec(NOTE_TRACES);
    connection.function('email_key_of', (address) => emailKey(String(address))).exec(REKEY_ADDRESSES);
    indexEverything(connection);
  },
};
