import type { IncomingMessage } from 'node:http';
import { covers, LOOPBACK, plainAddress } from '../config/addresses.ts';
import type { Config } from '../config/config.ts';
import { Refusal } from '../registry/refusal.ts';

/** Headers in which proxies name the caller. */
const USUAL_HEADERS = ['X-Forwarded-For', 'Forwarded', 'X-Real-IP', 'CF-Connecting-IP', 'True-Client-IP'].map(
  (name) => ({ name, key: name.toLowerCase() }),
);

const deny = (reason: string): Refusal => new Refusal('accessDenied', reason);

/** Who is calling: the other end of the socket, or whoever a trusted proxy says. */
export function callerAddress({ server, providerOfStrangers }: Config, { socket, headers }: IncomingMessage): string {
  const { proxy_header: header, trusted_proxies: proxies } = server;
  let address = plainAddress(socket.remoteAddress ?? '') ?? '0.0.0.0';
  if ((providerOfStrangers || !covers(LOOPBACK, address)) && !covers(proxies, address)) return address;
  // Without these refusals, every caller behind a proxy that is not set up would get the proxy's provider.
  const forwarded = headers[header.toLowerCase()];
  if (forwarded === undefined) {
    const other = USUAL_HEADERS.find(({ key }) => key in headers)?.name;
    if (!other) return address;
    const advice = `set proxy_header to "${other}"${covers(proxies, address) ? '' : ', and add it to trusted_proxies'}`;
    throw deny(`${other} came from ${address} without ${header}; if that is your proxy, ${advice}`);
  }
  if (!covers(proxies, address))
    throw deny(`${header} came from ${address}; if that is your proxy, add it to trusted_proxies`);
  // Each proxy appends the address that it saw. Anything left of the last trusted proxy's entry can be forged.
  const hops = String(forwarded).split(',');
  while (covers(proxies, address) && hops.length > 0) address = hopAddress(header, hops.pop() ?? '');
  return address;
}

function hopAddress(header: string, hop: string): string {
  // RFC 7239: for=192.0.2.1;proto=https, or for="[2001:db8::1]:4711"
  const node = header.toLowerCase() === 'forwarded' ? (/(?:^|;) ?for="?([^;"]*)/i.exec(hop.trim())?.[1] ?? '') : hop;
  const address = plainAddress(node.trim().replace(/^\[(.*)\](:\w+)?$|^([\d.]+):\w+$/, '$1$3'));
  if (!address) throw deny(`${header} holds something that is not an IP address`);
  return address;
}
