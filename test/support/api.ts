import { expect } from 'vitest';
import { COMMANDS } from '../../src/api/catalog.ts';
import { ERRORS } from '../../src/api/errors.ts';
import { createPlainClient } from '../../src/client/client.ts';
import { ADDRESSES, SALT } from './folder.ts';

export const PASSWORD = 'correct-horse';

/** Codes that any command can raise. */
const GENERAL = [-30000, -30001, -30002, -30003, -30005, -30114];

/** Calls a server as one provider. `url` is a function, since a restart changes the port. */
export function apiOf(url, { from = ADDRESSES.TDRS, salt = SALT, ...request } = {}) {
  // As generous as a test's own time-out: on a busy machine, a queue of password checks takes long.
  const client = () =>
    createPlainClient({ url: url(), salt, timeout: 120_000, request: { localAddress: from, ...request } });

  /** Every test that calls thereby checks that the command declares the errors it raises. */
  async function call(command, tags) {
    const reply = await client().call(command, tags);
    const declared = COMMANDS.get(command)?.errors.map((reason) => ERRORS[reason][0]) ?? [];
    if (reply.error) expect([...GENERAL, ...declared], `${command} declares its errors`).toContain(reply.error.code);
    return reply;
  }

  async function ok(command, tags) {
    const reply = await call(command, tags);
    expect(reply.error, command).toBeUndefined();
    return reply.data;
  }

  return {
    call,
    ok,
    send: (document) => client().send(document),
    code: async (command, tags) => (await call(command, tags)).error?.code ?? 0,
    register: async (username, tags) =>
      (await ok('registeruser', { username, useremail: `${username}@example.com`, password: PASSWORD, ...tags }))
        .userdata,
    user: async (username) => (await ok('getuserdata', { username })).userdata,
  };
}

export const codeIn = (text) => /^[0-9a-f]{32}$/m.exec(text)[0];
export const passwordIn = (text) => /^[A-Za-z0-9]{12}$/m.exec(text)[0];
export const linkIn = (text) => /^https?:\/\/\S+$/m.exec(text)[0];
