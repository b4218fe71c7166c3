// The migration from schema version 2 (tdrs 1.1.0) to 3. schema.sql explains the tables and columns.

import { type Config, providerOf } from '../config/config.ts';
import { isoDay } from '../runtime/time.ts';
import { emailKey } from '../text/email.ts';
import type { Connection } from './connection.ts';
import { backfillConsole, CONSOLE_SCHEMA_CHANGES } from './version-3-console.ts';
import { backfillMail, MAIL_SCHEMA_CHANGES } from './version-3-mail.ts';

const SCHEMA_CHANGES = `
ALTER TABLE licenses ADD COLUMN is_paid INTEGER NOT NULL DEFAULT 1;
ALTER TABLE licenses ADD COLUMN is_provisional INTEGER NOT NULL DEFAULT 0;
DROP INDEX licenses_by_import;
CREATE UNIQUE INDEX licenses_by_import ON licenses (import_digest, provider) WHERE import_digest IS NOT NULL;

ALTER TABLE seats ADD COLUMN left_out TEXT NOT NULL DEFAULT '[]';
ALTER TABLE seats ADD COLUMN is_stand_in INTEGER NOT NULL DEFAULT 0;
CREATE TABLE seat_queue (
  user_id    INTEGER PRIMARY KEY REFERENCES users ON DELETE CASCADE,
  license_id INTEGER REFERENCES licenses
) STRICT;
CREATE INDEX seat_queue_by_license ON seat_queue (license_id);

ALTER TABLE users ADD COLUMN forgotten_digests TEXT;
ALTER TABLE users ADD COLUMN unactivated_since INTEGER;
CREATE INDEX users_never_active ON users (unactivated_since) WHERE unactivated_since IS NOT NULL;
CREATE INDEX codes_unused ON codes (created_at) WHERE used_at IS NULL;

CREATE TABLE former_codes (id INTEGER PRIMARY KEY, code TEXT NOT NULL, provider TEXT NOT NULL, until INTEGER NOT NULL) STRICT;

DROP TRIGGER tally_new_license;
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
`;

const COUNT_LICENSES = "REPLACE INTO tallies SELECT 'licenses', provider, count(*) FROM licenses GROUP BY provider";

const IS_OF_TERMS = "type NOT IN ('license.assigned', 'license.seat_taken', 'license.seat_freed')";

/**
 * No entry says that we issued a licence, so it must have begun with the terms of a free default. If its features are
 * neither today's free ones nor the built-in 3, it must also have come with its user, or with their device. In doubt
 * it counts as paid. In 1.1.0, one that was sold began with its owner's language, and one that was issued with none.
 * 1.0.0 noted fewer terms, so for its entries the row decides.
 */
const MARK_FREE = `UPDATE licenses SET is_paid = 0 FROM history AS made
  WHERE made.license_id = licenses.id AND made.type = 'license.created' AND made.user_id IS NOT NULL
    AND made.change_id = '' AND import_digest IS NULL AND key GLOB licenses.provider || '-????-????-????'
    AND made.details ->> 'product' = 'client' AND made.details ->> 'type' = 0 AND made.details ->> 'limit' = 1
    AND coalesce(
      made.details ->> 'isdefault' AND made.details ->> 'validuntil' IS NULL AND made.details ->> 'contract' = ''
        AND iif(made.details ->> 'isdefault' IS NULL, NULL, '' = coalesce((SELECT previous ->> 'language' FROM history
          WHERE license_id = licenses.id AND ${IS_OF_TERMS} AND previous ->> 'language' IS NOT NULL ORDER BY id), language)),
      valid_until IS NULL AND contract = '')
    AND (
      made.details ->> 'features' IN (3, free_features_of(licenses.provider))
      OR created_at % 1000 <> 0 AND created_at = (SELECT created_at FROM users WHERE id = made.user_id)
      OR (SELECT group_concat(type, ' ' ORDER BY id) || ' ' FROM history
        WHERE id BETWEEN made.id - 1 AND made.id + 2 AND user_id = made.user_id)
        GLOB 'device.* license.created license.seat_taken *'
        AND NOT EXISTS (SELECT 1 FROM history WHERE id = made.id + 2 AND type = 'license.assigned'))`;

