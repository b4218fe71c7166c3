import { BlockList, isIP, SocketAddress } from 'node:net';

const MAX_REMEMBERED = 1024;

/** One spelling for each address: `::ffff:a.b.c.d` is `a.b.c.d`. Undefined when the text is no address. */
export function plainAddress(text: string): string | undefined {
  const version = isIP(text);
  if (version !== 6) return version === 4 ? text : undefined;
  return new SocketAddress({ address: text, family: 'ipv6' }).address.replace(/^::ffff:(?=\d+\.)/, '');
}

const familyOf = (address: string): 'ipv4' | 'ipv6' => (address.includes(':') ? 'ipv6' : 'ipv4');

function readRange(entry: string): { base: string; prefix: number } | undefined {
  const [, written = '', bits] = /^([^/]+)(?:\/(\d{1,3}))?$/.exec(entry) ?? [];
  const base = plainAddress(written);
  if (!base) return undefined;
  const width = familyOf(base) === 'ipv4' ? 32 : 128;
  const unmappedBits = familyOf(written) === familyOf(base) ? 0 : 96;
  const prefix = bits === undefined ? width : Number(bits) - unmappedBits;
  return prefix >= 0 && prefix <= width ? { base, prefix } : undefined;
}

export function isAddressOrRange(entry: string): boolean {
  return readRange(entry) !== undefined;
}

/** IP addresses and CIDR ranges. Like all settings it is plain data, so that a thread gets the very same. */
export type AddressList = readonly string[];

const matchers = new WeakMap<AddressList, (address: string) => boolean>();

function matcherOf(list: AddressList): (address: string) => boolean {
  // One list a family, because BlockList lets an IPv6 range such as ::/0 match IPv4 addresses too.
  const ranges = { ipv4: new BlockList(), ipv6: new BlockList() };
  for (const range of list.map(readRange)) {
    if (range) ranges[familyOf(range.base)].addSubnet(range.base, range.prefix, familyOf(range.base));
  }
  // BlockList takes microseconds a look-up, and the same few callers ask all day.
  const remembered = new Map<string, boolean>();
  return (address) => {
    let listed = remembered.get(address);
    if (listed === undefined) {
      listed = ranges[familyOf(address)].check(address, familyOf(address));
      if (remembered.size >= MAX_REMEMBERED) remembered.clear();
      remembered.set(address, listed);
    }
    return listed;
  };
}

/** Takes an address as `plainAddress` spells it. */
export function covers(list: AddressList, address: string): boolean {
  let matches = matchers.get(list);
  if (!matches) {
    matches = matcherOf(list);
    matchers.set(list, matches);
  }
  return matches(address);
}

/** An entry of either list that the other covers too. Two ranges overlap only if one holds the other's base. */
export function overlapOf(one: AddressList, other: AddressList): string | undefined {
  const within = (list: AddressList) => (entry: string) => covers(list, readRange(entry)?.base ?? '');
  return one.find(within(other)) ?? other.find(within(one));
}

export const LOOPBACK: AddressList = ['127.0.0.0/8', '::1'];

/** Whether a host's name or address means this machine. */
export function isLocal(host: string): boolean {
  return /(^|\.)localhost$/.test(host) || covers(LOOPBACK, plainAddress(host.replace(/^\[|\]$/g, '')) ?? '0.0.0.0');
}
