import { hash } from 'node:crypto';

/** What a call carries in `?checksum=`: the MD5 of its bytes followed by the salt. */
export function checksum(body: Uint8Array | string, salt: string): string {
  return hash('md5', typeof body === 'string' ? body + salt : Buffer.concat([body, Buffer.from(salt)]));
}
