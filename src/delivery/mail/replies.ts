// What a mail server's refusal means. Status codes such as 5.1.1 are those of RFC 3463.

export type Stage = 'sender' | 'recipient' | 'message';

/**
 * - `unavailable`: the server is down, or a limit is reached. All mail waits.
 * - `sign-in`, `account`: it will take nothing from us until somebody changes something. All mail waits.
 * - `sender`: this sender's mail waits.
 * - `retry`: only this message waits. So with `unclear`, where the reply does not show that its recipient is the cause.
 * - `fail`: it will never be taken. `bounce` is that, with proof that the address is bad.
 */
export type Verdict = 'unavailable' | 'sign-in' | 'account' | 'sender' | 'retry' | 'unclear' | 'fail' | 'bounce';

/** The trouble is with the mail server or our account, and no message or sender is to blame. */
export function isOutage(verdict: Verdict): boolean {
  return verdict === 'unavailable' || verdict === 'sign-in' || verdict === 'account';
}

/** Any other error of a delivery counts as `unavailable`. */
export class MailRefused extends Error {
  readonly verdict: Verdict;

  constructor(verdict: Verdict, message: string) {
    super(message);
    this.verdict = verdict;
  }
}

/** The server is closing, is out of room, or takes no mail at all. */
const OUTAGE_STATUS = /^4\.3\.[12]$/;
/** Exchange Online's word for a limit of the mailbox that sends, whose Sent Items may be full. */
const OUR_MAILBOX_WORDS = /\bstoredrv\.submission\.exception:\w*quota/;
/** A full mailbox, and Exchange Online's groups and mailboxes that take mail only from some senders. */
const THEIR_MAILBOX_STATUS = /^[45]\.(2\.2|7\.(124|13[3-6]))$/;
const THEIR_MAILBOX_WORDS = [
  /\b(gr[ae]y ?list\w*|receiving mail|mailbox (is )?(full|busy|quota|size))\b/,
  /\b(is|mailbox|user|recipient) over ?quota\b|\bquota\b.{0,20}\bfor (this |the )?(user|recipient|mailbox)\b/,
  /\brecipient address rejected\b.*\b(from this sender|list|group)\b/,
];
const LIMIT_WORDS =
  /rate[ -]?limit|quota|throttl|\b(rate|limits?|too (many|much|fast)|slow down|per (second|minute|hour|day))\b/;
const CONTENT_LIMIT_WORDS = /\b(size|score|too (big|large|long)|line length|hops)\b/;
const SENDER_STATUS = /^[45]\.(1\.[78]|7\.60|2\.252)$/;
const SENDER_WORDS = /\b(sender|send ?as\w*|from (address|header|domain)|address is not verified|spf|dkim|dmarc)\b/;
const LOCKED_WORDS = /\baccount\b.{0,20}\b(suspended|locked|blocked|disabled)\b/;
const ACCOUNT_WORDS = /\b(auth|authenticat\w+|helo|client host|(your|this) (ip|host)|your account)\b/;

/** No such mailbox, no such domain, a malformed address, moved, takes no mail, disabled. */
const BAD_ADDRESS_STATUS = /^5\.(1\.(1|2|3|6|10)|2\.1)$/;
/** These say little or are used for several things, so the words decide. */
const VAGUE_STATUS = /^(5\.(0\.0|1\.0|2\.0|3\.0|4\.1|5\.0))?$/;
const BAD_ADDRESS_WORDS = [
  /\b(no such|unknown|invalid|bad|no) (local )?(user|recipient|mailbox)\b/,
  /\b(user|recipient|mailbox)( address)? (is )?(unknown|not found|unavailable|disabled)\b/,
  /\b(user|recipient|mailbox)\b.{0,40}\bdoes(n't| not) exist\b/,
  /\bunroute?able address\b/,
  // Exchange Online's way to say that there is no such mailbox.
  /\b5\.4\.1 +recipient address rejected: access denied\b/,
];
/** The address may be good, whatever the status says. */
const OTHER_CAUSE_WORDS = /\b(auth\w*|full|block\w*|\w+listed|policy|reputation|relay(ing)?(?! recipient))\b/;
/** With one of these, words alone prove nothing: they may be about our own account. */
const DOUBTFUL_WORDS = /\b(your domain|from|suspended|outgoing|sending)\b/;
const BAD_CONTENT_STATUS = /^5\.(6\.\d+|3\.4|2\.3)$/;
const BAD_CONTENT_WORDS = /\b(spam|virus|malware|content|too (big|large))\b/;
const RECIPIENT_STATUS = /^[45]\.[12]\.[1-9]/;
/** Not "recipient address rejected", with which Postfix begins any refusal after RCPT. */
const RECIPIENT_WORDS = /\b(mailbox|domain|relay\w*)\b/;

interface Reply {
  isTemporary: boolean;
  status: string;
  words: string;
}

export function judgeRefusal(stage: Stage, text: string): Verdict {
  // Addresses and links can hold any word.
  const words = text
    .split(/\s+/)
    .filter((word) => !/@|:\/\//.test(word) && !/^\d{3}-?$/.test(word))
    .join(' ')
    .toLowerCase();
  const status = /(?:^\d{3}[ -]|#)([45]\.\d{1,3}\.\d{1,3})\b/.exec(text)?.[1] ?? '';
  if (!/^[45]\d\d/.test(text) || text.startsWith('421') || OUTAGE_STATUS.test(status)) return 'unavailable';
  const reply = { isTemporary: text.startsWith('4'), status, words };
  if (OUR_MAILBOX_WORDS.test(words)) return 'unavailable';
  if (
    stage !== 'sender' &&
    (THEIR_MAILBOX_STATUS.test(status) || THEIR_MAILBOX_WORDS.some((pattern) => pattern.test(words)))
  )
    return 'retry';
  return verdictOnUs(stage, reply) ?? verdictOnMessage(stage, reply);
}

function verdictOnUs(stage: Stage, { isTemporary, status, words }: Reply): Verdict | undefined {
  if (SENDER_STATUS.test(status) || SENDER_WORDS.test(words)) return 'sender';
  if (LIMIT_WORDS.test(words) && !CONTENT_LIMIT_WORDS.test(words)) return 'unavailable';
  // After RCPT, the account may be the recipient's.
  if (ACCOUNT_WORDS.test(words) || (stage !== 'recipient' && LOCKED_WORDS.test(words)))
    return isTemporary ? 'unavailable' : 'account';
  if (stage === 'sender') return isTemporary ? 'unavailable' : 'sender';
  return undefined;
}

function verdictOnMessage(stage: Stage, { isTemporary, status, words }: Reply): Verdict {
  if (!isTemporary && !OTHER_CAUSE_WORDS.test(words)) {
    const hasWords = (...patterns: RegExp[]): boolean =>
      !DOUBTFUL_WORDS.test(words) && patterns.some((pattern) => pattern.test(words));
    if (BAD_ADDRESS_STATUS.test(status)) return 'bounce';
    if (stage === 'message' && (BAD_CONTENT_STATUS.test(status) || hasWords(BAD_CONTENT_WORDS))) return 'fail';
    if (stage === 'recipient' && VAGUE_STATUS.test(status) && hasWords(...BAD_ADDRESS_WORDS)) return 'bounce';
  }
  return RECIPIENT_STATUS.test(status) || RECIPIENT_WORDS.test(words) ? 'retry' : 'unclear';
}
