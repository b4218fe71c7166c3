// What would mean two things, were another code's data the acting provider's.

import { NAMING_FIELDS } from '../../db/profile.ts';
import type { Scope } from '../scope.ts';
import { generatedNamesInClash } from '../users/identity.ts';

interface Pair {
  value: string;
  theirs: string;
  ours: string;
}

/** Of each kind. That is enough to show that there are many. */
const LIMIT = 'LIMIT 100';

const pairsOfUsers = (column: string, shown: string, condition: string): string =>
  `SELECT theirs.${shown} AS value, theirs.username AS theirs, ours.username AS ours
    FROM users AS theirs CROSS JOIN users AS ours ON ours.${column} = theirs.${column}
    WHERE theirs.provider = ? AND +ours.provider = ? AND ${condition} ${LIMIT}`;

/** Where a reference may name several licences, one that does so in both loses nothing. */
const LICENSE_REFERENCES = `SELECT reference AS value, min(key) FILTER (WHERE is_theirs) AS theirs, min(key) FILTER (WHERE NOT is_theirs) AS ours
  FROM (SELECT reference, key, provider = ? AS is_theirs, provider = ? AS is_ours FROM licenses WHERE reference <> '' AND status <> 'deleted')
  WHERE is_theirs OR is_ours GROUP BY reference
  HAVING min(sum(is_theirs), sum(is_ours)) BETWEEN 1 AND iif(?, count(*), 1) ${LIMIT}`;

const TEMPLATES = `SELECT name || ' (' || language || ')' AS value FROM templates AS theirs JOIN templates AS ours USING (name, language)
  WHERE theirs.provider = ? AND ours.provider = ? AND (theirs.subject, theirs.body) <> (ours.subject, ours.body) ${LIMIT}`;

/** A sentence for each, with what to do. */
export function collisionsWith({ db, provider }: Scope, code: string): string[] {
  const pairs = (sql: string, ...more: number[]): Pair[] => db.all(sql, code, provider.code, ...more);
  const both = ({ theirs, ours }: Pair): string => `${theirs} of ${code} and ${ours} of ${provider.code}`;
  const generatedNames = "(theirs.username GLOB '$*') + (ours.username GLOB '$*') >= ?";
  return [
    ...NAMING_FIELDS.flatMap(({ column, tag }) =>
      pairs(pairsOfUsers(column, column, `ours.${column} <> ''`)).map(
        (pair) => `The users ${both(pair)} have the ${tag} ${JSON.stringify(pair.value)}. Change one of them.`,
      ),
    ),
    ...pairs(pairsOfUsers('email_key', 'email', generatedNames), generatedNamesInClash(provider)).map(
      (pair) => `The users ${both(pair)} have the address ${pair.value}, which is a login. Change one of them.`,
    ),
    ...pairs(LICENSE_REFERENCES, Number(provider.EXT_LICENCE_REF_UNIQUE)).map(
      (pair) => `The licences ${both(pair)} have the reference ${JSON.stringify(pair.value)}. Change one of them.`,
    ),
    ...pairs(TEMPLATES).map(
      ({ value }) => `Each has its own mail template ${value}. Reset that of ${provider.code} in the console.`,
    ),
  ];
}
