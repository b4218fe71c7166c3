import { addRequests, MAX_KEPT, type NewRequest } from '../registry/history/requests.ts';
import type { Registry } from '../registry/scope.ts';
import { decodeXml } from '../xml/decode.ts';
import { type Element, parseXml } from '../xml/parse.ts';
import { readPlainRequest } from '../xml/plain.ts';
import { type Content, writeDocument } from '../xml/write.ts';
import type { Answer } from './answer.ts';
import { COMMANDS } from './catalog.ts';
import { LARGE_REQUEST_BYTES } from './large-request.ts';
import { LOOKS_LIKE_PASSWORD } from './tags.ts';

const MAX_LOGGED_CHARACTERS = 16_000;
const MASK = '********';
/** In milliseconds: for how long entries are collected for one commit. */
const BATCH_TIME = 100;

const SECRET_TAGS = new Set(
  [...COMMANDS.values()].flatMap(({ tags }) =>
    tags.filter(({ form }) => form === 'secret' || form === 'document').map(({ name }) => name),
  ),
);

const isSecret = (tag: string): boolean =>
  SECRET_TAGS.has(tag.toLowerCase()) || LOOKS_LIKE_PASSWORD.test(tag) || /code$/i.test(tag);

const tagsOfShape = (shape: unknown): string[] =>
  typeof shape === 'object' ? Object.entries(shape ?? {}).flatMap(([tag, inner]) => [tag, ...tagsOfShape(inner)]) : [];

/** A reply is our own XML with declared tags, so it needs no parser. */
const SECRET_IN_REPLY = new RegExp(
  `(<(?:${[...new Set([...COMMANDS.values()].flatMap(({ reply }) => tagsOfShape(reply)))]
    .map((tag) => tag.replace('?', ''))
    .filter(isSecret)
    .join('|')})>)(?!\\n +<)[^<]+`,
  'g',
);

interface LoggedCall {
  address: string;
  provider?: { code: string };
  keyName?: string;
  command?: string;
  body?: Buffer;
  userId?: number;
}

/** Writes calls to the database after their replies have left. A crash loses the last few. */
export class RequestLog implements AsyncDisposable {
  readonly #registry: Registry;
  #waiting: NewRequest[] = [];
  #timer: NodeJS.Timeout | undefined;

  constructor(registry: Registry) {
    this.#registry = registry;
  }

  add(
    { address, provider, keyName = '', command = '', body, userId }: LoggedCall,
    { code, reason, xml }: Answer,
  ): void {
    // While the database is locked, the oldest entries are dropped.
    if (this.#waiting.length >= MAX_KEPT) this.#waiting.shift();
    const [request, reply] = [body ? maskedRequest(body) : '', code === 0 ? maskedReply(xml) : xml];
    const at = this.#registry.now();
    this.#waiting.push({
      at,
      provider: provider?.code ?? '',
      address,
      keyName,
      command,
      code,
      reason,
      request,
      reply,
      userId,
    });
    this.#timer ??= setTimeout(() => this.flush(), BATCH_TIME);
  }

  /** If the disk is full or the database stays locked, the entries are lost. The calls report that trouble. */
  async flush(): Promise<void> {
    const { db } = this.#registry;
    clearTimeout(this.#timer);
    let requests: NewRequest[] | undefined;
    // As late as possible, so that the entries go on collecting while the write waits for the lock.
    const take = (): NewRequest[] => {
      if (!requests) this.#timer = undefined;
      requests ??= this.#waiting.splice(0);
      return requests;
    };
    if (this.#waiting.length > 0) await db.write(() => addRequests(db, take())).catch(() => {});
    take();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.flush();
  }
}

/** Masking more than `limit` would hold up the calls. */
const tooLong = (bytes: number, limit: number): string | undefined =>
  bytes > limit ? `(${bytes} bytes: too long to keep)` : undefined;

function maskedReply(xml: string): string {
  return (
    tooLong(xml.length, 8 * MAX_LOGGED_CHARACTERS) ??
    xml.replace(SECRET_IN_REPLY, `$1${MASK}`).slice(0, MAX_LOGGED_CHARACTERS)
  );
}

/** What cannot be parsed cannot be masked, and is not kept. */
function maskedRequest(document: Buffer): string {
  try {
    return tooLong(document.length, LARGE_REQUEST_BYTES) ?? maskedDocument(decodeXml(document));
  } catch {
    return `(${document.length} bytes that are not XML)`;
  }
}

function maskedDocument(text: string): string {
  const plain = readPlainRequest(text);
  if (plain && !plain.some(({ name }) => isSecret(name))) return text.slice(0, MAX_LOGGED_CHARACTERS);
  const content = masked(plain ?? parseXml(text).children);
  content.apiversion = undefined;
  return writeDocument(content).slice(0, MAX_LOGGED_CHARACTERS);
}

function masked(elements: Element[]): Content {
  const content: Record<string, (string | Content)[]> = Object.create(null);
  for (const { name, text, children } of elements) {
    const value = children.length > 0 ? masked(children) : text;
    content[name] ??= [];
    content[name].push(value !== '' && isSecret(name) ? MASK : value);
  }
  return content;
}
