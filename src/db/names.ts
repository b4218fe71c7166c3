// Code says `createdAt`, and SQL says `created_at`.

export function columnName(property: string): string {
  return property.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
}

/** A select list whose rows have the given properties. */
export function columns<Row>(table: string, properties: readonly (keyof Row & string)[]): string {
  return properties.map((property) => `${table}.${columnName(property)} AS ${property}`).join(', ');
}
