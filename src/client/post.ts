import { request as requestOverHttp } from 'node:http';
import { type RequestOptions, request as requestOverHttps } from 'node:https';

export interface PostOptions extends RequestOptions {
  /** Milliseconds for the whole exchange. */
  deadline: number;
  maxReplyBytes?: number;
}

export interface Posted {
  status: number;
  body: Buffer;
}

const MAX_REPLY_BYTES = 256 * 1024 * 1024;

/** One HTTP POST. It follows no redirect, so it reaches only the address it is given. */
export function post(
  url: URL,
  body: string | Uint8Array,
  { deadline, maxReplyBytes = MAX_REPLY_BYTES, ...options }: PostOptions,
): Promise<Posted> {
  return new Promise((resolve, reject) => {
    const send = url.protocol === 'https:' ? requestOverHttps : requestOverHttp;
    const request = send(url, { ...options, method: 'POST' }, (response) => {
      const chunks: Buffer[] = [];
      let size = 0;
      response.on('data', (chunk: Buffer) => {
        chunks.push(chunk);
        size += chunk.length;
        if (size > maxReplyBytes) request.destroy(new Error('the reply is too large'));
      });
      response.on('end', () => resolve({ status: response.statusCode ?? 0, body: Buffer.concat(chunks) }));
      response.on('error', reject);
    });
    const timer = setTimeout(() => request.destroy(new Error(`no answer within ${deadline / 1000} seconds`)), deadline);
    request.on('close', () => clearTimeout(timer));
    request.on('error', reject);
    request.end(body);
  });
}
