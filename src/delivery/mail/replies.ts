// What a mail server's refusal means for the message. Status codes such as 5.1.1 are those of RFC 3463.
import type { EntryRefused } from '../carrier.ts';

export type Stage = 'sender' | 'recipient' | 'message';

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
/** The reply is about us or about a limit, whatever its status says. */
const OTHER_CAUSE_WORDS =
  /\b(sender|auth\w*|helo|client host|quota|rate|full|block\w*|\w+listed|policy|reputation|relay(ing)?(?! recipient))\b/;
/** With one of these, words alone prove nothing: they may be about our own account. */
const DOUBTFUL_WORDS = /\b(your (account|ip|domain|host)|from|spf|dkim|dmarc|suspended|outgoing|sending|limit)\b/;
const BAD_CONTENT_STATUS = /^5\.(6\.\d+|3\.4|2\.3)$/;
const BAD_CONTENT_WORDS = /\b(spam|virus|malware|content|too (big|large))\b/;
/** The server is closing, is out of room, or takes no mail at all. */
const OUTAGE_STATUS = /^4\.3\.[12]$/;

/** `outage` is about the mail server, and says nothing about this message. */
export function judgeRefusal(stage: Stage, reply: string): EntryRefused['outcome'] | 'outage' {
  // Addresses and links can hold any word.
  const words = reply
    .split(/\s+/)
    .filter((word) => !/@|:\/\//.test(word) && !/^\d{3}-?$/.test(word))
    .join(' ')
    .toLowerCase();
  const status = /(?:^\d{3}[ -]|#)([45]\.\d{1,3}\.\d{1,3})\b/.exec(reply)?.[1] ?? '';
  if (!/^[45]\d\d/.test(reply) || reply.startsWith('421') || OUTAGE_STATUS.test(status)) return 'outage';
  if (reply.startsWith('4') || stage === 'sender' || OTHER_CAUSE_WORDS.test(words)) return 'retry-for-days';
  if (BAD_ADDRESS_STATUS.test(status)) return 'bounce';
  if (stage === 'message' && BAD_CONTENT_STATUS.test(status)) return 'fail';
  if (DOUBTFUL_WORDS.test(words)) return 'retry-for-days';
  if (stage === 'message') return BAD_CONTENT_WORDS.test(words) ? 'fail' : 'retry-for-days';
  const saysBadAddress = VAGUE_STATUS.test(status) && BAD_ADDRESS_WORDS.some((pattern) => pattern.test(words));
  return saysBadAddress ? 'bounce' : 'retry-for-days';
}
