// A spreadsheet runs a cell that begins with = + - or @ as a formula, and an apostrophe before it keeps it text.
// Text that already looks guarded gets one more, so that every value comes back as it was.

export function guardCell(text: string): string {
  return /^'*[=+\-@]/.test(text) ? `'${text}` : text;
}

export function unguardCell(text: string): string {
  return /^'+[=+\-@]/.test(text) ? text.slice(1) : text;
}
