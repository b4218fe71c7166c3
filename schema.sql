-- The whole current schema of tdrs.db. A new database is made from this file.
--
-- Times are Unix milliseconds. A column named *_key holds its neighbour folded by Unicode rules, because NOCASE folds
-- only ASCII; in an address, the domain is folded by IDNA's rules. Providers live in the configuration file, so `provider` is a bare code. AUTOINCREMENT marks the ids
-- that others see, which must never be used twice.

CREATE TABLE users (
  id                 INTEGER PRIMARY KEY AUTOINCREMENT,
  provider           TEXT NOT NULL,
  username           TEXT NOT NULL,
  username_key       TEXT NOT NULL,
  email              TEXT NOT NULL,
  email_key          TEXT NOT NULL,
  reference          TEXT NOT NULL DEFAULT '',
  auth_id            TEXT NOT NULL DEFAULT '',
  department         TEXT NOT NULL DEFAULT '',
  language           TEXT NOT NULL,
  password_hash      TEXT, -- argon2id in PHC form, or 'imported:' and another system's; NULL while no password works
  temporary_password TEXT, -- in clear, since every sendpassword must mail the same one
  activated          INTEGER NOT NULL CHECK (activated IN (0, 1)),
  disabled           INTEGER NOT NULL DEFAULT 0 CHECK (disabled IN (0, 1)),
  to_delete          INTEGER NOT NULL DEFAULT 0 CHECK (to_delete IN (0, 1)),
  keyrepository      INTEGER NOT NULL DEFAULT 0,
  newsletter         INTEGER NOT NULL DEFAULT 0,
  mailbounced        INTEGER NOT NULL DEFAULT 0,
  webportal          INTEGER NOT NULL DEFAULT 0,
  created_at         INTEGER NOT NULL,
  last_entry_id      INTEGER, -- their newest entry in history
  status             TEXT GENERATED ALWAYS AS (
    CASE WHEN to_delete THEN 'todelete' WHEN disabled THEN 'disabled' WHEN activated THEN 'activated' ELSE 'inactive' END
  ),
  is_bounce_ours     INTEGER NOT NULL DEFAULT 0, -- our mail set mailbounced, so a delivery clears it
  forgotten_digests  TEXT, -- a JSON array of hashes of what their history no longer holds, by which a removal finds it
  unactivated_since  INTEGER -- their registration or last activation mail; NULL if they were imported or once active
) STRICT;
CREATE UNIQUE INDEX users_by_username ON users (username_key);
CREATE INDEX users_by_email ON users (email_key);
CREATE UNIQUE INDEX users_by_reference ON users (reference, provider) WHERE reference <> '';
CREATE UNIQUE INDEX users_by_auth_id ON users (auth_id, provider) WHERE auth_id <> '';
CREATE INDEX users_by_provider ON users (provider);
CREATE INDEX users_by_status ON users (status);
CREATE INDEX users_by_age ON users (created_at);
CREATE INDEX users_never_active ON users (unactivated_since) WHERE unactivated_since IS NOT NULL;
CREATE INDEX users_with_foreign_hash ON users (provider) WHERE password_hash GLOB 'imported:*';

-- The search index, which is derived from users and licences; see src/db/search-index.ts. Its words are the runs of
-- five characters. SQLite's own trigrams are too common among a million users: a search would take time in proportion
-- to their number.
CREATE TABLE search_texts (id INTEGER PRIMARY KEY, text TEXT NOT NULL) STRICT; -- what the index holds
CREATE VIRTUAL TABLE search_index USING fts5 (words, content = '', tokenize = 'ascii', detail = 'none', columnsize = 0);
INSERT INTO search_index (search_index, rank) VALUES ('secure-delete', 1); -- a removed name leaves the file
CREATE TABLE search_progress (last_entry_id INTEGER NOT NULL) STRICT; -- how far it has followed the history
INSERT INTO search_progress VALUES (0);

-- A user can be referred once from another provider, and that does not use up the referral within their own.
CREATE TABLE referrals (
  invited_id INTEGER NOT NULL REFERENCES users ON DELETE CASCADE,
  inviter_id INTEGER REFERENCES users ON DELETE SET NULL,
  created_at INTEGER NOT NULL,
  is_foreign INTEGER NOT NULL DEFAULT 0, -- the inviter was another provider's user
  PRIMARY KEY (invited_id, is_foreign)
) STRICT, WITHOUT ROWID;
CREATE INDEX referrals_by_inviter ON referrals (inviter_id);

