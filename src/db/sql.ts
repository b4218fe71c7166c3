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

export function anyOf(conditions: Conditions): Condition {
  return joined('OR', conditions);
}

/** A query whose rows meet all the conditions. docs/architecture.md explains `+?`. */
export function where(select: string, conditions: Conditions, rest = ''): Query {
  const [all, ...parameters] = joined('AND', conditions);
  return { sql: `${select} ${all && `WHERE ${all.replace(/(?<=[=<>] )\?/g, '+?')}`} ${rest}`, parameters };
}

/** An SQL expression for `fold` of a column. SQLite's own function is much quicker, but knows only ASCII. */
export function folded(column: string): string {
  return `iif(length(${column}) = octet_length(${column}), lower(${column}), fold(${column}))`;
}

/** Code says `createdAt`, and SQL says `created_at`. */
export function columnName(property: string): string {
  return property.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
}

/** A select list whose rows have the given properties. */
export function columns<Row>(table: string, properties: readonly (keyof Row & string)[]): string {
  return properties.map((property) => `${table}.${columnName(property)} AS ${property}`).join(', ');
}
