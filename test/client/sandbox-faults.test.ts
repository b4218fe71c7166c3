import { expect, onTestFinished, test } from 'vitest';
import { API_PATH } from '../../src/client/client.ts';
import { createClient, ExchangeError } from '../../src/client/index.ts';
import { Sandbox } from '../../src/sandbox/sandbox.ts';
import { PASSWORD } from '../support/api.ts';
import { clientOf } from '../support/sandbox.ts';

async function sandbox() {
  const box = await Sandbox.start({ tables: { server: { log_level: 'error' } } });
  onTestFinished(() => box[Symbol.asyncDispose]());
  const { url } = box.server;
  return clientOf({ url: url + API_PATH, salt: box.salt, control: `${url}/sandbox` });
}

test('each fault does what it says, to the matching calls only', async () => {
  const box = await sandbox();
  const register = (username) =>
    box.call('registeruser', { username, useremail: `${username}@example.com`, password: PASSWORD });
  const exists = async (username) => (await box.code('getuserdata', { username })) === 0;
  for (const fault of ['unavailable', 'bad-gateway', -30103, 'drop-reply'])
    await box.control('faults', { command: 'registeruser', fault });
  expect(await register('a')).toMatchObject({ status: 503, error: { code: -30005 } });
  await expect(register('a')).rejects.toThrow('HTTP 502');
  expect((await register('a')).error).toEqual({ code: -30103, message: 'Username already exists' });
  expect(await exists('a')).toBe(false);
  await expect(register('a')).rejects.toThrow('socket hang up');
  expect(await exists('a')).toBe(true);

  await box.control('faults', { command: 'registeruser', fault: 'delay', delay: '3s' });
  const delayed = register('b');
  await expect
    .poll(async () => (await box.control('faults', { command: 'deleteuser', fault: 'delay' }))[0].command)
    .toBe('deleteuser');
  expect(await exists('b')).toBe(false);
  expect((await delayed).error).toBeUndefined();
});

test('a call that is being delayed does not outlive a reset', async () => {
  const box = await sandbox();
  await box.control('faults', { fault: 'delay', delay: '5m', command: 'registeruser' });
  const delayed = box.code('registeruser', { username: 'alice', useremail: 'a@example.com', password: PASSWORD });
  await expect
    .poll(async () => (await box.control('faults', { fault: -30100, command: 'gethostfordepot' }))[0].fault)
    .toBe(-30100);
  await box.control('reset', {});
  expect([await delayed, await box.control('calls')]).toEqual([-30002, []]);
  expect(await box.code('getuserdata', { username: 'alice' })).toBe(-30100);
});

test('a refused retry does not claim that nothing was changed', async () => {
  const box = await sandbox();
  await box.register('alice');
  for (const fault of ['drop-reply', -30000]) await box.control('faults', { fault });
  const { api } = createClient({ ...box.about, retryDelay: 1 });
  await expect(api.disableuser({ username: 'alice' })).rejects.toBeInstanceOf(ExchangeError);
});

test('a wrong control request gets a 400 that names the field', async () => {
  const box = await sandbox();
  for (const [route, body, field] of [
    ['clock', {}, 'advance'],
    ['clock', { advance: 'soon' }, 'advance'],
    ['clock', { advance: '999999d' }, 'advance'],
    ['clock', { advanse: '1d' }, 'advanse'],
    ['clock', { set: '2001-01-01' }, 'set'],
    ['clock', { set: '2090-02-30' }, 'set'],
    ['clock', '{', 'body'],
    ['faults', { fault: 'explode' }, 'fault'],
    ['faults', { fault: -1 }, 'fault'],
    ['faults', {}, 'fault'],
    ['faults', { fault: 'delay', times: 0 }, 'times'],
    ['faults', { fault: 'delay', command: 'registerusr' }, 'command'],
    ['reset', { snapshot: 'none' }, 'snapshot'],
    ['snapshots', { name: 7 }, 'name'],
    ['mail?too=a', undefined, 'too'],
    ['calls?command=a', undefined, 'command'],
  ]) {
    const response = await box.send(route, body);
    expect([response.status, await response.json()]).toEqual([
      400,
      { field, error: expect.stringMatching(`^${field} (must|is|or|".*" has|leads)`) },
    ]);
  }
});