-- Deleting a licence sets its status. The only one that is ever removed is an unused free default that an import replaces.
CREATE TABLE licenses (
  id                 INTEGER PRIMARY KEY AUTOINCREMENT,
  provider           TEXT NOT NULL,
  key                TEXT NOT NULL,
  product            TEXT NOT NULL CHECK (product IN ('client', 'server')),
  type               INTEGER NOT NULL CHECK (type BETWEEN 0 AND 5),
  features           INTEGER NOT NULL, -- a sum of feature bits
  seat_limit         INTEGER NOT NULL, -- 0 is unlimited
  used               INTEGER NOT NULL DEFAULT 0, -- its seats that are not vacated, kept here to save counting
  valid_until        TEXT, -- YYYY-MM-DD, the last valid day in UTC
  status             TEXT NOT NULL DEFAULT 'enabled' CHECK (status IN ('enabled', 'disabled', 'deleted')),
  owner_id           INTEGER REFERENCES users,
  is_default         INTEGER NOT NULL DEFAULT 0, -- it is its owner's default
  reference          TEXT NOT NULL DEFAULT '',
  contract           TEXT NOT NULL DEFAULT '',
  email              TEXT NOT NULL DEFAULT '',
  language           TEXT NOT NULL DEFAULT '',
  password_hash      TEXT,
  temporary_password TEXT,
  created_at         INTEGER NOT NULL,
  reminded_until     TEXT, -- the day up to which its reminders are done; NULL if no license.expired is still to come
  import_digest      TEXT, -- of the CSV row without a key that made it, so that the row is known again
  is_paid            INTEGER NOT NULL DEFAULT 1, -- 0 for a default that we issued, until a feature is added to it
  is_provisional     INTEGER NOT NULL DEFAULT 0, -- a free default that gives way to a shared one
  CHECK (used >= 0 AND (seat_limit = 0 OR used <= seat_limit)),
  CHECK (NOT is_default OR (owner_id IS NOT NULL AND product = 'client'))
) STRICT;
CREATE UNIQUE INDEX licenses_by_key ON licenses (key COLLATE NOCASE);
CREATE UNIQUE INDEX licenses_by_import ON licenses (import_digest, provider) WHERE import_digest IS NOT NULL;
CREATE INDEX licenses_by_owner ON licenses (owner_id);
CREATE UNIQUE INDEX licenses_one_default ON licenses (owner_id) WHERE is_default = 1;
CREATE INDEX licenses_by_reference ON licenses (reference, provider) WHERE reference <> '';
CREATE INDEX licenses_by_provider ON licenses (provider);
CREATE INDEX licenses_by_status ON licenses (status) WHERE status <> 'enabled';
CREATE INDEX licenses_not_default ON licenses (is_default) WHERE is_default = 0;
CREATE INDEX licenses_paid ON licenses (is_paid) WHERE is_paid = 1;
CREATE INDEX licenses_by_expiry ON licenses (valid_until) WHERE valid_until IS NOT NULL;
CREATE INDEX licenses_to_remind ON licenses (provider, valid_until, reminded_until)
WHERE reminded_until IS NOT NULL AND status = 'enabled';

-- A user's place on a licence. Ids give the order in which seats were taken. The kinds:
--   device    it lasts while one of the user's devices can use the licence
--   reserved  the user keeps the seat with or without a device
--   vacated   their last device with the licence is gone; the seat is free, but their next device takes it again
CREATE TABLE seats (
  id          INTEGER PRIMARY KEY,
  license_id  INTEGER NOT NULL REFERENCES licenses,
  user_id     INTEGER NOT NULL REFERENCES users,
  created_at  INTEGER NOT NULL,
  kind        TEXT NOT NULL DEFAULT 'device' CHECK (kind IN ('device', 'reserved', 'vacated')),
  left_out    TEXT NOT NULL DEFAULT '[]', -- a JSON array of the user's devices that a <devicelist> did not name
  is_stand_in INTEGER NOT NULL DEFAULT 0 -- on a default, and taken only because the user's other seats did not serve
) STRICT;
CREATE UNIQUE INDEX seats_by_user ON seats (user_id, license_id);
CREATE INDEX seats_by_license ON seats (license_id);

