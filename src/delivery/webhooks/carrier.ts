import { createHmac } from 'node:crypto';
import { post } from '../../client/post.ts';
import type { Webhook } from '../../config/config.ts';
import { SECOND } from '../../runtime/time.ts';
import { VERSION } from '../../runtime/version.ts';
import { type Carrier, Rejection } from '../courier.ts';
import { receiversOf } from './queue.ts';

const DEADLINE = 15 * SECOND;

/** Signs as the Standard Webhooks specification says, with the secret in force now. */
export function webhookCarrier(webhooks: Webhook[], signal: AbortSignal): Carrier {
  return {
    async deliver({ lane, provider, messageId, body }) {
      const webhook = receiversOf(webhooks, provider).find(({ url }) => url === lane);
      if (!webhook) throw new Rejection('never', `this URL no longer gets the events of ${provider}`);
      const timestamp = Math.floor(Date.now() / SECOND);
      const key = Buffer.from(webhook.secret.replace(/^whsec_/, ''), 'base64');
      const signature = createHmac('sha256', key).update(`${messageId}.${timestamp}.${body}`).digest('base64');
      const headers = {
        'content-type': 'application/json',
        'user-agent': `tdrs/${VERSION}`,
        'webhook-id': messageId,
        'webhook-timestamp': timestamp,
        'webhook-signature': `v1,${signature}`,
      };
      const { status } = await post(new URL(lane), body, {
        headers,
        signal,
        deadline: DEADLINE,
        maxReplyBytes: 1024 * 1024,
      });
      if (status < 200 || status > 299) throw new Rejection('later', `the receiver answered HTTP ${status}`);
    },
  };
}
