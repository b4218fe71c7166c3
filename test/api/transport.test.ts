import { expect, test } from 'vitest';
import { LARGE_REQUEST_BYTES } from '../../src/api/large-request.ts';
import { checksum } from '../../src/client/checksum.ts';
import { API_PATH, writeRequest } from '../../src/client/client.ts';
import { ADDRESSES, SALT } from '../support/folder.ts';
import { testServer } from '../support/server.ts';

const UNKNOWN_USER = writeRequest('getuserdata', { username: 'nobody' });
const codeOf = async (response) => Number(/<primarycode>(.*?)</.exec(await response.text())[1]);

test('every known path answers, whatever the content type and the case of the checksum', async () => {
  const { url } = await testServer();
  for (const path of [
    API_PATH,
    '/yvva/api/api.xml',
    '/pbas/td2api/api/api.htm',
    '/yvva/td2api/api/api.htm',
    '/yvva/api/api.htm',
  ]) {
    const response = await fetch(`${url}${path}?checksum=${checksum(UNKNOWN_USER, SALT).toUpperCase()}`, {
      method: 'POST',
      headers: { 'Content-Type': 'application/x-www-form-urlencoded' },
      body: UNKNOWN_USER,
    });
    expect(response.status).toBe(200);
    expect(await response.text()).toBe(`<?xml version='1.0' encoding='UTF-8' ?>
<teamdrive>
  <apiversion>1.0.007</apiversion>
  <exception>
    <primarycode>-30100</primarycode>
    <secondarycode></secondarycode>
    <message>Username does not exists</message>
  </exception>
</teamdrive>
`);
  }
});

test.each(['POST', 'PUT'])('a %s gets the same answer by the short cut as through the routes', async (method) => {
  const { url } = await testServer();
  const answerTo = async (query, body) => {
    const response = await fetch(`${url}${API_PATH}?${query}`, { method, body });
    return [response.status, [...response.headers].filter(([name]) => name !== 'date'), await response.text()];
  };
  for (const body of [UNKNOWN_USER, '<teamdrive><command>größe</command></teamdrive>', '']) {
    const query = `checksum=${checksum(body, SALT)}`;
    expect(await answerTo(query, body)).toEqual(await answerTo(`${query}&more=1`, body));
  }
});

test('the checksum is the MD5 of the body and the salt', () => {
  expect(checksum('a', 'bc')).toBe('900150983cd24fb0d6963f7d28e17f72');
});

test('a GET and an oversized body get their status and a document', async () => {
  const server = await testServer();
  const get = await fetch(server.url + API_PATH);
  expect([get.status, get.headers.get('allow'), await codeOf(get)]).toEqual([405, 'POST', -30002]);
  const large = await server.send(' '.repeat(1024 * 1024 + 1));
  expect(large).toMatchObject({ status: 413, error: { code: -30002, message: expect.stringContaining('1 MiB') } });
  expect((await server.send(UNKNOWN_USER.padEnd(1024 * 1024))).error.code).toBe(-30100);
});

test('a request that is large enough to be parsed on a thread gets the answer of a small one', async () => {
  const server = await testServer();
  const requests = [
    [UNKNOWN_USER, -30100],
    ['<teamdrive><command>gr&#246;ße &amp; <![CDATA[<mehr>]]></command></teamdrive>', -30001],
    ['<teamdrive><command>getuserdata</command><username><b>x</b></username></teamdrive>', -30002],
    ['<teamdrive><command>getuserdata</username></teamdrive>', -30003],
    ['<other/>', -30003],
  ];
  for (const [request, code] of requests) {
    const { status, error } = await server.send(request.padEnd(LARGE_REQUEST_BYTES + 1));
    expect(error.code).toBe(code);
    expect(await server.send(request)).toMatchObject({ status, error });
  }
});

test('the request log does not parse a large request again', async () => {
  const server = await testServer({ settings: { API_REQUEST_LOGGING: true } });
  await server.send(UNKNOWN_USER.padEnd(LARGE_REQUEST_BYTES + 1));
  await expect
    .poll(() => server.db.all('SELECT command, code, request FROM request_log'))
    .toEqual([{ command: 'getuserdata', code: -30100, request: '(65537 bytes: too long to keep)' }]);
});

test('a wrong checksum or an unlisted address is denied, and the salt is not told', async () => {
  const server = await testServer({ providers: { ACME: { API_ALLOW_CHECKSUMERR: true } } });
  const tags = { username: 'nobody' };
  await server
    .as({ salt: 'wrong' })
    .refuses('getuserdata', tags, -30000, expect.stringMatching(/^Access denied: the checksum/));
  await server
    .as({ from: ADDRESSES.nobody })
    .refuses('getuserdata', tags, -30000, expect.stringContaining('API_IP_ACCESS'));
  expect(await codeOf(await fetch(server.url + API_PATH, { method: 'POST', body: UNKNOWN_USER }))).toBe(-30000);
  expect(await server.as({ from: ADDRESSES.ACME, salt: 'wrong' }).code('getuserdata', tags)).toBe(-30100);
  expect(JSON.stringify(server.logs)).not.toContain(SALT);
});

