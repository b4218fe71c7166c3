import { type IncomingHttpHeaders, request as requestOverHttp } from 'node:http';
import { type RequestOptions, request as requestOverHttps } from 'node:https';
import { byteSize } from '../text/words.ts';

export interface PostOptions extends RequestOptions {
  /** Milliseconds for the whole exchange. */
  deadline: number;
  maxReplyBytes?: number;
  /** Resolves as soon as the status has arrived, whatever follows it. */
  ignoresBody?: boolean;
}

export interface Posted {
  status: number;
  headers: IncomingHttpHeaders;
  body: Buffer;
}

const MAX_REPLY_BYTES = 256 * 1024 * 1024;

export function post(url: URL, body: string | Uint8Array, options: PostOptions): Promise<Posted> {
  return request('POST', url, body, options);
}

/** One HTTP request. It follows no redirect, so it reaches only the address it is given. */
export function request(
  method: 'GET' | 'POST',
  url: URL,
  body: string | Uint8Array,
  { deadline, ignoresBody, maxReplyBytes = MAX_REPLY_BYTES, ...options }: PostOptions,
): Promise<Posted> {
  return new Promise((resolve, reject) => {
    const send = url.protocol === 'https:' ? requestOverHttps : requestOverHttp;
    const outgoing = send(url, { ...options, method }, (response) => {
      const chunks: Buffer[] = [];
      let size = 0;
      const finish = (): void =>
        resolve({ status: response.statusCode ?? 0, headers: response.headers, body: Buffer.concat(chunks) });
      if (ignoresBody) {
        finish();
        // A body that came with the status is read, so that the connection can be used again.
        setImmediate(() => response.complete || outgoing.destroy());
      }
      response.on('data', (chunk: Buffer) => {
        chunks.push(chunk);
        size += chunk.length;
        if (size > maxReplyBytes) outgoing.destroy(new Error(`the reply is larger than ${byteSize(maxReplyBytes)}`));
      });
      response.on('end', finish);
      response.on('error', reject);
    });
    const timer = setTimeout(
      () => outgoing.destroy(new Error(`no answer within ${deadline / 1000} seconds`)),
      deadline,
    );
    outgoing.on('close', () => clearTimeout(timer));
    outgoing.on('error', reject);
    outgoing.end(body);
  });
}
