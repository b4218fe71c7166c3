import { expect, test } from 'vitest';
import { PASSWORD } from '../support/api.ts';
import { serve, tdrs } from '../support/executable.ts';
import { temporaryFolder, writeConfig } from '../support/folder.ts';
import { freePort } from '../support/port.ts';

test('tdrs call --provider calls as that provider, or is refused', async () => {
  const folder = temporaryFolder();
  const listen = `127.0.0.1:${await freePort()}`;
  writeConfig(folder, { server: { listen }, providers: { FARX: { API_IP_ACCESS: ['192.0.2.1'] } } });
  const server = await serve(folder);
  const register = (provider, name) =>
    tdrs(
      folder,
      `call --provider ${provider} registeruser username=${name} useremail=${name}@example.com password=${PASSWORD}`.split(
        ' ',
      ),
    );
  expect((await register('acme', 'alice')).stdout).toContain('<distributor>ACME<');
  expect(await register('FARX', 'bob')).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('API_IP_ACCESS of FARX'),
  });
  expect(await server.code('getuserdata', { username: 'bob' })).toBe(-30100);
});
