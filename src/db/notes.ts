import type { Database } from './database.ts';

export type NoteName =
  | `key_used ${string}`
  | `shared_default ${string}`
  | `reminders_held ${number}`
  | 'reminders_held'
  | `changes_lost ${number}`
  | `counted_late ${string}`
  | 'restored_at'
  | 'open_month'
  | 'reports_since'
  | 'first_call'
  | 'mail_delivered_by'
  | 'first_steps_dismissed'
  | 'lapses_seen_until'
  | 'health'
  | 'mail_outage_at'
  | 'backup_failure'
  | 'files_hold_traces'
  | 'clock_went_back'
  | 'clock_jumped'
  | 'clock_seen'
  | 'history_cleared_until'
  | 'last_generated_number'
  | 'last_entry_of_version_1';

export function readNote(db: Database, name: NoteName): string | undefined {
  return db.value<string>('SELECT value FROM notes WHERE name = ?', name);
}

/** Undefined removes the note. */
export function setNote(db: Database, name: NoteName, value: string | undefined): void {
  if (value === undefined) db.run('DELETE FROM notes WHERE name = ?', name);
  else db.run('REPLACE INTO notes VALUES (?, ?)', name, value);
}

/** The same, in a transaction of its own. */
export function writeNote(db: Database, name: NoteName, value: string | undefined): Promise<void> {
  return db.write(() => setNote(db, name, value));
}
