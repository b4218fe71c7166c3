import { expect, test } from 'vitest';
import { codeIn, PASSWORD, passwordIn } from '../support/api.ts';
import { contentsOf, testServer } from '../support/server.ts';

const alice = { username: 'alice' };

async function withAliceAndBob() {
  const server = await testServer();
  await server.member('alice');
  await server.member('bob', { reference: 'taken' });
  return server;
}

test('reference, department and language are set, cleared and checked', async () => {
  const server = await withAliceAndBob();
  await server.ok('setreference', { ...alice, newreference: 'mine' });
  await server.ok('setreference', { reference: 'mine', newreference: 'mine' });
  await server.ok('setdepartment', { ...alice, department: 'Sales' });
  await server.ok('changelanguage', { ...alice, newlanguage: 'PT_br' });
  expect(await server.user('alice')).toMatchObject({ reference: 'mine', department: 'Sales', language: 'pt-br' });
  expect(server.history().at(-1)).toMatchObject({
    type: 'user.changed',
    actor: 'api 127.0.0.1',
    details: '{"language":"pt-br"}',
  });
  await server.refuses(
    'setreference',
    { ...alice, newreference: 'taken' },
    -30127,
    'User with Reference taken already exists',
  );
  for (const newlanguage of ['', 'zz', 'deu'])
    await server.refuses('changelanguage', { ...alice, newlanguage }, -30115, 'Invalid language');
  for (const command of ['setreference', 'setdepartment'])
    await server.refuses(command, alice, -30002, expect.stringContaining('send it empty'));
  await server.ok('changelanguage', { ...alice, newlanguage: 'US' });
  await server.ok('setreference', { ...alice, newreference: '' });
  await server.ok('setdepartment', { ...alice, department: '' });
  expect(await server.user('alice')).toMatchObject({ reference: '', department: '', language: 'us' });
});

test('each capability is its own flag', async () => {
  const server = await withAliceAndBob();
  for (const [capability, tag] of [['keyrepository'], ['newsletter'], ['mailbounced', 'emailbounced'], ['webportal']]) {
    const before = await server.user('alice');
    await server.ok('setcapability', { ...alice, action: 'set', capability });
    expect(await server.user('alice')).toEqual({ ...before, [tag ?? capability]: 'true' });
    await server.ok('setcapability', { ...alice, action: 'unset', capability });
    expect(await server.user('alice')).toEqual(before);
  }
  await server.refuses(
    'setcapability',
    { ...alice, action: 'on', capability: 'newsletter' },
    -30125,
    'Action must be set or unset',
  );
  await server.refuses(
    'setcapability',
    { ...alice, action: 'set', capability: 'flying' },
    -30204,
    'Capability type flying is unknown',
  );
});

test('a new address waits for its newest code, which acts once', async () => {
  const server = await withAliceAndBob();
  for (const command of ['changeemail', 'setemail']) {
    await server.refuses(command, { ...alice, newemail: 'BOB@example.com' }, -30104, 'Email already exists');
    await server.refuses(command, { ...alice, newemail: 'nowhere' }, -30110, 'Email invalid');
  }
  await server.refuses('changeemail', { ...alice, newemail: 'alice@example.com' }, -30104);
  const request = async (newemail) => {
    await server.ok('changeemail', { ...alice, newemail });
    expect(server.lastMail().recipient).toBe(newemail);
    return { ...alice, activationcode: codeIn(server.lastMail().body) };
  };
  const first = await request('first@example.org');
  const second = await request('second@example.org');
  expect((await server.user('alice')).email).toBe('alice@example.com');
  await server.refuses('confirmnewemail', first, -30106, 'Wrong activation code');
  await server.refuses('confirmuserdelete', second, -30106);
  await server.ok('setemail', { username: 'bob', newemail: 'second@example.org' });
  await server.refuses('confirmnewemail', second, -30104, 'Email already exists');
  await server.ok('removeuser', { username: 'bob' });
  await server.ok('confirmnewemail', second);
  expect((await server.user('alice')).email).toBe('second@example.org');
  expect(server.lastMail()).toMatchObject({ topic: 'web-emailchangedtoold', recipient: 'alice@example.com' });
  await server.refuses('confirmnewemail', second, -30106);
});

