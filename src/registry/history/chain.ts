/** The ids of one user's history entries, newest first. It takes the user's id; schema.sql says why it is a chain. */
export const ENTRIES_OF_USER = `WITH RECURSIVE chain (entry) AS (
    SELECT last_entry_id FROM users WHERE id = ?
    UNION ALL SELECT previous_id FROM chain JOIN history ON history.id = entry
  ) SELECT entry FROM chain`;
