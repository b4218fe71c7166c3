import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { parse } from 'smol-toml';
import { expect, onTestFinished } from 'vitest';
import { apiOf, linkIn, PASSWORD } from '../support/api.ts';
import { openPage } from '../support/browser.ts';
import { makeCertificates } from '../support/certificates.ts';
import { blocksIn } from '../support/docs.ts';
import { serve, tdrs } from '../support/executable.ts';
import { ADDRESSES, temporaryFolder, writeConfig } from '../support/folder.ts';
import { needs, slowTest } from '../support/needs.ts';
import { freePort, isListening } from '../support/port.ts';
import { smtpSink } from '../support/smtp.ts';

slowTest(
  'behind nginx as documented: calls, a mailed link, sign-in and a long import',
  async () => {
    needs('nginx');
    const [folder, port, sink] = [temporaryFolder(), await freePort(), await smtpSink()];
    chmodSync(folder, 0o755);
    const { ca } = makeCertificates(folder);
    const url = `https://127.0.0.1:${port}`;
    const [settings, site] = blocksIn('install.md', 'Behind a reverse proxy');
    writeConfig(folder, { server: { ...parse(settings).server, public_url: url }, smtp: sink.table });
    const server = await serve(folder);

    const adapted = site
      .replace('127.0.0.1:8080', new URL(server.url).host)
      .replace('listen 443', `listen 127.0.0.1:${port}`)
      .replace('/etc/ssl/reg.example.com.pem', 'cert.pem')
      .replace('/etc/ssl/reg.example.com.key', 'key.pem');
    const temporaries = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
      (name) => `${name}_temp_path ${name};`,
    );
    // A far shorter wait than the usual 60 seconds, which the import must outlast.
    const http = `${temporaries.join(' ')} access_log access.log; proxy_read_timeout 10s; ${adapted}`;
    writeFileSync(join(folder, 'nginx.conf'), `daemon off; pid nginx.pid; events {} http { ${http} }`);
    const nginx = spawn('nginx', ['-p', folder, '-c', 'nginx.conf', '-e', 'error.log'], { stdio: 'inherit' });
    onTestFinished(async () => void (nginx.kill() && (await once(nginx, 'exit'))));
    await expect.poll(() => isListening(port)).toBe(true);

    const from = (address, headers) => apiOf(() => url, { from: address, ca, headers });
    expect((await from(ADDRESSES.ACME).register('alice')).distributor).toBe('ACME');
    expect(await from(ADDRESSES.nobody, { 'X-Forwarded-For': ADDRESSES.TDRS }).code('getuserdata')).toBe(-30000);
    // tdrs must not be the one that closes an idle connection, as it did after 10 seconds.
    const upstream = () =>
      readFileSync('/proc/net/tcp', 'utf8').match(new RegExp(`:${hex(new URL(server.url).port)} \\S+ 01 `, 'g'));
    await sleep(12_000);
    expect(upstream()).toHaveLength(1);

    const page = await openPage(url, { ignoreHTTPSErrors: true });
    await page.goto(linkIn((await sink.next()).text));
    await page.getByRole('button').click();
    await expect.poll(async () => (await from(ADDRESSES.ACME).user('alice')).status).toBe('activated');

    await tdrs(folder, ['admin', 'add', 'boss'], { input: `${PASSWORD}\n` });
    await page.goto(`${url}/admin/data/import`);
    await page.getByLabel('Name').fill('boss');
    await page.getByLabel('Password').fill(PASSWORD);
    await page.getByRole('button', { name: 'Sign in' }).click();
    const rows = Array.from({ length: 1200 }, (_, n) => `u${n};u${n}@example.com;${PASSWORD}`);
    const buffer = Buffer.from(['UserName;Email;Password', ...rows].join('\n'));
    await page.getByLabel('CSV file').setInputFiles({ name: 'users.csv', mimeType: 'text/csv', buffer });
    await page.getByRole('button', { name: 'Preview' }).click();
    await page.getByRole('button', { name: 'Import 1,200 users' }).click();
    await page.getByText('The work goes on').waitFor();
    await page.getByText('1,200 users created').waitFor({ timeout: 240_000 });
    expect(readFileSync(join(folder, 'access.log'), 'utf8')).not.toMatch(/" 50\d /);
  },
  400_000,
);

const hex = (port) => Number(port).toString(16).toUpperCase().padStart(4, '0');
