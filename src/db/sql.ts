// Helpers that put SQL together.

export type Parameter = string | number | null;

export interface Query {
  sql: string;
  parameters: Parameter[];
}

/** A piece of a WHERE clause, and the values for its placeholders. */
export type Condition = [sql: string, ...parameters: Parameter[]];

/** Those that are falsy are left out. */
export type Conditions = (Condition | undefined | false | '' | 0)[];

function joined(operator: 'AND' | 'OR', conditions: Conditions): Condition {
  const present = conditions.filter((condition) => Array.isArray(condition));
  const sql = present.map(([sql]) => `(${sql})`).join(` ${operator} `);
  return [sql, ...present.flatMap(([, ...parameters]) => parameters)];
}

export function allOf(conditions: Conditions): Condition {
  return joined('AND', conditions);
}

export function anyOf(conditions: Conditions): Condition {
  return joined('OR', conditions);
}

/** A query whose rows meet all the conditions. docs/architecture.md explains `+?`. */
export function where(select: string, conditions: Conditions, rest = ''): Query {
  const [all, ...parameters] = allOf(conditions);
  return { sql: `${select} ${all && `WHERE ${all.replace(/(?<=[=<>] )\?/g, '+?')}`} ${rest}`, parameters };
}

/** SQLite's own function is much quicker than ours, but knows only ASCII. */
const lowered = (text: string, ours: string): string =>
  `iif(length(${text}) = octet_length(${text}), lower(${text}), ${ours}(${text}))`;

/** An SQL expression for `fold` of a column. */
export const folded = (column: string): string => lowered(column, 'fold');

/** The same for `spellingsOf`, with spaces between them. */
export const spelt = (column: string): string => lowered(column, 'spellings');

/** Code says `createdAt`, and SQL says `created_at`. */
export function columnName(property: string): string {
  return property.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
}

/** A select list whose rows have the given properties. */
export function columns<Row>(table: string, properties: readonly (keyof Row & string)[]): string {
  return properties.map((property) => `${table}.${columnName(property)} AS ${property}`).join(', ');
}
