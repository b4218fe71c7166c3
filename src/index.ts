// What the npm package exports, for developers who test a shop or portal against tdrs. It runs on Node 20.
export * from './client/index.ts';
export type { Fault, HeldMail, RecordedCall } from './sandbox/types.ts';
export { startTestServer, type TestServer, type TestServerOptions } from './testing/test-server.ts';
