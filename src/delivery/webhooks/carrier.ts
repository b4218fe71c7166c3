import { post } from '../../client/post.ts';
import { signWebhook } from '../../client/webhooks.ts';
import type { Webhook } from '../../config/config.ts';
import { withAuthorityAdvice } from '../../runtime/errors.ts';
import { DAY, SECOND } from '../../runtime/time.ts';
import { VERSION } from '../../runtime/version.ts';
import type { Entry } from '../outbox.ts';
import { receiversOf } from './queue.ts';

/** Takes one event to its receiver. An error that is not one of the two below is an outage: the other events wait too. */
export type Carrier = (entry: Entry, signal: AbortSignal) => Promise<void>;

/** The receiver does not take this one event. */
export class EventRefused extends Error {
  readonly isFinal: boolean;

  constructor(message: string, { isFinal = false } = {}) {
    super(message);
    this.isFinal = isFinal;
  }
}

/** The receiver wants no requests for a while, or none at all. */
export class PauseRequested extends Error {
  /** In milliseconds. Undefined lasts until the operator ends it. */
  readonly duration: number | undefined;

  constructor(duration: number | undefined, message: string) {
    super(message);
    this.duration = duration;
  }
}

const DEADLINE = 15 * SECOND;
const LONGEST_PAUSE = DAY;
/** These are about the receiver's load, so its other events wait too. */
const OVERLOADED = [429, 502, 503, 504];

/** Signs as the Standard Webhooks specification says, with the secret in force now. */
export function webhookCarrier(webhooks: Webhook[]): Carrier {
  return async ({ lane, provider, messageId, body }, signal) => {
    const webhook = receiversOf(webhooks, provider).find(({ url }) => url === lane);
    if (!webhook) throw new EventRefused(`this URL no longer gets the events of ${provider}`, { isFinal: true });
    const timestamp = Math.floor(Date.now() / SECOND);
    const headers = {
      'content-type': 'application/json',
      'user-agent': `tdrs/${VERSION}`,
      'webhook-id': messageId,
      'webhook-timestamp': timestamp,
      'webhook-signature': signWebhook(webhook.secret, messageId, timestamp, body),
    };
    const options = { headers, signal, deadline: DEADLINE, ignoresBody: true };
    const reply = await post(new URL(lane), body, options).catch((error) => {
      throw withAuthorityAdvice(error);
    });
    if (reply.status < 200 || reply.status > 299) throw errorFor(reply.status, reply.headers['retry-after']);
  };
}

function errorFor(status: number, retryAfter = ''): Error {
  const message = `the receiver answered HTTP ${status}`;
  if (status === 410) return new PauseRequested(undefined, message);
  const wait = /^\d+$/.test(retryAfter) ? Number(retryAfter) * SECOND : Date.parse(retryAfter) - Date.now();
  if (wait > 0) return new PauseRequested(Math.min(wait, LONGEST_PAUSE), message);
  return OVERLOADED.includes(status) ? new Error(message) : new EventRefused(message);
}
