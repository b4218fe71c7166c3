import { once } from 'node:events';
import { mkdtempDisposableSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { stringify } from 'smol-toml';
import { createClient } from '../client/client.ts';
import { loadConfig } from '../config/load.ts';
import { randomSalt } from '../config/starter.ts';
import { addAdmin } from '../registry/admins/accounts.ts';
import { openSession } from '../registry/admins/sessions.ts';
import { hashPassword } from '../registry/secrets/hashing.ts';
import { createLog } from '../runtime/log.ts';
import { startServer } from '../server/start.ts';
import { addSamples } from './samples.ts';

export const DEMO_PASSWORD = 'demo-password';

export interface Demo extends AsyncDisposable {
  url: string;
  consoleLink: string;
  configFile: string;
}

/** A server on loopback with sample data, in a folder that goes when it stops. */
export async function startDemo(port: number): Promise<Demo> {
  await using started = new AsyncDisposableStack();
  const configFile = join(started.use(mkdtempDisposableSync(join(tmpdir(), 'tdrs-demo-'))).path, 'tdrs.toml');
  const receiver = started.use(
    createServer((_, response) => response.writeHead(204, { Connection: 'close' }).end()).listen(0, '127.0.0.1'),
  );
  await once(receiver, 'listening');
  const salt = randomSalt();
  const writeConfig = (port: number): void =>
    writeFileSync(configFile, settingsFor(port, salt, (receiver.address() as AddressInfo).port));

  writeConfig(port);
  const server = await startServer(loadConfig(configFile), createLog('warn'));
  started.defer(server.stop);
  // Now with the real port, for `tdrs call --config`.
  writeConfig(Number(new URL(server.url).port));

  const { registry } = server;
  const passwordHash = await hashPassword(DEMO_PASSWORD);
  server.console.demoSession = await registry.db.write(() => {
    addAdmin(registry, 'sample data', 'acme', passwordHash, 'ACME');
    const session = openSession(registry, addAdmin(registry, 'sample data', 'demo', passwordHash));
    addSamples(registry, passwordHash);
    return session;
  });
  await makeSampleCalls(server.url, salt);
  await server.console.backups.runNow();

  const running = started.move();
  const consoleLink = `${server.url}/admin/demo?token=${server.console.demoSession}`;
  return { url: server.url, consoleLink, configFile, [Symbol.asyncDispose]: () => running.disposeAsync() };
}

function settingsFor(port: number, salt: string, receiverPort: number): string {
  return stringify({
    server: { listen: `127.0.0.1:${port}` },
    settings: {
      APIChecksumSalt: salt,
      APIAllowSettingDistributor: true,
      API_REQUEST_LOGGING: true,
      HOST_SERVER_URL: 'https://host.example.com',
    },
    providers: {
      DEMO: {
        API_IP_ACCESS: ['127.0.0.1'],
        name: 'Demo Drive',
        email: 'office@example.com',
        SUPPORT_EMAIL: 'support@example.com',
      },
      ACME: { name: 'Acme Storage', email: 'office@example.org', EMAIL_DEFAULT_LANG: 'de' },
    },
    webhooks: [{ url: `http://127.0.0.1:${receiverPort}/events`, secret: `whsec_${randomSalt()}` }],
  });
}

/** For the request log, with a few refusals among them. */
async function makeSampleCalls(url: string, salt: string): Promise<void> {
  const { call } = createClient({ url, salt });
  const username = 'amber.badger';
  await call('loginuser', { username, password: DEMO_PASSWORD });
  await call('getuserdata', { username });
  await call('searchuser', { username: '*otter' });
  await call('loginuser', { username: 'coral.finch', password: DEMO_PASSWORD });
  await call('registeruser', { username: 'no spaces', useremail: 'new@example.com', password: DEMO_PASSWORD });
  await call('sendpassword', { username });
  await call('setdepartment', { username, department: 'Purchasing' });
}
