import { decodeXml } from '../xml/decode.ts';
import { type Element, parseXml } from '../xml/parse.ts';

/** A reply's tags. Every value is text, and a tag that can repeat is always an array. */
export interface ReplyData {
  // biome-ignore lint/suspicious/noExplicitAny: the shape depends on the command, and callers index into it freely
  [tag: string]: any;
}

export interface Reply {
  /** Set when the reply is an `<exception>`. */
  error?: { code: number; message: string };
  data: ReplyData;
  xml: string;
  status: number;
}

/** The tag that repeats within each list. */
const LIST_ITEMS = new Map([
  ['licensedata', 'license'],
  ['licenselist', 'license'],
  ['eventlist', 'event'],
  ['depotdata', 'depot'],
  ['userlist', 'user'],
  ['devicelist', 'device'],
  ['messagelist', 'message'],
  ['regserverlist', 'regserver'],
]);

export function readReply(status: number, bytes: Uint8Array): Reply {
  const body = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const root = parseRoot(body);
  if (root?.name !== 'teamdrive') throw new Error(`the answer (HTTP ${status}) is not a <teamdrive> document`);
  const data = toData(root);
  const reply = { data, xml: decodeXml(body), status };
  if (!data.exception) return reply;
  return { ...reply, error: { code: Number(data.exception.primarycode), message: data.exception.message } };
}

function parseRoot(body: Buffer): Element | undefined {
  try {
    return parseXml(decodeXml(body));
  } catch {
    return undefined;
  }
}

function toData({ name, children }: Element): ReplyData {
  const data: ReplyData = {};
  for (const child of children) {
    const value = child.children.length > 0 ? toData(child) : child.text;
    if (LIST_ITEMS.get(name) !== child.name) data[child.name] = value;
    else if (data[child.name]) data[child.name].push(value);
    else data[child.name] = [value];
  }
  return data;
}