test('requesttime counts only when a window is set', async () => {
  const server = await testServer({ providers: { ACME: { API_REQUEST_TIME_WINDOW: 60 } } });
  expect(await server.code('getuserdata', { username: 'x', requesttime: 'soon' })).toBe(-30100);
  expect(await server.acme.code('getuserdata', { username: 'x' })).toBe(-30100);
  for (const requesttime of ['', 'soon', 1, Math.floor(Date.now() / 1000) + 600]) {
    expect(await server.acme.code('getuserdata', { username: 'x', requesttime })).toBe(-30000);
  }
});

test('X-Forwarded-For counts only from a trusted proxy, and is read from the right', async () => {
  const server = await testServer({
    server: { trusted_proxies: ['127.0.0.5', '192.0.2.200'] },
    providers: { ACME: { API_IP_ACCESS: ['192.0.2.0/28', '2001:db8::/32'] } },
  });
  const through = (from, forwarded) => server.as({ from, headers: { 'X-Forwarded-For': forwarded } });
  let n = 0;
  for (const forwarded of [
    '192.0.2.7',
    '127.0.0.1, 192.0.2.7, 192.0.2.200',
    '::ffff:192.0.2.7',
    '192.0.2.7:4711',
    '[2001:DB8::1]:80',
  ]) {
    expect((await through('127.0.0.5', forwarded).register(`user${n++}`)).distributor).toBe('ACME');
  }
  await through('127.0.0.5', '192.0.2.7, 198.51.100.1').refuses('getuserdata', {}, -30000);
  await through('127.0.0.5', 'unknown').refuses('getuserdata', {}, -30000);
  await through('127.0.0.1', '192.0.2.7').refuses(
    'getuserdata',
    {},
    -30000,
    expect.stringContaining('trusted_proxies'),
  );
});

test('only the default provider may act for another, and only when allowed', async () => {
  const server = await testServer();
  await server.acme.register('bob');
  await server.refuses(
    'getuserdata',
    { username: 'bob', distributor: 'ACME' },
    -30000,
    expect.stringContaining('APIAllowSettingDistributor'),
  );
  await server.acme.ok('getuserdata', { username: 'bob', distributor: 'acme' });
  await server.restart({ settings: { APIAllowSettingDistributor: true } });
  await server.ok('getuserdata', { username: 'bob', distributor: 'acme' });
  await server.refuses('getuserdata', { username: 'bob', distributor: 'NONE' }, -30114, 'Invalid Distributor');
  await server.acme.refuses('getuserdata', { username: 'bob', distributor: 'TDRS' }, -30000);
});

test("another provider's user is unknown, or redirected", async () => {
  const server = await testServer({ providers: { ACME: { API_REDIRECT: 'https://acme.example/?a=1&b=$&' } } });
  await server.register('alice');
  await server.acme.register('bob');
  await server.refuses('loginuser', { username: 'bob', password: 'x' }, -30004, 'https://acme.example/?a=1&b=$&');
  await server.acme.refuses('getuserdata', { username: 'alice' }, -30100, 'Username does not exists');
});

test('the request log keeps calls and reasons, with secrets masked', async () => {
  const server = await testServer({ providers: { TDRS: { API_REQUEST_LOGGING: true } } });
  await server.acme.register('bob');
  await server.register('alice', { Passwort: 'misspelt-secret' });
  await server.call('registeruser', { username: 'a b' });
  await server.send('<teamdrive><password>a<broken-secret</password></teamdrive>');
  const entries = await server.loggedCalls();
  expect(entries.map(({ code }) => code)).toEqual([0, -30108, -30003]);
  expect(entries[0].request).toContain('<password>********</password>');
  expect(entries[1].reason).toContain('may hold only');
  expect(JSON.stringify([entries, server.logs])).not.toMatch(/correct-horse|-secret/);
});

test('the request log masks the documents in a reply too', async () => {
  const server = await testServer({ settings: { API_REQUEST_LOGGING: true, API_SEND_EMAIL: false } });
  await server.member('alice');
  const { deviceid } = await server.ok('registerdevice', { username: 'alice' });
  await server.ok('setdepotforuser', { username: 'alice', depot: 'a-secret\n  document', sendtoclient: true });
  expect((await server.call('polldevice', { username: 'alice', deviceid })).xml).toContain('a-secret');
  expect((await server.loggedCalls()).at(-1).reply).toMatch(/^(?!.*a-secret).*>\*{8}</s);
});

test("removing a user drops their calls from the provider's request log, and no others", async () => {
  const server = await testServer({ settings: { API_REQUEST_LOGGING: true } });
  await server.register('alice');
  await server.acme.register('0');
  await server.loggedCalls();
  await server.acme.ok('removeuser', { username: '0' });
  expect((await server.loggedCalls()).map(({ provider, command }) => [provider, command])).toEqual([
    ['TDRS', 'registeruser'],
    ['ACME', 'removeuser'],
  ]);
});
