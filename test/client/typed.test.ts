import { Webhook } from 'standardwebhooks';
import { expect, onTestFinished, test, vi } from 'vitest';
import { COMMANDS } from '../../src/api/catalog.ts';
import { createClient, ExchangeError, RefusalError, verifyWebhook, WebhookError } from '../../src/client/index.ts';
import { SALT } from '../support/folder.ts';
import { freePort } from '../support/port.ts';
import { shopServer, stage } from '../support/world.ts';

const SCALARS = {
  event: /^[a-z]+\.[a-z_]+$/,
  text: /^/,
  boolean: /^(true|false)$/,
  number: /^\d+$/,
  day: /^\d\d\/\d\d\/\d{4}$/,
  time: /^\d\d\/\d\d\/\d{4} \d\d:\d\d:\d\d\.00$/,
};

/** The reply has exactly the declared tags, and each value has the declared form. */
function expectShape(shape, data, path) {
  if (typeof shape === 'string') {
    if (shape === 'details' || (shape.endsWith('?') && data === '')) return;
    const pattern = SCALARS[shape.replace('?', '')] ?? new RegExp(`^(${shape.split(' ').slice(2).join('|')})$`);
    expect(data, path).toMatch(pattern);
  } else if (Array.isArray(shape)) for (const item of data ?? []) expectShape(shape[0], item, path);
  else {
    const declared = Object.keys(shape).map((key) => key.replace('?', ''));
    expect(declared, path).toEqual(expect.arrayContaining(Object.keys(data || {})));
    for (const [index, [key, inner]] of Object.entries(shape).entries()) {
      const value = data?.[declared[index]];
      if (!key.endsWith('?') || value !== undefined) expectShape(inner, value, `${path}.${key}`);
    }
  }
}

test("every command's real reply has its declared shape", async () => {
  const variants = { searchuser: { showdevice: true }, tdnslookup: { username: '', useroremail: 'alice' } };
  for (const [name, { reply, isRepeatable }] of COMMANDS) {
    const providers = { TDRS: { HOST_SERVER_URL: 'https://host.example.com' } };
    const server = await shopServer({ settings: { API_SEND_EMAIL: true }, providers });
    const tags = await stage(server, name);
    if (name === 'polldevice') {
      await server.db.write(() => server.db.run("UPDATE devices SET status = 'activated'"));
      await server.ok('sendinvitation', {
        username: 'bob',
        userlist: 'alice',
        type: 'INV_TYPE_CREATEDEPOT',
        invitation: 'x',
      });
    }
    for (const more of isRepeatable ? [{}, variants[name]] : [{}]) {
      const { apiversion: _, ...data } = await server.ok(name, { ...tags, ...more });
      expectShape(reply, data, name);
    }
    await server.stop();
  }
});

test('values are booleans, numbers, dates and lists, both ways', async () => {
  const server = await shopServer();
  const { api } = createClient({ url: server.url, salt: SALT });
  const { userdata } = await api.registeruser({
    username: '007',
    useremail: 'a@example.com',
    password: 'correct-horse',
  });
  expect(userdata).toMatchObject({ userid: 1, username: '007', newsletter: false });
  expect(userdata.usercreated.getTime()).toBe(
    Math.floor(server.db.value('SELECT created_at FROM users') / 1000) * 1000,
  );
  const terms = { productname: 'client', type: 'yearly', featurevalue: ['banner', 'professional'], limit: 2 };
  await api.createlicense({ username: '007', ...terms, validuntil: new Date('2031-02-03T23:00:00Z'), sendmail: false });
  expect((await api.getuserdata({ username: '007' })).licensedata.license).toMatchObject([
    { validuntil: null, isdefault: true },
    { validuntil: new Date('2031-02-03'), featurevalue: 9, limit: 2 },
  ]);
  expect(await api.searchuser({ username: 'nobody' })).toMatchObject({ userlist: { user: [] } });
  await expect(api.createlicense({ username: '007', ...terms, validUntil: new Date() })).rejects.toThrow(
    'no tag validUntil',
  );
  await expect(api.wipedevice({ username: '007', devicelist: [] })).rejects.toThrow('empty list');
  const refusal = await api.getuserdata({ username: 'nobody' }).catch((error) => error);
  expect([refusal instanceof RefusalError, refusal.code]).toEqual([true, -30100]);
});

test('a failed exchange is no refusal, and carries its key', async () => {
  const { api } = createClient({ url: `http://127.0.0.1:${await freePort()}`, salt: SALT, retryDelay: 1 });
  const error = await api.disableuser({ username: 'a' }).catch((error) => error);
  expect(error).toBeInstanceOf(ExchangeError);
  expect(error).toMatchObject({ idempotencyKey: expect.any(String), cause: { code: 'ECONNREFUSED' } });
});

test("errors are known by another copy of the client, and a day by the caller's midnight", async () => {
  const server = await shopServer();
  const { api } = (await import('../../src/client/api.ts?copy')).createClient({ url: server.url, salt: SALT });
  await expect(api.getuserdata({ username: 'nobody' })).rejects.toBeInstanceOf(RefusalError);
  vi.stubEnv('TZ', 'Europe/Berlin');
  onTestFinished(() => vi.unstubAllEnvs());
  const terms = { productname: 'client', type: 'yearly', featurevalue: [], validuntil: new Date(2097, 11, 31) };
  await api.createlicensewithoutuser(terms);
  expect(server.db.value('SELECT valid_until FROM licenses')).toBe('2097-12-31');
});

test('verifyWebhook agrees with the reference library', () => {
  const secret = `whsec_${Buffer.alloc(32, 7).toString('base64')}`;
  const body = '{"type":"user.removed","data":"ü"}';
  const headersAt = (time) => ({
    'Webhook-Id': 'msg_1',
    'webhook-timestamp': `${Math.floor(time / 1000)}`,
    'webhook-signature': `v1,old ${new Webhook(secret).sign('msg_1', new Date(time), body)}`,
  });
  const headers = headersAt(Date.now());
  expect(verifyWebhook(secret, Buffer.from(body), new Headers(headers))).toEqual(verifyWebhook(secret, body, headers));
  expect(() => verifyWebhook(secret, `${body} `, headers)).toThrow(WebhookError);
  expect(() => verifyWebhook(secret, body, headersAt(Date.now() - 400_000))).toThrow('five minutes');
  expect(() => verifyWebhook(secret, body, {})).toThrow('is missing');
});
