// What belongs to a provider's code. The database knows a provider by nothing else.

import { counted } from '../../text/words.ts';
import { countLicenses, countUsers } from '../reports/tallies.ts';
import type { Registry } from '../scope.ts';

/** The codes that the database has, and the settings do not. */
export function codesWithoutTable({ db, config }: Registry): string[] {
  const codes = new Set<string>();
  // All else that has a code has an entry in the history.
  for (const table of ['users', 'licenses', 'admins', 'history']) {
    const next = (after: string): string | undefined =>
      db.value(`SELECT min(provider) FROM ${table} WHERE provider > ?`, after);
    for (let code = next(''); code; code = next(code)) if (!config.providers.has(code)) codes.add(code);
  }
  return [...codes].sort();
}

/** What is still in use, as in "3 users". It leaves out what there is none of. */
export function holdingsOf(registry: Registry, code: string): string[] {
  const count = (table: string, condition = 'true'): number =>
    registry.db.value(`SELECT count(*) FROM ${table} WHERE ${condition} AND +provider = ?`, code) ?? 0;
  const waiting = (kind: string): number => count('outbox', `kind = '${kind}' AND status IN ('queued', 'failed')`);
  // The first condition lets SQLite use licenses_by_status.
  const deleted = count('licenses', "status <> 'enabled' AND status = 'deleted'");
  return Object.entries({
    user: countUsers(registry, code),
    licence: countLicenses(registry, code) - deleted,
    'confined admin': count('admins'),
    'mail template': count('templates'),
    'undelivered message': waiting('mail'),
    'undelivered webhook': waiting('webhook'),
  }).flatMap(([noun, amount]) => (amount > 0 ? counted(amount, noun) : []));
}
