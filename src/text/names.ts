/** A username such as $ACME-1016, which nobody chose. A chosen one cannot begin with $. */
export function isGeneratedName(username: string): boolean {
  return username.startsWith('$');
}
