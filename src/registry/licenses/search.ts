import { type Conditions, where } from '../../db/sql.ts';
import { countLicenses } from '../reports/tallies.ts';
import type { Scope } from '../scope.ts';
import { lookUpUser, type UserNames } from '../users/find.ts';
import { PAGE_SIZE } from '../users/search.ts';
import { ensureDefault } from './defaults.ts';
import type { LicenseNames } from './find.ts';
import { type License, SELECT_LICENSE } from './license.ts';

export interface LicenseSearch extends LicenseNames {
  owner?: UserNames;
  seatHolder: string;
  afterId: number;
}

/** A page of the acting provider's licences that meet all the criteria. Their users may have moved away. */
export function searchLicenses(scope: Scope, search: LicenseSearch): { licenses: License[]; total: number } {
  const { db, provider } = scope;
  const { key, reference, owner, seatHolder, afterId } = search;
  const idOf = (names: UserNames): number => {
    const user = lookUpUser(scope, names);
    if (user?.provider === provider.code) ensureDefault(scope, user);
    return user?.id ?? 0;
  };
  const criteria: Conditions = [
    key && ['key = ? COLLATE NOCASE', key],
    reference && ["reference = ? AND reference <> ''", reference],
    owner && ['owner_id = ?', idOf(owner)],
    seatHolder && [
      "id IN (SELECT license_id FROM seats WHERE user_id = ? AND kind <> 'vacated')",
      idOf({ username: seatHolder }),
    ],
  ];
  // The + leaves the choice of index to a criterion.
  const plus = criteria.some(Boolean) ? '+' : '';
  const own: Conditions = [...criteria, [`${plus}provider = ?`, provider.code]];
  const page = where(SELECT_LICENSE, [...own, [`${plus}id > ?`, afterId]], `ORDER BY ${plus}id LIMIT ${PAGE_SIZE}`);
  const count = where('SELECT count(*) FROM licenses', own);
  return {
    licenses: db.all(page.sql, ...page.parameters),
    total: plus ? (db.value<number>(count.sql, ...count.parameters) ?? 0) : countLicenses(scope, provider.code),
  };
}
