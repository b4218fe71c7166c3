// What the pages say. `{user}`, `{email}`, `{key}`, `{count}` and `{provider}` are filled in.
import type { Ending, Purpose } from '../registry/users/codes.ts';

export interface Step {
  title: string;
  question: string;
  button: string;
  /** For a reader who did not ask for this. */
  otherwise: string;
  done: string;
  /** How to get a link that works. */
  again: string;
}

/** A heading, then paragraphs. */
export type Notice = [title: string, ...text: string[]];

export interface Wording {
  steps: Record<Purpose | 'firstpassword' | 'setpassword' | 'setlicensepassword', Step>;
  password: Record<'user' | 'key' | 'label' | 'repeat' | 'hint' | 'differs' | 'tooShort' | 'tooLong', string>;
  titles: Record<'done' | 'alreadyDone' | 'ended', string>;
  /** For a link that has set a password. */
  used: string;
  /** Why a link has ended. */
  endings: Record<Ending | 'userPassword' | 'licensePassword', string>;
  /** These follow an ending whose step has no fitting `again`. */
  instead: Record<'replaced' | 'cancelled', string>;
  /** For a user who is activated, and cannot log in. */
  activatedBut: Record<'noPassword' | 'closed', string>;
  notices: Record<
    'front' | 'notFound' | 'notValid' | 'tooLarge' | 'addressTaken' | 'notActivated' | 'closed' | 'unavailable',
    Notice
  >;
  /** The address follows `writeTo`. */
  help: Record<'writeTo' | 'ask' | 'askSender', string>;
  links: Record<'website' | 'imprint' | 'privacy' | 'console', string>;
}

export function fillIn(text: string, values: Record<string, string | number | null | undefined>): string {
  return text.replace(/\{(\w+)\}/g, (_, name) => String(values[name] ?? ''));
}
