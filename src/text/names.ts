/** A username such as $ACME-1016, which nobody chose. A chosen one cannot begin with $. */
export function isGeneratedName(username: string): boolean {
  return username.startsWith('$');
}

/** The number in a name that has exactly the generated form. */
export function numberInGeneratedName(username: string): number | undefined {
  const digits = /^\$[a-z\d]{4}-(\d{1,12})$/i.exec(username)?.[1];
  return digits === undefined ? undefined : Number(digits);
}