-- Users who may need a seat on their default. Each waits for a licence to have room, or with NULL for their turn.
CREATE TABLE seat_queue (
  user_id    INTEGER PRIMARY KEY REFERENCES users ON DELETE CASCADE,
  license_id INTEGER REFERENCES licenses
) STRICT;
CREATE INDEX seat_queue_by_license ON seat_queue (license_id);

CREATE TABLE devices (
  id         INTEGER PRIMARY KEY AUTOINCREMENT,
  user_id    INTEGER NOT NULL REFERENCES users ON DELETE CASCADE,
  status     TEXT NOT NULL CHECK (status IN ('inactive', 'activated', 'towipe', 'wiped')),
  license_id INTEGER REFERENCES licenses, -- the licence that the shop put on it, while its user has that seat
  name       TEXT NOT NULL DEFAULT '',
  platform   TEXT NOT NULL DEFAULT '',
  version    TEXT NOT NULL DEFAULT '',
  created_at INTEGER NOT NULL,
  active_at  INTEGER NOT NULL
) STRICT;
CREATE INDEX devices_by_user ON devices (user_id);
CREATE INDEX devices_by_license ON devices (license_id); -- or removing a licence would read every device

-- The codes that mail carries. A used code stays, so that its page can say "already done".
CREATE TABLE codes (
  code       TEXT PRIMARY KEY,
  purpose    TEXT NOT NULL CHECK (purpose IN ('activateuser', 'confirmnewemail', 'confirmuserdelete', 'activateclient')),
  user_id    INTEGER REFERENCES users ON DELETE CASCADE, -- NULL once the code has deleted its user
  device_id  INTEGER REFERENCES devices ON DELETE CASCADE,
  new_email  TEXT,
  created_at INTEGER NOT NULL, -- when its mail was last queued, shown for the first time or delivered
  used_at    INTEGER
) STRICT, WITHOUT ROWID;
CREATE INDEX codes_by_user ON codes (user_id);
CREATE INDEX codes_unused ON codes (created_at) WHERE used_at IS NULL;
CREATE INDEX codes_by_device ON codes (device_id) WHERE device_id IS NOT NULL;

-- Codes that stopped working unused, so that their page can say why.
CREATE TABLE ended_codes (
  code     TEXT PRIMARY KEY,
  purpose  TEXT NOT NULL,
  user_id  INTEGER NOT NULL REFERENCES users ON DELETE CASCADE,
  reason   TEXT NOT NULL,
  ended_at INTEGER NOT NULL
) STRICT, WITHOUT ROWID;
CREATE INDEX ended_codes_by_user ON ended_codes (user_id);

-- Mailed links that set the password of a user or a licence.
CREATE TABLE password_links (
  code_hash  TEXT PRIMARY KEY,
  user_id    INTEGER REFERENCES users ON DELETE CASCADE,
  license_id INTEGER REFERENCES licenses,
  proof      TEXT, -- a hash of the code and the temporary password, with which the link ends; NULL once it is used
  created_at INTEGER NOT NULL, -- as in codes
  lifetime   INTEGER NOT NULL
) STRICT;
CREATE INDEX password_links_by_user ON password_links (user_id) WHERE user_id IS NOT NULL;
CREATE INDEX password_links_by_license ON password_links (license_id) WHERE license_id IS NOT NULL;

-- Wrong passwords, for the lock-out. A subject is 'user:12', 'user:12:temporary', 'license:3', 'key:…' or 'console:…'.
CREATE TABLE failed_attempts (
  id      INTEGER PRIMARY KEY,
  subject TEXT NOT NULL,
  at      INTEGER NOT NULL
) STRICT;
CREATE INDEX failed_attempts_by_subject ON failed_attempts (subject, at);

-- Several users of one provider may list the same depot.
CREATE TABLE depots (
  id            INTEGER PRIMARY KEY,
  user_id       INTEGER NOT NULL REFERENCES users ON DELETE CASCADE,
  identity      TEXT NOT NULL, -- host and id when both are known, else the document's hash
  host_url      TEXT NOT NULL,
  depot_id      TEXT NOT NULL,
  is_default    INTEGER NOT NULL,
  created_at    INTEGER NOT NULL,
  document_hash TEXT NOT NULL,
  document      TEXT NOT NULL,
  moved_from    TEXT -- the provider that listed it, if its user has been moved since
) STRICT;
CREATE INDEX depots_by_user ON depots (user_id);
CREATE INDEX depots_by_identity ON depots (identity);
CREATE INDEX depots_by_document ON depots (document_hash);

