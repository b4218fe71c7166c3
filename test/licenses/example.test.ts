import assert from 'node:assert';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'vitest';
import { raiseExpiryEvents } from '../../src/registry/licenses/expiry.ts';
import { ROOT } from '../support/folder.ts';
import { shopServer } from '../support/world.ts';

const AsyncFunction = (async () => {}).constructor;

test("the docs' year of a shop runs as it stands there", async () => {
  const server = await shopServer({ webhooks: [{ url: 'http://127.0.0.1:9/', secret: 'whsec_bmV2ZXItc2VudA==' }] });
  const on = (day) => {
    server.clock.advance(Date.parse(day) - server.clock.now());
    return raiseExpiryEvents(server.running.registry);
  };
  let seen = 0;
  const events = () => {
    const all = server.db.all("SELECT topic FROM outbox WHERE topic GLOB 'license.expir*' ORDER BY id");
    return all.slice(seen).map(({ topic }) => ++seen && topic);
  };
  const [, source] = /^```js\n(.*?)^```/ms.exec(readFileSync(join(ROOT, 'docs/licenses.md'), 'utf8'));
  await new AsyncFunction('assert', 'call', 'on', 'events', source)(assert, server.ok, on, events);
});
