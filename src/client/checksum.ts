import { createHash } from 'node:crypto';

/** What a call carries in `?checksum=`: the MD5 of its bytes followed by the salt. */
export function checksum(body: Uint8Array | string, salt: string): string {
  return createHash('md5').update(body).update(salt).digest('hex');
}