-- Invitations, which each device of each recipient fetches with polldevice. One goes with its last recipient.
CREATE TABLE messages (
  id             INTEGER PRIMARY KEY AUTOINCREMENT,
  sender_id      INTEGER REFERENCES users ON DELETE SET NULL,
  type           TEXT NOT NULL CHECK (type IN ('INV_TYPE_CREATEDEPOT', 'INV_TYPE_DELETEDEPOT')),
  depot_identity TEXT NOT NULL,
  created_at     INTEGER NOT NULL,
  invitation     TEXT NOT NULL
) STRICT;
CREATE INDEX messages_by_sender ON messages (sender_id);

CREATE TABLE message_recipients (
  user_id    INTEGER NOT NULL REFERENCES users ON DELETE CASCADE,
  message_id INTEGER NOT NULL REFERENCES messages,
  PRIMARY KEY (user_id, message_id)
) STRICT, WITHOUT ROWID;
CREATE INDEX message_recipients_by_message ON message_recipients (message_id);
CREATE TRIGGER messages_without_recipients AFTER DELETE ON message_recipients BEGIN
  DELETE FROM messages
  WHERE id = old.message_id AND NOT EXISTS (SELECT 1 FROM message_recipients WHERE message_id = old.message_id);
END;

-- Every change. It names users by id and outlives them. `details` describes no other person than `user_id`, and in a
-- licence's entry none at all.
--
-- A user's entries form a chain from users.last_entry_id. An index on user_id would make each change write a second
-- page at a random place, which took a quarter of its time.
CREATE TABLE history (
  id          INTEGER PRIMARY KEY,
  at          INTEGER NOT NULL,
  provider    TEXT NOT NULL,
  type        TEXT NOT NULL,
  actor       TEXT NOT NULL,
  user_id     INTEGER,
  previous_id INTEGER, -- that user's entry before this one
  license_id  INTEGER,
  change_id   TEXT NOT NULL DEFAULT '',
  details     TEXT NOT NULL, -- a JSON object
  is_foreign  INTEGER NOT NULL DEFAULT 0, -- the actor acted for another provider, and is hidden from this one
  previous    TEXT -- for the details that replace a value, a JSON object of the old ones
) STRICT;
CREATE INDEX history_by_license ON history (license_id) WHERE license_id IS NOT NULL;
CREATE INDEX history_by_provider ON history (provider);
-- A licence's own changes, which would otherwise have to be found among those of all its seats.
CREATE INDEX history_of_terms ON history (license_id)
WHERE license_id IS NOT NULL AND type NOT IN ('license.assigned', 'license.seat_taken', 'license.seat_freed');

