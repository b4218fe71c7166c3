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

/** Earlier releases went on with other words. */
export const HELD_BY_RESTORE = 'Held back by a restore';

/** It takes the time, and the id after which mail is held. */
export const HOLD_MAIL = `UPDATE outbox SET status = 'failed', finished_at = ?,
  last_error = '${HELD_BY_RESTORE}, because it may have been sent already, or may no longer be true'
  WHERE id > ? AND +kind = 'mail' AND +status = 'queued'`;

/** The rest names an event, and no person. */
export const OVERTAKEN = 'It is not sent, because';

export const failureOf = (step: string): string => `${step} failed`;

const SHOWN_TO_ALL = [
  OVERTAKEN,
  HELD_BY_RESTORE,
  ...[STEPS.tls, STEPS.signIn, STEPS.signInWithToken, STEPS.sender, STEPS.recipient].map(failureOf),
];

/** A filter that refuses a message may quote its link. Any other cause may name the mail server, which is a setting. */
export function shownCause(cause: string, { seesCodes }: { seesCodes: boolean }): string {
  if (SHOWN_TO_ALL.some((start) => cause.startsWith(start))) return cause;
  if (cause.startsWith(failureOf(STEPS.message))) return seesCodes ? cause : failureOf(STEPS.message);
  return failureOf('Connecting to the mail server');
}

/** The reply to a message, or to its addresses, may name a user. */
export function anonymousCause(cause: string): string {
  return (
    [STEPS.sender, STEPS.recipient, STEPS.message].map(failureOf).find((start) => cause.startsWith(start)) ?? cause
  );
}
