// What the npm package exports, for developers who test a shop or portal against tdrs. It runs on Node 20.
export { checksum } from './client/checksum.ts';
export { type Client, type ClientOptions, createClient } from './client/client.ts';
export type { Reply, ReplyData } from './client/reply.ts';
export { type HeldMail, startTestServer, type TestServer, type TestServerOptions } from './testing/test-server.ts';
export type { Content } from './xml/write.ts';