test('a change of address voids all that was mailed to the old one', async () => {
  const server = await withAliceAndBob();
  await server.ok('sendpassword', alice);
  const tmppassword = passwordIn(server.lastMail().body);
  await server.ok('deleteuser', alice);
  const deletion = codeIn(server.lastMail().body);
  await server.register('carol');
  const activation = codeIn(server.lastMail().body);
  for (const username of ['alice', 'carol'])
    await server.ok('setemail', { username, newemail: `${username}@example.org` });
  await server.refuses('activateuser', { username: 'carol', activationcode: activation }, -30106);
  await server.refuses('confirmuserdelete', { ...alice, activationcode: deletion }, -30106);
  await server.ok('enableuser', alice);
  await server.refuses('changepassword', { ...alice, tmppassword, password: PASSWORD }, -30105);
});

test('a deletion needs its code, checks a password if given, and can be called off', async () => {
  const server = await withAliceAndBob();
  const request = async () => {
    await server.ok('deleteuser', alice);
    return { ...alice, activationcode: codeIn(server.lastMail().body) };
  };
  const calledOff = await request();
  await server.ok('enableuser', alice);
  await server.refuses('confirmuserdelete', calledOff, -30106, 'Wrong activation code');
  const confirmation = await request();
  await server.refuses('confirmuserdelete', { ...confirmation, password: 'wrong' }, -30101, 'Wrong password');
  await server.ok('confirmuserdelete', { ...confirmation, password: PASSWORD });
  await server.refuses('confirmuserdelete', confirmation, -30100);
});

test('removing a user frees their name, and leaves no trace of it or their addresses', async () => {
  const server = await withAliceAndBob();
  await server.ok('changeemail', { ...alice, newemail: 'alice@example.org' });
  await server.ok('confirmnewemail', { ...alice, activationcode: codeIn(server.lastMail().body) });
  await server.ok('sendtemplatemail', { username: 'bob', template: 'web-referral', recipient: 'alice@example.org' });
  const isIndexed = () =>
    server.db.all('SELECT block FROM search_index_data').some(({ block }) => block.includes('lice'));
  await expect.poll(isIndexed).toBe(true);
  await server.ok('removeuser', alice);
  await server.running.eraser.run(0);
  expect(isIndexed()).toBe(false);
  server.db.connection.exec("INSERT INTO search_index (search_index) VALUES ('integrity-check')");
  expect(JSON.stringify(contentsOf(server.db))).not.toContain('alice');
  expect(server.history().map(({ type }) => type)).toEqual(
    expect.arrayContaining(['user.email_changed', 'user.removed']),
  );
  expect(server.mail()).toHaveLength(1);
  expect((await server.register('alice')).userid).toBe('3');
});

test('domains are compared as IDNA does, and an address is trimmed of invisible characters', async () => {
  const server = await testServer();
  await server.register('plain', { useremail: 'info@strasse.example.com' });
  await server.register('sharp', { useremail: '\u200binfo@straße.example.com' });
  const named = async (useroremail) => (await server.ok('getuserdata', { useroremail })).userdata.username;
  expect(
    await Promise.all(
      ['INFO@Strasse.example.com', 'info@Straße.example.com', 'info@xn--strae-oqa.example.com'].map(named),
    ),
  ).toEqual(['plain', 'sharp', 'sharp']);
  await server.refuses(
    'registeruser',
    { username: 'twin', useremail: 'info@xn--strae-oqa.example.com', password: 'correct-horse' },
    -30104,
  );
  expect((await server.call('searchuser', { email: '*@straße*' })).xml).toContain('sharp');
});

test('any well-formed tag of a real language is taken, and mail falls back to its language', async () => {
  const server = await testServer();
  const tags = { 'es-419': 'es-419', zh_Hant_TW: 'zh-hant-tw', gsw: 'gsw', 'de-CH-1996': 'de-ch-1996' };
  for (const [n, [language, stored]] of Object.entries(tags).entries())
    expect((await server.register(`u${n}`, { language })).language).toBe(stored);
  expect(server.lastMail().subject).toContain('Aktivieren');
  for (const language of ['qq-419', 'und', 'english', 'de-', 'x-private'])
    await server.refuses(
      'registeruser',
      { username: 'x', useremail: 'x@example.com', password: 'correct-horse', language },
      -30115,
    );
});
