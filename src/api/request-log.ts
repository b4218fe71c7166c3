import { addRequest } from '../registry/history/requests.ts';
import type { Registry } from '../registry/scope.ts';
import { decodeXml } from '../xml/decode.ts';
import { type Element, parseXml } from '../xml/parse.ts';
import { type Content, writeDocument } from '../xml/write.ts';
import type { Answer } from './answer.ts';
import { COMMANDS } from './catalog.ts';
import { LOOKS_LIKE_PASSWORD } from './tags.ts';

const MAX_LOGGED_CHARACTERS = 16_000;

const SECRET_TAGS = new Set(
  [...COMMANDS.values()].flatMap(({ tags }) =>
    tags.filter(({ form }) => form === 'secret' || form === 'document').map(({ name }) => name),
  ),
);

interface LoggedCall {
  address: string;
  provider?: { code: string };
  keyName?: string;
  command?: string;
  body?: Buffer;
  userId?: number;
}

export function logRequest(registry: Registry, call: LoggedCall, { code, reason, xml }: Answer): Promise<void> {
  const { address, provider, keyName = '', command = '', body } = call;
  const request = body ? masked(body) : '';
  const reply = code === 0 ? masked(Buffer.from(xml)) : xml;
  const entry = { provider: provider?.code ?? '', address, keyName, command, code, reason, request, reply };
  return registry.db.write(() => addRequest(registry, entry, call.userId));
}

/** What cannot be parsed cannot be masked, and is not kept. */
function masked(document: Buffer): string {
  if (document.length > 8 * MAX_LOGGED_CHARACTERS) return `(${document.length} bytes: too long to keep)`;
  try {
    const { apiversion: _, ...content } = maskedChildren(parseXml(decodeXml(document)));
    return writeDocument(content).slice(0, MAX_LOGGED_CHARACTERS);
  } catch {
    return `(${document.length} bytes that are not XML)`;
  }
}

function maskedChildren({ children }: Element): Content {
  const content: Record<string, (string | Content)[]> = Object.create(null);
  for (const child of children) {
    const isSecret =
      SECRET_TAGS.has(child.name.toLowerCase()) || LOOKS_LIKE_PASSWORD.test(child.name) || /code$/i.test(child.name);
    const value = child.children.length > 0 ? maskedChildren(child) : child.text;
    content[child.name] ??= [];
    content[child.name]?.push(isSecret && value !== '' ? '********' : value);
  }
  return content;
}
