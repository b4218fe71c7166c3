import { post } from '../../client/post.ts';
import { signWebhook } from '../../client/webhooks.ts';
import type { Webhook } from '../../config/config.ts';
import { withAuthorityAdvice } from '../../runtime/errors.ts';
import { DAY, SECOND } from '../../runtime/time.ts';
import { VERSION } from '../../runtime/version.ts';
import { type Carrier, EntryRefused, PauseRequested } from '../carrier.ts';
import { receiversOf } from './queue.ts';

const DEADLINE = 15 * SECOND;
const LONGEST_PAUSE = DAY;
/** These are about the receiver's load, so its other events wait too. */
const OVERLOADED = [429, 502, 503, 504];

/** Signs as the Standard Webhooks specification says, with the secret in force now. */
export function webhookCarrier(webhooks: Webhook[], signal: AbortSignal): Carrier {
  return {
    async deliver({ lane, provider, messageId, body }) {
      const webhook = receiversOf(webhooks, provider).find(({ url }) => url === lane);
      if (!webhook) throw new EntryRefused('fail', `this URL no longer gets the events of ${provider}`);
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
    },
  };
}

function errorFor(status: number, retryAfter = ''): Error {
  const message = `the receiver answered HTTP ${status}`;
  if (status === 410) return new PauseRequested(undefined, message);
  const wait = /^\d+$/.test(retryAfter) ? Number(retryAfter) * SECOND : Date.parse(retryAfter) - Date.now();
  if (wait > 0) return new PauseRequested(Math.min(wait, LONGEST_PAUSE), message);
  return OVERLOADED.includes(status) ? new Error(message) : new EntryRefused('retry', message);
}