-- Mail and webhooks, queued in the transaction of the change that causes them.
CREATE TABLE outbox (
  id              INTEGER PRIMARY KEY AUTOINCREMENT,
  kind            TEXT NOT NULL CHECK (kind IN ('mail', 'webhook')),
  lane            TEXT NOT NULL, -- 'mail' or a webhook's URL; lanes do not wait for each other
  provider        TEXT NOT NULL,
  user_id         INTEGER REFERENCES users ON DELETE CASCADE, -- whose mail this is
  mentioned_id    INTEGER REFERENCES users ON DELETE CASCADE, -- a user whom it names, but does not go to
  message_id      TEXT NOT NULL, -- the same on every attempt
  topic           TEXT NOT NULL, -- the template's name or the event's type
  sender          TEXT NOT NULL DEFAULT '', -- empty for the provider's usual one
  recipient       TEXT NOT NULL DEFAULT '',
  recipient_key   TEXT NOT NULL DEFAULT '',
  subject         TEXT NOT NULL DEFAULT '', -- for a webhook, its event's sequence
  body            TEXT NOT NULL, -- erased on delivery; empty if there is a draft
  status          TEXT NOT NULL DEFAULT 'queued' CHECK (status IN ('queued', 'delivered', 'failed', 'skipped')),
  attempts        INTEGER NOT NULL DEFAULT 0,
  last_error      TEXT NOT NULL DEFAULT '',
  created_at      INTEGER NOT NULL,
  next_attempt_at INTEGER NOT NULL,
  finished_at     INTEGER,
  refused_at      INTEGER, -- when the last attempt was, if the mail server refused it
  refused_for     INTEGER NOT NULL DEFAULT 0, -- the milliseconds between such attempts, summed
  draft           TEXT, -- JSON: what the text of mail is made from when it leaves; erased on delivery
  code            TEXT, -- the secret in its link; erased on delivery
  is_shown        INTEGER NOT NULL DEFAULT 0, -- the console, a verb or the sandbox has shown that link
  priority        INTEGER NOT NULL DEFAULT 0 CHECK (priority BETWEEN 0 AND 3) -- the lowest leaves first
) STRICT;
-- The last two columns let the mail of a paused sender be passed over without reading it.
CREATE INDEX outbox_due ON outbox (lane, priority, next_attempt_at, id, provider, sender) WHERE status = 'queued';
CREATE INDEX outbox_by_status ON outbox (kind, status);
CREATE INDEX outbox_finished ON outbox (finished_at) WHERE finished_at IS NOT NULL;
CREATE INDEX outbox_by_kind ON outbox (kind);
CREATE INDEX outbox_by_user ON outbox (user_id) WHERE user_id IS NOT NULL;
CREATE INDEX outbox_by_mentioned ON outbox (mentioned_id) WHERE mentioned_id IS NOT NULL;
CREATE INDEX outbox_by_recipient ON outbox (recipient_key);

-- Receivers of webhooks that have asked for a pause, and mail that waits because the mail server refuses it.
CREATE TABLE lane_pauses (
  lane     TEXT PRIMARY KEY, -- for one sender's mail, 'mail', a space and a hash of the address
  since    INTEGER NOT NULL,
  until    INTEGER, -- NULL lasts until the operator retries
  entry_id INTEGER -- the entry in outbox that was refused
) STRICT;

-- A provider's own versions of the built-in mail templates.
CREATE TABLE templates (
  provider TEXT NOT NULL,
  name     TEXT NOT NULL,
  language TEXT NOT NULL,
  subject  TEXT NOT NULL,
  body     TEXT NOT NULL,
  PRIMARY KEY (provider, name, language)
) STRICT, WITHOUT ROWID;

-- Recent API calls, with secrets masked, of providers that set API_REQUEST_LOGGING.
CREATE TABLE request_log (
  id       INTEGER PRIMARY KEY,
  at       INTEGER NOT NULL,
  provider TEXT NOT NULL, -- empty when the address belongs to none
  address  TEXT NOT NULL,
  command  TEXT NOT NULL,
  code     INTEGER NOT NULL, -- 0, or the exception's code
  reason   TEXT NOT NULL,
  request  TEXT NOT NULL,
  reply    TEXT NOT NULL,
  user_id  INTEGER REFERENCES users ON DELETE CASCADE, -- the user whom it is about
  key_name TEXT NOT NULL DEFAULT ''
) STRICT;
CREATE INDEX request_log_by_user ON request_log (user_id) WHERE user_id IS NOT NULL;

-- Removed users whom the request log and waiting webhooks may still mention. A row goes within a minute.
CREATE TABLE erasures (
  user_id      INTEGER PRIMARY KEY,
  name_digests TEXT NOT NULL, -- a JSON array of hashes of their names and addresses
  created_at   INTEGER NOT NULL
) STRICT;

-- The replies to calls that carried an idempotency key.
CREATE TABLE stored_replies (
  id          INTEGER PRIMARY KEY,
  key_hash    TEXT NOT NULL, -- of the provider and the key
  fingerprint TEXT NOT NULL, -- of the call's tags; with a password, argon2id and then a hash of the other tags
  user_id     INTEGER REFERENCES users ON DELETE CASCADE, -- the user whom the call named
  created_at  INTEGER NOT NULL,
  reply       TEXT NOT NULL -- its tags, as JSON
) STRICT;
CREATE UNIQUE INDEX stored_replies_by_key ON stored_replies (key_hash);
CREATE INDEX stored_replies_by_user ON stored_replies (user_id) WHERE user_id IS NOT NULL;
CREATE INDEX stored_replies_by_age ON stored_replies (created_at);

