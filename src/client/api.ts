// client.api: one typed method for each command, with safe retries.
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Content } from '../xml/write.ts';
import { type Client, type ClientOptions, createPlainClient } from './client.ts';
import { type Api, COMMAND_INFO, type ErrorCode } from './commands.generated.ts';
import type { CommandInfo, Scalar, Shape } from './shape.ts';
import { decodeDetails } from './webhooks.ts';

export interface TypedClientOptions extends ClientOptions {
  /** How often `api` repeats a call after a failed exchange or -30005; 3 unless given. */
  retries?: number;
  /** Milliseconds before the first repeat, doubled for each further one; 250 unless given. */
  retryDelay?: number;
}

export interface TypedClient extends Client {
  api: Api;
}

/** The server understood the call and said no. Nothing was changed. */
export class RefusalError extends Error {
  override readonly name = 'RefusalError';
  readonly command: string;
  readonly code: ErrorCode;

  constructor(command: string, code: number, message: string) {
    super(message);
    this.command = command;
    this.code = code as ErrorCode;
  }

  // A project may hold this class twice: from tdrs-client, and from tdrs in its tests.
  static override [Symbol.hasInstance](value: unknown): value is RefusalError {
    return isOurs(value, 'RefusalError');
  }
}

/** No answer was had, so the change may or may not have been made. `cause` says why. */
export class ExchangeError extends Error {
  override readonly name = 'ExchangeError';
  readonly command: string;
  /** Repeat the call with this to find out safely. A command that only reads has none. */
  readonly idempotencyKey: string | undefined;
  /** -30005 if the server said that it is unavailable. */
  readonly code: -30005 | undefined;

  constructor(command: string, idempotencyKey: string | undefined, cause: Error) {
    super(`${command} failed, and its outcome is unknown: ${cause.message}`, { cause });
    this.command = command;
    this.idempotencyKey = idempotencyKey;
    this.code = cause instanceof RefusalError && cause.code === UNAVAILABLE ? UNAVAILABLE : undefined;
  }

  static override [Symbol.hasInstance](value: unknown): value is ExchangeError {
    return isOurs(value, 'ExchangeError');
  }
}

const UNAVAILABLE = -30005;
const ACCESS_DENIED = -30000;

function isOurs(value: unknown, name: string): boolean {
  return typeof value === 'object' && value !== null && 'command' in value && 'name' in value && value.name === name;
}

export function createClient({ retries = 3, retryDelay = 250, ...options }: TypedClientOptions): TypedClient {
  const client = createPlainClient(options);

  async function run(command: string, info: CommandInfo, given: object = {}): Promise<unknown> {
    const tags = encode(command, info, given);
    if (!info.isRepeatable) tags.idempotencykey ||= randomUUID();
    for (let attempt = 0; ; attempt++) {
      const reply = await client.call(command, tags).catch((error: Error) => error);
      if (!(reply instanceof Error) && !reply.error) return decode(info.reply, reply.data);
      const error =
        reply instanceof Error ? reply : new RefusalError(command, reply.error?.code ?? 0, reply.error?.message ?? '');
      const code = reply instanceof Error ? UNAVAILABLE : reply.error?.code;
      // Access is checked before the key is looked up, so this refusal says nothing about an earlier attempt.
      const isInDoubt = code === ACCESS_DENIED && attempt > 0 && !info.isRepeatable;
      if (code !== UNAVAILABLE && !isInDoubt) throw error;
      if (attempt >= retries || isInDoubt)
        throw new ExchangeError(command, tags.idempotencykey as string | undefined, error);
      await sleep(retryDelay * 2 ** attempt);
    }
  }

  const methods = Object.entries(COMMAND_INFO).map(([name, info]) => [name, (tags?: object) => run(name, info, tags)]);
  return { ...client, api: Object.fromEntries(methods) };
}

/** The server ignores a tag that it does not know, so a mistyped one is stopped here. */
function encode(command: string, { tags: known }: CommandInfo, given: object): Content {
  const tags: Content = {};
  for (const [name, value] of Object.entries(given)) {
    if (!known.includes(name)) throw new TypeError(`${command} has no tag ${name}. It takes ${known.join(', ')}.`);
    if (value === undefined || value === null) continue;
    // An empty list of devices would mean all of them.
    if (Array.isArray(value) && value.length === 0 && name !== 'featurevalue')
      throw new TypeError(`${name} of ${command} is an empty list.`);
    const text = value instanceof Date ? dayOf(value) : Array.isArray(value) ? value.join(',') : value;
    tags[name] = name === 'validuntil' ? String(text).replace(/^(\d{4})-(\d\d)-(\d\d)$/, '$2/$3/$1') : text;
  }
  return tags;
}

/** The day in UTC, except for local midnight, which is what `new Date(2027, 11, 31)` gives. */
function dayOf(date: Date): string {
  const local = new Date(date.getTime() - date.getTimezoneOffset() * 60_000).toISOString();
  return (local.endsWith('T00:00:00.000Z') ? local : date.toISOString()).slice(0, 10);
}

function decode(shape: Shape[string], data: unknown): unknown {
  if (shape === 'details') return decodeDetails(data || {});
  if (typeof shape === 'string') return decodeScalar(shape, typeof data === 'string' ? data : '');
  if (Array.isArray(shape)) return [data ?? []].flat().map((item) => decode(shape[0], item));
  const tags = (typeof data === 'object' ? data : {}) as Record<string, unknown>;
  const entries = Object.entries(shape).flatMap(([key, inner]) => {
    const tag = key.replace('?', '');
    return tag !== key && tags[tag] === undefined ? [] : [[tag, decode(inner, tags[tag])]];
  });
  return Object.fromEntries(entries);
}

function decodeScalar(kind: Scalar, text: string): unknown {
  if (kind.endsWith('?') && text === '') return null;
  if (kind === 'boolean') return text === 'true';
  if (kind.startsWith('number')) return Number(text);
  if (kind !== 'time' && !kind.startsWith('day')) return text;
  const [month, day, year, time = '00:00:00'] = text.split(/[/ .]/);
  return new Date(`${year}-${month}-${day}T${time}Z`);
}
