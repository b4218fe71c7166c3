// The part of the migration to version 3 that the console needs: reports, Undo, and a search that forgives spelling.
import { isoDay, isoMonth } from '../runtime/time.ts';
import type { Connection } from './connection.ts';
import { indexEverything } from './search-index.ts';

export const CONSOLE_SCHEMA_CHANGES = `
CREATE INDEX licenses_paid ON licenses (is_paid) WHERE is_paid = 1;
CREATE TRIGGER tally_new_device AFTER INSERT ON devices BEGIN
  INSERT INTO tallies SELECT strftime('devices %Y-%m', new.active_at / 1000, 'unixepoch'), provider, 1 FROM users WHERE id = new.user_id
  ON CONFLICT DO UPDATE SET amount = amount + 1;
END;
CREATE TRIGGER tally_active_device AFTER UPDATE OF active_at ON devices
WHEN strftime('%Y-%m', new.active_at / 1000, 'unixepoch') <> strftime('%Y-%m', old.active_at / 1000, 'unixepoch') BEGIN
  INSERT INTO tallies SELECT strftime('devices %Y-%m', new.active_at / 1000, 'unixepoch'), provider, 1 FROM users WHERE id = new.user_id
  ON CONFLICT DO UPDATE SET amount = amount + 1;
END;
CREATE TABLE opening_terms (
  month       TEXT NOT NULL,
  license_id  INTEGER NOT NULL REFERENCES licenses,
  paid_since  TEXT,
  status      TEXT NOT NULL,
  valid_until TEXT,
  features    INTEGER NOT NULL,
  seat_limit  INTEGER NOT NULL,
  PRIMARY KEY (month, license_id)
) STRICT, WITHOUT ROWID;
CREATE INDEX opening_terms_by_license ON opening_terms (license_id);
CREATE TABLE month_figures (
  id        INTEGER PRIMARY KEY,
  month     TEXT NOT NULL,
  provider  TEXT NOT NULL,
  figure    TEXT NOT NULL,
  product   TEXT,
  type      INTEGER,
  features  INTEGER,
  amount    INTEGER NOT NULL,
  seats     INTEGER NOT NULL,
  unlimited INTEGER NOT NULL,
  used      INTEGER NOT NULL,
  ids       TEXT NOT NULL
) STRICT;
CREATE INDEX month_figures_by_month ON month_figures (month);

ALTER TABLE bulk_jobs ADD COLUMN undo_until INTEGER;
CREATE INDEX bulk_jobs_to_undo ON bulk_jobs (undo_until) WHERE undo_until IS NOT NULL;
CREATE TABLE undo_steps (
  job_id       INTEGER NOT NULL REFERENCES bulk_jobs ON DELETE CASCADE,
  user_id      INTEGER NOT NULL REFERENCES users ON DELETE CASCADE,
  former       TEXT NOT NULL,
  overtaken_by INTEGER NOT NULL DEFAULT 0,
  PRIMARY KEY (user_id, job_id)
) STRICT, WITHOUT ROWID;
CREATE INDEX undo_steps_by_job ON undo_steps (job_id);

INSERT INTO search_index (search_index) VALUES ('delete-all');
DELETE FROM search_texts;
`;

const COUNT_ACTIVE_DEVICES = `REPLACE INTO tallies SELECT 'devices ' || :month, provider, count(*)
  FROM devices JOIN users ON users.id = user_id WHERE strftime('%Y-%m', active_at / 1000, 'unixepoch') = :month GROUP BY provider`;

const BEGIN_REPORTS = `REPLACE INTO notes SELECT * FROM (VALUES ('open_month', :month), ('reports_since', :day))
  WHERE EXISTS (SELECT 1 FROM users) OR EXISTS (SELECT 1 FROM licenses)`;

export function backfillConsole(connection: Connection, now: number): void {
  const month = isoMonth(now);
  connection.prepare(COUNT_ACTIVE_DEVICES).run({ month });
  connection.prepare(BEGIN_REPORTS).run({ month, day: isoDay(now) });
  indexEverything(connection);
}
