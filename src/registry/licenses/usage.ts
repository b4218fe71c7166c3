import type { Scope } from '../scope.ts';
import type { License } from './license.ts';

/**
 * For each licence, the names of those who hold its seats, longest-held first. Of another provider's licence, which a
 * moved user may own, only the acting provider's users are named.
 */
export async function seatHolderNames({ db, provider }: Scope, licenses: License[]): Promise<Map<number, string>> {
  const sql = `SELECT coalesce(group_concat(username, ',' ORDER BY seats.id), '') AS names
    FROM seats CROSS JOIN users ON users.id = user_id WHERE license_id = ? AND (? OR users.provider = ?)`;
  const queries = licenses.map(({ id, provider: owner }) => ({
    sql,
    parameters: [id, Number(owner === provider.code), provider.code],
  }));
  const isLong = licenses.reduce((seats, { used }) => seats + used, 0) > 1000;
  const results = await db.snapshot<{ names: string }[][]>(queries, { isLong });
  return new Map(licenses.map(({ id }, index) => [id, results[index]?.[0]?.names ?? '']));
}
