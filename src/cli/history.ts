import { pipeline } from 'node:stream/promises';
import { type Command, InvalidArgumentError } from 'commander';
import type { Database } from '../db/database.ts';
import { type HistoryEntry, historyListing } from '../registry/reports/activity.ts';
import { codeOf } from '../runtime/errors.ts';
import { isoDay } from '../runtime/time.ts';
import { hostOf, readRegistry, verb } from './verb.ts';

export function historyVerb(): Command {
  return verb('history', 'Print the history as JSON Lines, oldest first.', 'tdrs history --since 2026-03-01')
    .option('--since <date>', 'a day, or a time such as 2026-03-01T09:30; in UTC unless it names a zone', readTime)
    .action(({ since = 0 }, command: Command) =>
      readRegistry(hostOf(command), ({ db }) =>
        // A reader such as head may close the pipe early.
        pipeline(lines(db, since), process.stdout).catch((error) => codeOf(error) === 'EPIPE' || Promise.reject(error)),
      ).then(() => {}),
    );
}

function readTime(text: string): number {
  const [, day = '', time = '00:00', zone = 'Z'] =
    /^(\d{4}-\d\d-\d\d)(?:[T ]([\d:.]+)(Z|[+-]\d\d:\d\d)?)?$/.exec(text) ?? [];
  const at = Date.parse(`${day}T${time}${zone}`);
  if (Number.isNaN(at) || isoDay(Date.parse(day)) !== day)
    throw new InvalidArgumentError('It must look like 2026-03-01 or 2026-03-01T09:30:00Z.');
  return at;
}

/** A batch at a time, so that a slow reader holds no snapshot of the database open. */
function* lines(db: Database, since: number): Generator<string> {
  const { columns, joins } = historyListing({ provider: null, confinedTo: null });
  const sql = `SELECT ${columns} FROM history ${joins} WHERE history.id > ? AND at >= ? ORDER BY history.id LIMIT 1000`;
  for (let rows = db.all<HistoryEntry>(sql, 0, since); rows.length > 0; rows = db.all(sql, rows.at(-1)?.id ?? 0, since))
    yield rows.map(line).join('');
}

function line({
  id,
  at,
  provider,
  type,
  actor,
  userId,
  username,
  key,
  changeId,
  details,
  previous,
}: HistoryEntry): string {
  const entry = {
    sequence: id,
    timestamp: new Date(at).toISOString(),
    type,
    provider,
    actor,
    user: userId === null ? undefined : { id: userId, username },
    license: key ?? undefined,
    changeid: changeId || undefined,
    details: JSON.parse(details),
    previous: previous === null ? undefined : JSON.parse(previous),
  };
  return `${JSON.stringify(entry)}\n`;
}
