import type { IncomingMessage } from 'node:http';
import { SECOND } from '../runtime/time.ts';
import { HttpRefusal } from './answer.ts';

const MIB = 1024 * 1024;
const MAX_BODY_BYTES = MIB;
/** For all unfinished bodies together, so that many slow senders cannot fill the memory. */
const MAX_BUFFERED_BYTES = 32 * MIB;
/** A body this small is let in even then, so that ordinary calls go on. */
export const SMALL_BODY_BYTES: number = 8 * 1024;
const DEADLINE = 10 * SECOND;

let bufferedBytes = 0;

const tooLarge = (): HttpRefusal => new HttpRefusal(413, 'the body is larger than 1 MiB (1,048,576 bytes)');

/** The body's bytes as they were sent. It stops reading at the limit, whatever Content-Length said. */
export async function readBody(incoming: IncomingMessage): Promise<Buffer> {
  const length = Number(incoming.headers['content-length']);
  if (length > MAX_BODY_BYTES) throw tooLarge();
  // Most bodies arrive with their headers. After this pause they are in the buffer, and need no timer or listeners.
  await undefined;
  return length > 0 && incoming.readableLength === length ? incoming.read() : readInPieces(incoming);
}

function readInPieces(incoming: IncomingMessage): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    let chunks: Buffer[] | undefined = [];
    let size = 0;
    const finish = (refusal?: Error): void => {
      if (!chunks) return;
      clearTimeout(timer);
      bufferedBytes -= size;
      if (refusal) reject(refusal);
      else resolve(chunks.length === 1 ? (chunks[0] as Buffer) : Buffer.concat(chunks));
      chunks = undefined;
    };
    const timer = setTimeout(() => finish(new HttpRefusal(408, 'the body did not arrive within 10 seconds')), DEADLINE);
    incoming.on('data', (chunk: Buffer) => {
      if (!chunks) return;
      chunks.push(chunk);
      size += chunk.length;
      bufferedBytes += chunk.length;
      if (size > MAX_BODY_BYTES) finish(tooLarge());
      else if (size > SMALL_BODY_BYTES && bufferedBytes > MAX_BUFFERED_BYTES) {
        finish(new HttpRefusal(503, 'too many large requests are arriving at once'));
      }
    });
    incoming.on('end', finish);
    incoming.on('error', () => finish(new HttpRefusal(400, 'the body was cut short')));
  });
}