-- What `tdrs provider rename` has done. Hashes that were made before `until` hold `code`, and are now `provider`'s.
CREATE TABLE former_codes (
  id       INTEGER PRIMARY KEY,
  code     TEXT NOT NULL,
  provider TEXT NOT NULL,
  until    INTEGER NOT NULL
) STRICT;

-- Running counts, so that the overview costs the same at any size. `name` is a user status, a day (for the
-- registrations on it), 'licenses', 'seats used', 'seats offered', or 'devices' and a month (for those active in it).
CREATE TABLE tallies (
  name     TEXT NOT NULL,
  provider TEXT NOT NULL,
  amount   INTEGER NOT NULL,
  PRIMARY KEY (name, provider)
) STRICT, WITHOUT ROWID;
CREATE TRIGGER tally_new_user AFTER INSERT ON users BEGIN
  INSERT INTO tallies VALUES (new.status, new.provider, 1), (date(new.created_at / 1000, 'unixepoch'), new.provider, 1)
  ON CONFLICT DO UPDATE SET amount = amount + excluded.amount;
END;
CREATE TRIGGER tally_changed_user AFTER UPDATE OF provider, activated, disabled, to_delete ON users BEGIN
  INSERT INTO tallies VALUES (old.status, old.provider, -1), (new.status, new.provider, 1)
  ON CONFLICT DO UPDATE SET amount = amount + excluded.amount;
END;
CREATE TRIGGER tally_removed_user AFTER DELETE ON users BEGIN
  UPDATE tallies SET amount = amount - 1 WHERE name = old.status AND provider = old.provider;
END;
CREATE TRIGGER tally_new_license AFTER INSERT ON licenses BEGIN
  INSERT INTO tallies VALUES
    ('licenses', new.provider, 1),
    ('seats used', new.provider, (new.status = 'enabled') * new.used),
    ('seats offered', new.provider, (new.status = 'enabled') * max(new.seat_limit, new.used))
  ON CONFLICT DO UPDATE SET amount = amount + excluded.amount;
END;
CREATE TRIGGER tally_removed_license AFTER DELETE ON licenses BEGIN
  UPDATE tallies SET amount = amount - 1 WHERE name = 'licenses' AND provider = old.provider;
END;
CREATE TRIGGER tally_changed_license AFTER UPDATE OF used, seat_limit, status ON licenses BEGIN
  INSERT INTO tallies VALUES
    ('seats used', new.provider, (new.status = 'enabled') * new.used - (old.status = 'enabled') * old.used),
    ('seats offered', new.provider,
      (new.status = 'enabled') * max(new.seat_limit, new.used) - (old.status = 'enabled') * max(old.seat_limit, old.used))
  ON CONFLICT DO UPDATE SET amount = amount + excluded.amount;
END;
CREATE TRIGGER tally_new_device AFTER INSERT ON devices BEGIN
  INSERT INTO tallies SELECT strftime('devices %Y-%m', new.active_at / 1000, 'unixepoch'), provider, 1 FROM users WHERE id = new.user_id
  ON CONFLICT DO UPDATE SET amount = amount + 1;
END;
CREATE TRIGGER tally_active_device AFTER UPDATE OF active_at ON devices
WHEN strftime('%Y-%m', new.active_at / 1000, 'unixepoch') <> strftime('%Y-%m', old.active_at / 1000, 'unixepoch') BEGIN
  INSERT INTO tallies SELECT strftime('devices %Y-%m', new.active_at / 1000, 'unixepoch'), provider, 1 FROM users WHERE id = new.user_id
  ON CONFLICT DO UPDATE SET amount = amount + 1;
END;

-- What a paid licence was before its first change in a month, or when it became paid. Reports compare it with the end.
CREATE TABLE opening_terms (
  month       TEXT NOT NULL, -- YYYY-MM
  license_id  INTEGER NOT NULL REFERENCES licenses,
  paid_since  TEXT, -- the day, if that is in this month
  status      TEXT NOT NULL,
  valid_until TEXT,
  features    INTEGER NOT NULL,
  seat_limit  INTEGER NOT NULL,
  PRIMARY KEY (month, license_id)
) STRICT, WITHOUT ROWID;
CREATE INDEX opening_terms_by_license ON opening_terms (license_id); -- or removing a licence would read them all

