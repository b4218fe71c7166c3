import type { IncomingMessage } from 'node:http';
import { LOOPBACK, plainAddress } from '../config/addresses.ts';
import type { Config } from '../config/config.ts';
import { Refusal } from '../registry/refusal.ts';

/** Who is calling: the other end of the socket, or whoever a trusted proxy says. */
export function callerAddress({ server }: Config, incoming: IncomingMessage): string {
  let address = plainAddress(incoming.socket.remoteAddress ?? '') ?? '0.0.0.0';
  const forwarded = incoming.headers['x-forwarded-for'];
  if (forwarded === undefined) return address;
  // Otherwise a forgotten local proxy would make the whole world the provider of 127.0.0.1.
  if (LOOPBACK.has(address) && !server.trusted_proxies.has(address)) {
    throw new Refusal(
      'accessDenied',
      `X-Forwarded-For came from ${address}; if that is your proxy, add it to trusted_proxies`,
    );
  }
  // Each proxy appends the address it saw, and everything further left is the caller's own word.
  const hops = String(forwarded).split(',');
  while (server.trusted_proxies.has(address) && hops.length > 0) address = hopAddress(hops.pop() ?? '');
  return address;
}

function hopAddress(hop: string): string {
  const address = plainAddress(hop.trim().replace(/^\[(.*)\](:\d+)?$|^([\d.]+):\d+$/, '$1$3'));
  if (!address) throw new Refusal('accessDenied', 'X-Forwarded-For holds something that is not an IP address');
  return address;
}
