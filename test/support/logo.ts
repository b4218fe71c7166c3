import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { crc32, deflateSync } from 'node:zlib';

function chunk(type, data) {
  const body = Buffer.concat([Buffer.from(type), data]);
  const [length, sum] = [Buffer.alloc(4), Buffer.alloc(4)];
  length.writeUInt32BE(data.length);
  sum.writeUInt32BE(crc32(body));
  return Buffer.concat([length, body, sum]);
}

/** Writes a PNG file with green stripes, and returns its bytes. */
export function writeLogo(folder, name = 'logo.png', [width, height] = [480, 112]) {
  const header = Buffer.from([0, 0, 0, 0, 0, 0, 0, 0, 8, 2, 0, 0, 0]);
  header.writeUInt32BE(width);
  header.writeUInt32BE(height, 4);
  const row = [0, ...Array.from({ length: width }, (_, x) => (x % 80 < 60 ? [10, 110, 80] : [255, 255, 255])).flat()];
  const pixels = deflateSync(Buffer.concat(Array(height).fill(Buffer.from(row))));
  const bytes = Buffer.concat([
    Buffer.from('89504e470d0a1a0a', 'hex'),
    chunk('IHDR', header),
    chunk('IDAT', pixels),
    chunk('IEND', Buffer.alloc(0)),
  ]);
  writeFileSync(join(folder, name), bytes);
  return bytes;
}

/** A provider's table with all that its customers can see. */
export const BRAND = {
  name: 'Müller & Söhne GmbH',
  email: 'office@mueller.example',
  SUPPORT_EMAIL: 'hilfe@mueller.example',
  EMAIL_SENDER_EMAIL: 'no-reply@mueller.example',
  website: 'https://www.mueller.example',
  imprint_url: 'https://www.mueller.example/impressum',
  privacy_url: 'https://www.mueller.example/datenschutz?a=1&b=2',
  logo: 'logo.png',
};
