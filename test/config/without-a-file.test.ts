import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { apiOf, PASSWORD } from '../support/api.ts';
import { visitorOf } from '../support/console.ts';
import { serve, tdrs } from '../support/executable.ts';
import { ADDRESSES, SALT, temporaryFolder } from '../support/folder.ts';
import { freePort } from '../support/port.ts';

test('the executable runs from the environment alone, and the console shows the origins but no secret', async () => {
  const folder = temporaryFolder();
  const env = {
    TDRS_SETTINGS__APICHECKSUMSALT: SALT,
    TDRS_SERVER__LISTEN: `127.0.0.1:${await freePort()}`,
    TDRS_PROVIDERS__TDRS__NAME: 'Example Ltd',
    TDRS_SERVICE_PORT: 'not ours',
  };
  expect((await tdrs(folder, ['health'], { env })).stderr).toContain('does not answer');
  const server = await serve(folder, { env });
  await server.register('alice');
  expect(existsSync(join(folder, 'tdrs.toml'))).toBe(false);
  expect(await tdrs(folder, ['health'], { env })).toMatchObject({ status: 0, stdout: 'ok\n' });
  server.child.kill('SIGHUP');
  await expect.poll(() => server.output.stderr).toContain('Settings reloaded');
  const stranger = apiOf(() => server.url, { from: ADDRESSES.nobody });
  expect((await stranger.call('getuserdata')).error.message).toContain('TDRS_PROVIDERS__TDRS__API_IP_ACCESS');

  await tdrs(folder, ['admin', 'add', 'boss'], { env, input: `${PASSWORD}\n` });
  const admin = visitorOf(server);
  await admin.submit('/admin/login', { name: 'boss', password: PASSWORD });
  const html = (await admin.get('/admin/system/settings')).html + (await admin.get('/admin/system/providers')).html;
  expect(html).toMatch(/from TDRS_SERVER__LISTEN.*the default.*from TDRS_SETTINGS__APICHECKSUMSALT/s);
  expect(html).not.toContain(SALT);
});
