// How the cause of a failed delivery begins, and how much of it someone who does not own the server may read.

/** The steps whose names hold no setting. */
export const STEPS = {
  tls: 'STARTTLS',
  signIn: 'Signing in (AUTH)',
  signInWithToken: 'Signing in with the token (AUTH XOAUTH2)',
  sender: 'The sender (MAIL FROM)',
  recipient: 'The recipient (RCPT TO)',
  message: 'The message (DATA)',
} as const;

export const HELD_BY_RESTORE = 'Held back by a restore, because it may have been sent already';

export const failureOf = (step: string): string => `${step} failed`;

const SHOWN_TO_ALL = [
  HELD_BY_RESTORE,
  ...[STEPS.tls, STEPS.signIn, STEPS.signInWithToken, STEPS.sender, STEPS.recipient].map(failureOf),
];

/** A filter that refuses a message may quote its link. Any other cause may name the mail server, which is a setting. */
export function shownCause(cause: string, { seesCodes }: { seesCodes: boolean }): string {
  if (SHOWN_TO_ALL.some((start) => cause.startsWith(start))) return cause;
  if (cause.startsWith(failureOf(STEPS.message))) return seesCodes ? cause : failureOf(STEPS.message);
  return failureOf('Connecting to the mail server');
}