/** 16 is Restricted. */
const MARK_UPGRADED = `UPDATE licenses SET is_paid = 1 WHERE NOT is_paid AND id IN (SELECT license_id FROM (
    SELECT license_id, details ->> 'features' AS features,
      lag(details ->> 'features') OVER (PARTITION BY license_id ORDER BY id) AS former
    FROM history WHERE details ->> 'features' IS NOT NULL
      AND license_id IN (SELECT license_id FROM history WHERE type = 'license.changed' AND details ->> 'features' IS NOT NULL)
  ) WHERE features & ~former & ~16)`;

/** For a DEFAULT_LICENSEKEY that names nothing: the untouched free defaults that were issued since it does. */
const MARK_PROVISIONAL = `UPDATE licenses SET is_provisional = 1 WHERE provider = :code AND is_default AND NOT is_paid
  AND NOT EXISTS (SELECT 1 FROM licenses WHERE key = :key COLLATE NOCASE AND provider = :code AND product = 'client' AND status <> 'deleted')
  AND NOT EXISTS (SELECT 1 FROM history WHERE license_id = licenses.id AND ${IS_OF_TERMS} AND (
    type = 'license.changed' AND details ->> 'features' IS NOT NULL
    OR id < (SELECT max(id) FROM history WHERE details ->> 'status' = 'deleted' AND ${IS_OF_TERMS}
      AND license_id = (SELECT id FROM licenses WHERE key = :key COLLATE NOCASE))))`;

/** Until now, each device had a licence stored. It stays only where the shop chose it, and has not lost the seat since. */
const KEEP_SHOPS_CHOICES = `
CREATE TEMP TABLE assignments (user_id INTEGER, license_id INTEGER, entry INTEGER, devices TEXT, PRIMARY KEY (user_id, license_id, entry));
INSERT INTO assignments SELECT user_id, license_id, id, details -> 'devices' FROM history
  WHERE type = 'license.assigned' AND user_id IS NOT NULL;
CREATE TEMP TABLE chosen (device_id INTEGER PRIMARY KEY, license_id INTEGER, entry INTEGER);
INSERT INTO chosen SELECT value, license_id, max(entry) FROM assignments, json_each(devices) GROUP BY value;
DELETE FROM chosen WHERE device_id IN (
  SELECT devices.id FROM history CROSS JOIN devices ON devices.user_id = history.user_id CROSS JOIN chosen ON device_id = devices.id
  WHERE type = 'license.seat_freed' AND history.license_id = chosen.license_id AND history.id > entry);

CREATE TEMP TABLE arrivals (device_id INTEGER PRIMARY KEY, entry INTEGER);
INSERT OR IGNORE INTO arrivals SELECT details ->> 'deviceid', id FROM history
  WHERE type = 'device.registered' AND details ->> 'deviceid' IS NOT NULL AND user_id IN (SELECT user_id FROM assignments);
UPDATE seats SET left_out = (
    SELECT json_group_array(devices.id) FROM devices CROSS JOIN arrivals ON device_id = devices.id
    WHERE devices.user_id = seats.user_id AND status <> 'wiped' AND devices.license_id IS NOT seats.license_id
      AND arrivals.entry < latest.entry AND devices.id NOT IN (SELECT value FROM json_each(latest.named)))
  FROM (SELECT user_id, license_id, max(entry) AS entry, devices AS named FROM assignments GROUP BY user_id, license_id) AS latest
  WHERE latest.user_id = seats.user_id AND latest.license_id = seats.license_id;

UPDATE devices SET license_id = NULL WHERE license_id IS NOT (SELECT license_id FROM chosen WHERE device_id = devices.id);
DROP TABLE assignments;
DROP TABLE chosen;
DROP TABLE arrivals;`;

/** The server then gives each the seat that they are owed on their own default. It notices a shared one by itself. */
const QUEUE_USERS = `REPLACE INTO seat_queue (user_id) SELECT owner_id FROM licenses WHERE is_default AND is_paid
  UNION SELECT user_id FROM seats GROUP BY user_id HAVING count(*) > 1`;