-- The counts of the months that have ended; see src/registry/months/figures.ts. Rows that are alike add up.
CREATE TABLE month_figures (
  id        INTEGER PRIMARY KEY,
  month     TEXT NOT NULL,
  provider  TEXT NOT NULL,
  figure    TEXT NOT NULL,
  product   TEXT, -- this and the next two are NULL for users and devices
  type      INTEGER,
  features  INTEGER,
  amount    INTEGER NOT NULL,
  seats     INTEGER NOT NULL,
  unlimited INTEGER NOT NULL, -- licences that are in `amount`, but add nothing to `seats`
  used      INTEGER NOT NULL,
  ids       TEXT NOT NULL -- a JSON array of the licences; for users and devices, of the highest id given out
) STRICT;
CREATE INDEX month_figures_by_month ON month_figures (month);

CREATE TABLE admins (
  id            INTEGER PRIMARY KEY AUTOINCREMENT,
  name          TEXT NOT NULL,
  name_key      TEXT NOT NULL UNIQUE,
  provider      TEXT, -- NULL sees every provider
  password_hash TEXT NOT NULL,
  created_at    INTEGER NOT NULL,
  role          TEXT NOT NULL DEFAULT 'owner' CHECK (role IN ('owner', 'support', 'viewer')),
  totp_secret   TEXT, -- in Base32; NULL without a second factor
  totp_step     INTEGER -- the time step of the last code that was used
) STRICT;

CREATE TABLE recovery_codes (
  admin_id  INTEGER NOT NULL REFERENCES admins ON DELETE CASCADE,
  code_hash TEXT NOT NULL,
  PRIMARY KEY (admin_id, code_hash)
) STRICT, WITHOUT ROWID;

CREATE TABLE admin_sessions (
  token_hash TEXT PRIMARY KEY,
  admin_id   INTEGER NOT NULL REFERENCES admins ON DELETE CASCADE,
  expires_at INTEGER NOT NULL,
  awaits_code INTEGER NOT NULL DEFAULT 0, -- the password was right, and the second factor is still to come
  address    TEXT NOT NULL DEFAULT '',
  browser    TEXT NOT NULL DEFAULT ''
) STRICT, WITHOUT ROWID;

-- The console's actions on many users. The counts change in the same transaction as the users.
CREATE TABLE bulk_jobs (
  id         INTEGER PRIMARY KEY AUTOINCREMENT,
  provider   TEXT, -- to which its admin was confined
  actor      TEXT NOT NULL,
  action     TEXT NOT NULL,
  options    TEXT NOT NULL, -- a JSON object
  total      INTEGER NOT NULL,
  done       INTEGER NOT NULL DEFAULT 0,
  skipped    INTEGER NOT NULL DEFAULT 0,
  created_at INTEGER NOT NULL,
  undo_until INTEGER -- until when its admin may undo it
) STRICT;
CREATE TABLE bulk_targets (
  job_id   INTEGER PRIMARY KEY REFERENCES bulk_jobs ON DELETE CASCADE,
  user_ids TEXT NOT NULL -- a JSON array
) STRICT;
CREATE TABLE bulk_skips (
  job_id  INTEGER NOT NULL REFERENCES bulk_jobs ON DELETE CASCADE,
  user_id INTEGER NOT NULL,
  reason  TEXT NOT NULL,
  PRIMARY KEY (job_id, user_id)
) STRICT, WITHOUT ROWID;
CREATE INDEX bulk_jobs_to_undo ON bulk_jobs (undo_until) WHERE undo_until IS NOT NULL;

-- What Undo would give back to each user. A change of one user is a job of one.
CREATE TABLE undo_steps (
  job_id       INTEGER NOT NULL REFERENCES bulk_jobs ON DELETE CASCADE,
  user_id      INTEGER NOT NULL REFERENCES users ON DELETE CASCADE,
  former       TEXT NOT NULL, -- a JSON object
  overtaken_by INTEGER NOT NULL DEFAULT 0, -- how many later commands have addressed the user, and still stand
  PRIMARY KEY (user_id, job_id)
) STRICT, WITHOUT ROWID;
CREATE INDEX undo_steps_by_job ON undo_steps (job_id);

-- What the server notes about itself, such as a failed backup.
CREATE TABLE notes (
  name  TEXT PRIMARY KEY,
  value TEXT NOT NULL
) STRICT;
