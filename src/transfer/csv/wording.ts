// The words that the command line, the console and a file of skipped rows share.
import { counted, grouped, sentence } from '../../text/words.ts';
import type { Column, FileKind } from './columns.ts';

export interface Change {
  column: Column;
  from: string;
  to: string;
}

export interface Problem {
  line: number;
  /** Its heading. */
  column: string;
  message: string;
}

export const nounOf = ({ kind }: { kind: FileKind }): string => (kind === 'users' ? 'user' : 'licence');

export function changeText({ column, from, to }: Change): string {
  return `${column}: ${from && `${from} → `}${to || 'empty'}`;
}

export function problemText({ line, column, message }: Problem): string {
  return `Line ${line}, column ${column}: ${sentence(message)}`;
}

/** `line` is that of the first row. */
export function noteAbout(count: number, line: number, remark: string): string {
  return `${counted(count, 'row')} (${count > 1 ? 'the first in ' : ''}line ${line}): ${remark}`;
}

/** What an import does to the ways in which existing users log in. */
export function loginsText(totals: { addressesChanged: number; passwordsReplaced: number }, isPreview = false): string {
  const { addressesChanged: addresses, passwordsReplaced: passwords } = totals;
  const be = isPreview ? 'would be ' : '';
  return `${counted(passwords, 'existing password')} ${be}replaced, and ${grouped(addresses)} address${addresses === 1 ? '' : 'es'} ${be}changed.`;
}
