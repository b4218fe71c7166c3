// Events as a receiver gets them, signed as the Standard Webhooks specification says.
import { createHmac, timingSafeEqual } from 'node:crypto';
import type { EventType, ProfileTag } from './commands.generated.ts';

type Changed<T> = Partial<T> & Partial<Record<'email' | 'password' | 'temporarypassword', 'changed'>>;
type Device = { deviceid: number };
type Depot = { hosturl: string; depotid: string; sha256: string };
type Template = { template: string; language: string };

interface Terms {
  product: 'client' | 'server';
  type: number;
  features: number;
  limit: number;
  /** YYYY-MM-DD */
  validuntil: string | null;
  reference: string;
  contract: string;
  isdefault: 0 | 1;
}

/** An event about a user who has been removed may have lost its details. */
export interface EventDetails {
  'user.changed': Partial<
    Record<ProfileTag, string> & Record<'keyrepository' | 'newsletter' | 'mailbounced' | 'webportal', 0 | 1>
  >;
  'user.email_change_requested': { to?: string };
  'user.email_changed': { from?: string; to?: string };
  'user.moved': { from?: string; to?: string };
  'user.referral_made': { invitedid?: number };
  'license.created': Terms;
  'license.changed': Changed<
    Terms & { status: 'enabled' | 'disabled' | 'deleted'; ownerid: number | null; language: string }
  >;
  'license.expiring': { validuntil: string; days: number };
  'license.expired': { validuntil: string };
  'license.assigned': { devices: number[]; reserved?: true };
  'device.registered': Device;
  'device.activated': Device;
  'device.wipe_requested': Device;
  'device.wiped': Device;
  'device.removed': Device;
  'depot.added': Depot;
  'depot.removed': Depot;
  'depot.deleted': Depot;
  'depot.requested': { hosturl: string };
  'invitation.sent': { type: string; recipients: number[] };
  'template.changed': Template;
  'template.reset': Template;
  'provider.renamed': { from: string; to: string };
  /** The events after `lastsequence` and before this one are undone. `backuptime` is in ISO 8601. */
  'data.restored': { backuptime: string; lastsequence: number };
  'mail.requested': { template: string };
}

export interface EventOf<Type extends EventType> {
  type: Type;
  /** ISO 8601 */
  timestamp: string;
  data: {
    provider: string;
    /** Orders the events, which can arrive in another order. */
    sequence: number;
    actor: string;
    user?: { id: number; username: string; reference: string };
    /** The licence's key. */
    license?: string;
    changeid?: string;
    details: Type extends keyof EventDetails ? EventDetails[Type] : Record<string, unknown>;
  };
}

export type WebhookEvent = { [Type in EventType]: EventOf<Type> }[EventType];

const NUMBERS =
  /^(type|features|limit|isdefault|ownerid|days|deviceid|invitedid|lastsequence|keyrepository|newsletter|mailbounced|webportal)$/;

/** Gives the details in a reply of `getevents`, which are all text, the types that they have in a webhook. */
export function decodeDetails(details: object): Record<string, unknown> {
  function decode(name: string, text: string): unknown {
    if (name === 'devices' || name === 'recipients') return text ? text.split(',').map(Number) : [];
    if (name === 'reserved') return true;
    if (text === '' && (name === 'validuntil' || name === 'ownerid')) return null;
    return NUMBERS.test(name) && /^\d+$/.test(text) ? Number(text) : text;
  }
  return Object.fromEntries(Object.entries(details).map(([name, text]) => [name, decode(name, text)]));
}

/** The request does not come from your server, or is too old. */
export class WebhookError extends Error {
  override readonly name = 'WebhookError';
}

type HeaderSource = { get(name: string): string | null } | Record<string, string | string[] | undefined>;

const TOLERANCE_SECONDS = 300;

export function signWebhook(secret: string, id: string, timestamp: string | number, body: string | Uint8Array): string {
  const key = Buffer.from(secret.replace(/^whsec_/, ''), 'base64');
  return `v1,${createHmac('sha256', key).update(`${id}.${timestamp}.`).update(body).digest('base64')}`;
}

/** Takes the body exactly as it arrived, and returns its event. */
export function verifyWebhook(secret: string, body: string | Uint8Array, headers: HeaderSource): WebhookEvent {
  if (typeof body !== 'string' && !ArrayBuffer.isView(body))
    throw new WebhookError('Pass the body as it arrived, as text or bytes, and not as parsed JSON.');
  const header = (name: string): string => {
    const value =
      typeof headers.get === 'function'
        ? headers.get(name)
        : Object.entries(headers).find(([key]) => key.toLowerCase() === name)?.[1];
    if (!value) throw new WebhookError(`The header ${name} is missing.`);
    return String(value);
  };
  const timestamp = header('webhook-timestamp');
  const expected = Buffer.from(signWebhook(secret, header('webhook-id'), timestamp, body));
  const given = header('webhook-signature')
    .split(' ')
    .map((signature) => Buffer.from(signature));
  if (!given.some((bytes) => bytes.length === expected.length && timingSafeEqual(bytes, expected)))
    throw new WebhookError('The signature does not match. Check the secret, and pass the body exactly as it arrived.');
  if (!(Math.abs(Date.now() / 1000 - Number(timestamp)) <= TOLERANCE_SECONDS))
    throw new WebhookError('The timestamp is more than five minutes from this clock.');
  return JSON.parse(Buffer.from(body).toString());
}
