import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { linkIn } from '../support/api.ts';
import { expectUsable, openPage } from '../support/browser.ts';
import { serve, tdrs } from '../support/executable.ts';
import { temporaryFolder, writeConfig } from '../support/folder.ts';
import { needs, slowTest } from '../support/needs.ts';
import { smtpSink } from '../support/smtp.ts';

const OLD = 'Größe matters 1';
const output = (program, ...args) => execFileSync(program, args, { encoding: 'utf8' }).trim();
const php = (algorithm) => output('php', '-r', `echo password_hash($argv[1], ${algorithm});`, OLD);
const DJANGO = `import sys, hashlib, base64
print('pbkdf2_sha256$600000$seasalt$' + base64.b64encode(hashlib.pbkdf2_hmac('sha256', sys.argv[1].encode(), b'seasalt', 600000)).decode())`;

slowTest(
  'a provider with 5,000 users and 1,000 licences moves in, and could move on',
  { timeout: 600_000 },
  async () => {
    needs(
      'PHP with argon2, Python and slappasswd',
      'php -r "PASSWORD_ARGON2ID;" && command -v python3 && command -v slappasswd',
    );
    const slow = [
      php('PASSWORD_BCRYPT'),
      php('PASSWORD_ARGON2I'),
      php('PASSWORD_ARGON2ID'),
      output('python3', '-c', DJANGO, OLD),
    ];
    const fast = ['{SSHA}', '{MD5}'].map((scheme) => output('slappasswd', '-h', scheme, '-s', OLD));
    // Each fast hash costs an argon2id at the import, so there are fewer of them.
    const hashOf = (n) => (n === 4999 ? '' : n < 200 ? [...slow, ...fast][n % 6] : slow[n % 4]);
    const users = Array.from(
      { length: 5000 },
      (_, n) =>
        `user${n};user${n}@example.com;${hashOf(n)};${n % 50 === 49 && n < 4999 ? 'disabled' : 'active'};01.03.2019`,
    );
    const licenses = Array.from(
      { length: 1000 },
      (_, n) =>
        `Old-${n};user${n};client;yearly;Professional;3;31.12.2099;enabled;order-${n};;;;${n % 2 === 0};user${n},user${n + 1000};2020-01-05`,
    );
    const [folder, second, sink] = [temporaryFolder(), temporaryFolder(), await smtpSink()];
    writeFileSync(join(folder, 'users.csv'), ['UserName;Email;PasswordHash;Status;Created', ...users].join('\r\n'));
    const header =
      'Key;Owner;Product;Type;Features;Limit;ValidUntil;Status;Reference;Contract;Email;Language;Default;Seats;Created';
    writeFileSync(join(folder, 'licenses.csv'), [header, ...licenses].join('\r\n'));
    const run = async (where, line) => {
      const { status, stdout, stderr } = await tdrs(where, line.split(' '));
      expect(status, stderr).toBe(0);
      return stdout;
    };

    const providers = { TDRS: { name: 'Example Ltd', website: 'https://www.example.com/' } };
    writeConfig(folder, { smtp: sink.table, providers });
    const server = await serve(folder);
    writeConfig(folder, { smtp: sink.table, providers, server: { public_url: server.url } });
    expect(await run(folder, 'import users.csv --invite')).toContain('5,000 users of TDRS created');
    expect(await run(folder, 'import licenses.csv')).toContain('1,000 licences of TDRS created');
    expect(await run(folder, 'import licenses.csv')).toContain('0 updated, 1,000 unchanged');

    const page = await openPage(server.url, { viewport: { width: 360, height: 700 } });
    await page.goto(linkIn((await sink.next()).text));
    await expectUsable(page);
    await page.getByLabel('New password').fill('a new password');
    await page.getByLabel('The same again').fill('a new password');
    await page.getByRole('button', { name: 'Set password' }).click();
    expect(await page.getByRole('link', { name: 'Go to Example Ltd' }).getAttribute('href')).toBe(
      providers.TDRS.website,
    );
    await server.ok('loginuser', { username: 'user4999', password: 'a new password' });
    expect(sink.messages).toHaveLength(1);

    expect(await server.code('loginuser', { username: 'user49', password: OLD })).toBe(-30119);
    for (let n = 0; n < 6; n++) {
      expect(await server.code('loginuser', { username: `user${n}`, password: `${OLD}!` })).toBe(-30101);
      await server.ok('loginuser', { username: `user${n}`, password: OLD });
      const holder = { username: `user${n + 1000}` };
      const { deviceid } = await server.ok('registerdevice', holder);
      expect((await server.ok('polldevice', { ...holder, deviceid })).device).toMatchObject({
        licensekey: `Old-${n}`,
        feature: '8',
      });
    }

    writeConfig(second);
    const copy = await serve(second);
    for (const [name, option] of [
      ['u.csv', ''],
      ['l.csv', ' --licenses'],
    ]) {
      await run(folder, `export ${name} --format csv${option}`);
      await run(second, `import ${join(folder, name)}`);
      await run(second, `export ${name} --format csv${option}`);
      expect(readFileSync(join(second, name), 'utf8')).toBe(readFileSync(join(folder, name), 'utf8'));
    }
    for (let n = 0; n < 5000; n += 49) {
      for (const [command, tags] of [
        ['getuserdata', { username: `user${n}` }],
        ['getusedlicense', { licensenumber: `Old-${n % 1000}` }],
      ])
        expect((await copy.call(command, tags)).xml).toBe((await server.call(command, tags)).xml);
    }
  },
);
