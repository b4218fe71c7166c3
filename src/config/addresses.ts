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

/** IP addresses and CIDR ranges. */
export class AddressList {
  readonly entries: readonly string[];
  // One list a family, because BlockList lets an IPv6 range such as ::/0 match IPv4 addresses too.
  readonly #ranges = { ipv4: new BlockList(), ipv6: new BlockList() };
  // BlockList takes microseconds a look-up, and the same few callers ask all day.
  readonly #remembered = new Map<string, boolean>();

  constructor(entries: readonly string[]) {
    this.entries = entries;
    for (const range of entries.map(readRange)) {
      if (range) this.#ranges[familyOf(range.base)].addSubnet(range.base, range.prefix, familyOf(range.base));
    }
  }

  /** Takes an address as `plainAddress` spells it. */
  has(address: string): boolean {
    let listed = this.#remembered.get(address);
    if (listed === undefined) {
      listed = this.#ranges[familyOf(address)].check(address, familyOf(address));
      if (this.#remembered.size >= MAX_REMEMBERED) this.#remembered.clear();
      this.#remembered.set(address, listed);
    }
    return listed;
  }

  /** An entry of either list that the other covers too. Two ranges overlap only if one holds the other's base. */
  overlapWith(other: AddressList): string | undefined {
    const within = (list: AddressList) => (entry: string) => list.has(readRange(entry)?.base ?? '');
    return this.entries.find(within(other)) ?? other.entries.find(within(this));
  }

  toJSON(): readonly string[] {
    return this.entries;
  }
}

export const LOOPBACK: AddressList = new AddressList(['127.0.0.0/8', '::1']);
