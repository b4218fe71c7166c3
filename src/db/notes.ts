import type { Database } from './database.ts';

type NoteName = 'health' | 'backup_failure' | 'last_entry_of_version_1';

export function readNote(db: Database, name: NoteName): string | undefined {
  return db.value<string>('SELECT value FROM notes WHERE name = ?', name);
}

/** Undefined removes the note. */
export function writeNote(db: Database, name: NoteName, value: string | undefined): Promise<unknown> {
  return db.write(() =>
    value === undefined
      ? db.run('DELETE FROM notes WHERE name = ?', name)
      : db.run('REPLACE INTO notes VALUES (?, ?)', name, value),
  );
}