/** Renewing 9999-12-31 stored a year of five digits, which begins with a sign. */
const REPAIR_LAST_DAYS = "UPDATE licenses SET valid_until = '9999-12-31' WHERE valid_until GLOB '+*'";

/** No reminder in the first half of a term, which began when the last day was set. Not for yearly ones, which an import may bring late. */
const SKIP_EARLY_REMINDERS = `UPDATE licenses SET reminded_until = max(reminded_until, (
    SELECT date(start, format('%+d days', ceil((julianday(valid_until) - julianday(start)) / 2) - 1)) FROM (
      SELECT date(coalesce(max(at), licenses.created_at) / 1000, 'unixepoch') AS start FROM history
      WHERE license_id = licenses.id AND ${IS_OF_TERMS} AND history.type = 'license.changed' AND details ->> 'validuntil' IS NOT NULL)))
  WHERE reminded_until IS NOT NULL AND valid_until >= ? AND julianday(valid_until) IS NOT NULL AND type NOT IN (3, 5)`;

const WITHDRAW_DELETED_OFFERS = `DELETE FROM message_recipients AS offered WHERE EXISTS (
    SELECT 1 FROM messages AS offer, message_recipients AS told JOIN messages AS deletion ON deletion.id = told.message_id
    WHERE offer.id = offered.message_id AND offer.type = 'INV_TYPE_CREATEDEPOT' AND told.user_id = offered.user_id
      AND deletion.id > offer.id AND deletion.type = 'INV_TYPE_DELETEDEPOT' AND deletion.depot_identity = offer.depot_identity)`;

/** Only those whom a call registered: the history does not tell the console's form from its import. */
const MARK_NEVER_ACTIVE = `UPDATE users SET unactivated_since = mailed FROM (
    SELECT user_id, max(at) AS mailed FROM history
    WHERE +user_id IN (SELECT id FROM users WHERE NOT activated)
      AND type IN ('user.registered', 'user.activation_sent', 'device.registered', 'user.activated', 'user.deactivated')
    GROUP BY user_id
    HAVING max(type = 'user.registered' AND actor GLOB 'api *') AND NOT max(type IN ('user.activated', 'user.deactivated'))
  ) WHERE id = user_id;
UPDATE codes SET created_at = max(created_at, mailed) FROM (
    SELECT user_id AS id, max(at) AS mailed FROM history WHERE type = 'user.activation_sent' GROUP BY user_id
  ) WHERE id = user_id AND purpose = 'activateuser' AND used_at IS NULL`;

/** weiß@ had the key of weiss@. */
const REKEY_ADDRESSES = `
UPDATE users SET email_key = email_key_of(email) WHERE length(email) <> octet_length(email);
UPDATE outbox SET recipient_key = email_key_of(recipient) WHERE length(recipient) <> octet_length(recipient)`;

export const version3 = {
  migrate(connection: Connection): void {
    connection.exec(SCHEMA_CHANGES).exec(MAIL_SCHEMA_CHANGES).exec(CONSOLE_SCHEMA_CHANGES);
  },
  backfill(connection: Connection, now: number, config: Config): void {
    connection.function('free_features_of', (code) => providerOf(config, String(code)).DEFAULT_FREE_FEATURE);
    connection.exec(COUNT_LICENSES).exec(MARK_FREE).exec(MARK_UPGRADED).exec(MARK_NEVER_ACTIVE);
    for (const { code, DEFAULT_LICENSEKEY: key } of config.providers.values()) {
      if (key) connection.prepare(MARK_PROVISIONAL).run({ code, key });
    }
    connection.exec(KEEP_SHOPS_CHOICES).exec(QUEUE_USERS).exec(REPAIR_LAST_DAYS).exec(WITHDRAW_DELETED_OFFERS);
    connection.prepare(SKIP_EARLY_REMINDERS).run(isoDay(now));
    connection.function('email_key_of', (address) => emailKey(String(address))).exec(REKEY_ADDRESSES);
    backfillConsole(connection, now);
    // Last, since MARK_FREE reads the languages that this clears.
    backfillMail(connection);
  },
};
