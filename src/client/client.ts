import { type Content, writeDocument } from '../xml/write.ts';
import { checksum } from './checksum.ts';
import { post } from './post.ts';
import { type Reply, readReply } from './reply.ts';

export const API_PATH = '/pbas/td2as/api/api.htm';

export interface ClientOptions {
  /** The API's URL. With no path, the usual one is added. */
  url: string;
  /** The provider's `APIChecksumSalt`. */
  salt: string;
  /** Milliseconds to wait for a reply; 30,000 unless given. */
  timeout?: number;
  /** Passed to Node's request: `ca`, `localAddress`, `headers` and the like. */
  request?: { headers?: Record<string, string>; [option: string]: unknown };
}

export interface Client {
  /** Signs and sends one command. An `<exception>` is a reply with `error` set; only a failed exchange throws. */
  call(command: string, tags?: Content): Promise<Reply>;
  /** Signs and sends a document as it is. */
  send(document: string | Uint8Array): Promise<Reply>;
}

export function createPlainClient({ url, salt, timeout = 30_000, request }: ClientOptions): Client {
  async function send(document: string | Uint8Array): Promise<Reply> {
    const target = new URL(url);
    if (target.pathname === '/') target.pathname = API_PATH;
    target.searchParams.set('checksum', checksum(document, salt));
    const headers = { 'Content-Type': 'text/xml', ...request?.headers };
    const { status, body } = await post(target, document, { ...request, headers, deadline: timeout });
    return readReply(status, body);
  }
  return { send, call: (command, tags) => send(writeRequest(command, tags)) };
}

export function writeRequest(command: string, tags: Content = {}): string {
  return writeDocument({ command, requesttime: Math.floor(Date.now() / 1000), ...tags });
}
