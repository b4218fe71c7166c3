import { expect, test } from 'vitest';
import { followLink, scopeOfLink } from '../../src/registry/users/links.ts';
import { codeIn, linkIn, PASSWORD } from '../support/api.ts';
import { signedIn } from '../support/console.ts';
import { testServer } from '../support/server.ts';
import { shopServer } from '../support/world.ts';
import {
  alice,
  bob,
  carol,
  changesNothing,
  entriesOf,
  eventsOf,
  mailOf,
  members,
  press,
  textOf,
  typesOf,
} from './observe.ts';

const applicant = (username, tags) => ({ username, useremail: 'new@example.com', password: PASSWORD, ...tags });

test("each step in an account's life raises its event, and a step that changes nothing raises none", async () => {
  const server = await testServer();
  const raises = async (command, tags, ...events) =>
    expect(await eventsOf(server, command, { ...alice, ...tags }), command).toEqual(
      events.map((event) => (Array.isArray(event) ? event : [event, {}])),
    );
  const idle = (command, tags) => changesNothing(server, () => server.ok(command, { ...alice, ...tags }));
  const mailedCode = () => ({ activationcode: codeIn(server.lastMail().body) });
  const [from, to] = ['new@example.com', 'next@example.com'];

  expect(await typesOf(server, 'registeruser', applicant('alice'))).toEqual(['user.registered', 'license.created']);
  const first = mailedCode();
  await raises('resendactivation', {}, 'user.activation_sent');
  expect(mailedCode()).toEqual(first);
  await raises('activateuser', first, 'user.activated');
  await idle('activateuser', first);
  await idle('enableuser');
  await raises('disableuser', {}, 'user.disabled');
  await idle('disableuser');
  await raises('enableuser', {}, 'user.enabled');
  await raises('setdepartment', { department: 'Sales' }, ['user.changed', { department: 'Sales' }]);
  await idle('setdepartment', { department: 'Sales' });
  await raises('setreference', { newreference: 'r-1' }, ['user.changed', { reference: 'r-1' }]);
  await idle('setreference', { newreference: 'r-1' });
  await raises('changelanguage', { newlanguage: 'de' }, ['user.changed', { language: 'de' }]);
  expect(JSON.parse(server.history().at(-1).previous)).toEqual({ language: 'en' });
  await raises('sendpassword', {}, 'user.password_sent');
  await raises('updatepassword', { newpassword: PASSWORD }, 'user.password_changed');
  await raises('resetpassword', {}, 'user.password_reset');
  await raises('changeemail', { newemail: to }, ['user.email_change_requested', { to }]);
  expect(await eventsOf(server, 'confirmnewemail', { ...alice, ...mailedCode() })).toContainEqual([
    'user.email_changed',
    { from, to },
  ]);
  await idle('setemail', { newemail: to });
  await raises('deleteuser', {}, 'user.deletion_requested');
  await raises('enableuser', {}, 'user.enabled');
  await raises('deactivateuser', {}, 'user.deactivated');
  expect((await typesOf(server, 'removeuser', alice)).at(-1)).toBe('user.removed');
});

test('a code serves only its own user and purpose, and only once', async () => {
  const server = await testServer();
  const codeOf = async (...call) => ({ activationcode: codeIn(await textOf(server, ...call)) });
  await server.member('alice');
  const activation = await codeOf('registeruser', applicant('bob'));
  await server.refuses('activateuser', { ...alice, ...activation }, -30106);
  await server.ok('activateuser', { ...bob, activationcode: activation.activationcode.toUpperCase() });
  const address = await codeOf('changeemail', { ...alice, newemail: 'a@example.org' });
  await server.refuses('confirmnewemail', { ...bob, ...address }, -30106);
  await server.refuses('confirmuserdelete', { ...alice, ...address }, -30106);

  // Neither of these is about the address.
  await server.ok('deactivateuser', alice);
  await server.ok('activateuser', { ...alice, ...(await codeOf('resendactivation', alice)) });
  await server.ok('disableuser', alice);
  await server.ok('enableuser', alice);
  await server.ok('confirmnewemail', { ...alice, ...address });
  await server.refuses('confirmnewemail', { ...alice, ...address }, -30106);

  // The code that activated Bob still says so after his address has changed.
  await server.ok('setemail', { ...bob, newemail: 'b@example.org' });
  await changesNothing(server, () => server.ok('activateuser', { ...bob, ...activation }));
});

test('an inactive user is mailed their activation code, whatever other codes they have', async () => {
  const server = await testServer();
  await server.register('alice');
  await server.ok('registerdevice', alice);
  await server.ok('setemail', { ...alice, newemail: 'a@example.org' });
  await server.ok('registerdevice', alice);
  await server.ok('activateuser', {
    ...alice,
    activationcode: codeIn(await textOf(server, 'resendactivation', alice)),
  });
});

test('a link acts once, and not for a user who is disabled or gone', async () => {
  const server = await testServer();
  const follow = (link) => entriesOf(server, () => press(link)).then((entries) => entries.map(({ type }) => type));
  const activation = linkIn(await textOf(server, 'registeruser', applicant('alice')));
  expect(await follow(activation)).toEqual(['user.activated']);
  const again = await changesNothing(server, () => fetch(activation).then((page) => page.text()));
  expect(again).not.toContain('<form');
  const device = linkIn(await textOf(server, 'registerdevice', alice));
  const address = linkIn(await textOf(server, 'changeemail', { ...alice, newemail: 'a@example.org' }));
  await server.ok('disableuser', alice);
  for (const link of [device, address]) await changesNothing(server, () => press(link));
  await server.ok('enableuser', alice);
  expect(await follow(device)).toEqual(['device.activated']);
  expect(await follow(address)).toContain('user.email_changed');
  for (const link of [device, address]) expect(await changesNothing(server, () => press(link))).toBe(200);
  const deletion = linkIn(await textOf(server, 'deleteuser', alice));
  expect(await follow(deletion)).toContain('user.removed');
  expect(await changesNothing(server, () => press(deletion))).toBe(200);
});

test('of two clicks on a link that arrive together, one acts', async () => {
  const server = await testServer();
  const code = codeIn(await textOf(server, 'registeruser', applicant('alice')));
  const follow = (provider) =>
    server.db.write(() => followLink(scopeOfLink(server.running.registry, { provider }), 'activateuser', code));
  // As when the user moves between the page's look at the link and its write.
  expect(await changesNothing(server, () => follow('ACME'))).toBe(false);
  expect(await Promise.all([follow('TDRS'), follow('TDRS')])).toEqual([true, false]);
});

test('an address in other letter case is the same mailbox, and only a new mailbox loses what was mailed', async () => {
  const server = await testServer();
  await server.member('alice');
  const activationcode = codeIn(await textOf(server, 'changeemail', { ...alice, newemail: 'a@example.org' }));
  await server.ok('setcapability', { ...alice, action: 'set', capability: 'mailbounced' });
  await server.refuses('changeemail', { ...alice, newemail: 'ALICE@example.com' }, -30104);
  await server.ok('setemail', { ...alice, newemail: 'Alice@example.com' });
  expect(await server.user('alice')).toMatchObject({ email: 'Alice@example.com', emailbounced: 'true' });
  const mail = await mailOf(server, 'confirmnewemail', { ...alice, activationcode });
  expect(mail).toMatchObject([{ recipient: 'Alice@example.com', body: expect.stringContaining('a@example.org') }]);
  expect(await server.user('alice')).toMatchObject({ email: 'a@example.org', emailbounced: 'false' });
});

test('a name must fit the settings, and may be exactly as short or as long as they allow', async () => {
  const server = await testServer({
    settings: { ClientUsernameLength: 4, RegNameComplexity: 'printable-unicode', UserEmailUnique: false },
    providers: { ACME: { RegNameComplexity: 'basic-ascii' } },
  });
  for (const name of ['', '$', 'abc', '😀😀😀', '$TDRS-1234', 'a*bc', 'a@bc', 'ab\u200bcd'])
    await server.refuses('registeruser', applicant(name), -30108);
  await server.acme.refuses('registeruser', applicant('jörg'), -30108);
  for (const name of ['x'.repeat(101), '😀'.repeat(101)]) await server.refuses('registeruser', applicant(name), -30002);
  for (const name of ['jörg', 'x'.repeat(100), '😀'.repeat(100)]) await server.ok('registeruser', applicant(name));
  await server.acme.refuses('registeruser', applicant('X'.repeat(100)), -30103);
  await server.refuses('registeruser', applicant('dora', { department: 'a\nb' }), -30002);
  await server.refuses('registeruser', applicant('dora', { language: 'not a language' }), -30115);
});

test("references and authids are unique within a provider, and name only that provider's user", async () => {
  const server = await testServer();
  const ids = { reference: 'r-1', authid: 'a-1' };
  await server.acme.member('stranger', ids);
  for (const [tag, value] of Object.entries(ids)) await server.refuses('getuserdata', { [tag]: value }, -30100);
  await server.member('bob', { reference: 'r-2', authid: 'a-2' });
  await server.member('alice', ids);
  for (const [tag, value] of Object.entries(ids)) {
    expect((await server.ok('getuserdata', { [tag]: value })).userdata.username).toBe('alice');
    await server.refuses('registeruser', applicant('carol', { [tag]: value }), -30127);
    await server.refuses('getuserdata', { ...bob, [tag]: value }, -30002);
    await server.refuses('getuserdata', { username: 'nobody', [tag]: value }, -30002);
    await server.refuses('getuserdata', { username: 'stranger', [tag]: value }, -30002);
    await server.refuses('tdnslookup', { ...bob, [tag]: value }, -30002);
    await server.refuses('setdistributor', { ...bob, [tag]: value, distributor: 'ACME' }, -30002);
  }
  await server.refuses('setreference', { ...bob, newreference: 'r-1' }, -30127);
  await server.refuses('setdistributor', { ...alice, distributor: 'ACME' }, -30127);
  await server.ok('setreference', { ...alice, newreference: '' });
  await server.refuses('setdistributor', { ...alice, distributor: 'ACME' }, -30127);

  const admin = await signedIn(server);
  const form = { email: 'bob@example.com', language: 'en', reference: 'r-2' };
  const edit = `/admin/users/${(await server.user('bob')).userid}/edit`;
  await changesNothing(server, () => admin.submit(edit, { ...form, authid: 'a-2' }));
  expect((await changesNothing(server, () => admin.post(edit, { ...form, authid: 'a-1' }))).status).toBe(422);
  await admin.submit(edit, { ...form, authid: 'a-3' });
  expect((await server.ok('getuserdata', { authid: 'a-3' })).userdata.username).toBe('bob');
});

test("an address that users share names the provider's own, unless it has several", async () => {
  const server = await shopServer({
    settings: { UserEmailUnique: false },
    providers: { BETA: { API_IP_ACCESS: ['127.0.0.3'] } },
  });
  const [useremail, useroremail] = ['shared@example.com', 'SHARED@example.com'];
  const homes = async () =>
    (await server.ok('tdnslookup', { useroremail })).regserverlist.regserver.map((it) => it.distributor);
  await server.member('other');
  await server.acme.member('first', { useremail });
  expect(await homes()).toEqual(['ACME']);
  await server.as({ from: '127.0.0.3' }).member('second', { useremail });
  await server.refuses('getuserdata', { useroremail }, -30100);
  await server.refuses('setdistributor', { useroremail, distributor: 'TDRS' }, -30002);
  await server.member('alice', { useremail });
  expect((await homes()).sort()).toEqual(['ACME', 'BETA', 'TDRS']);
  expect((await server.ok('getuserdata', { useroremail })).userdata.username).toBe('alice');
  await changesNothing(server, () => server.ok('setdistributor', { useroremail, distributor: 'TDRS' }));
  await server.refuses('getuserdata', { username: useremail }, -30100);
  await server.member('bob', { useremail });
  await server.refuses('getuserdata', { useroremail }, -30002);
  expect((await server.ok('tdnslookup', { useroremail: 'first' })).regserverlist.regserver).toMatchObject([
    { distributor: 'ACME' },
  ]);
  await server.refuses('tdnslookup', { username: 'nobody' }, -30100);
});

test('a user who logs in by address shares it with nobody at their provider, while others may share theirs', async () => {
  const server = await shopServer({ settings: { UserEmailUnique: false, USE_EMAIL_AS_REFERENCE: true } });
  const { username } = await server.register('$', { useremail: 'only@example.com' });
  await server.member('alice');
  await server.member('bob', { useremail: 'alice@example.com' });
  await server.refuses('registeruser', applicant('carol', { useremail: 'only@example.com' }), -30104);
  await server.refuses('registeruser', applicant('', { useremail: 'alice@example.com' }), -30104);
  await server.refuses('setemail', { ...alice, newemail: 'only@example.com' }, -30104);
  await server.refuses('setemail', { username, newemail: 'alice@example.com' }, -30104);
  await server.refuses('registeruser', applicant('$TDRS-5000'), -30108);
  await server.ok('setemail', { username, newemail: 'Only@example.com' });
  await server.acme.member('carol', { useremail: 'only@example.com' });
  await server.refuses('setdistributor', { ...carol, distributor: 'TDRS' }, -30104);
  await server.refuses('setdistributor', { username, distributor: 'ACME' }, -30104);
  expect((await server.ok('loginuser', { username: 'only@example.com', password: PASSWORD })).userdata).toMatchObject({
    username,
  });
});

test('a referral counts once for the invited user, and up to MAX_PROMO_USER for each inviter', async () => {
  const server = await shopServer({ settings: { MAX_PROMO_USER: 2 } });
  await members(server, 'alice', 'bob', 'carol', 'dora', 'emil');
  await server.acme.member('stranger');
  const referral = (username, inviteduser, tags) => ['setinviteduser', { username, inviteduser, ...tags }];
  await server.refuses(...referral('alice', 'alice'), -30209);
  await server.refuses(...referral('alice', 'nobody'), -30108);
  expect(await mailOf(server, ...referral('alice', 'bob'))).toEqual([]);
  await server.refuses(...referral('carol', 'bob'), -30209);
  await server.acme.refuses(...referral('stranger', 'bob'), -30209);
  const invitedid = Number((await server.user('carol')).userid);
  expect(await eventsOf(server, ...referral('alice', 'carol', { sendmail: true }))).toEqual([
    ['user.referral_made', { invitedid }],
  ]);
  expect(server.mail()).toMatchObject([{ recipient: 'alice@example.com', body: expect.stringContaining('carol') }]);
  await server.refuses(...referral('alice', 'dora'), -30209);
  await server.ok(...referral('bob', 'dora'));
});

test('an admin creates a user who is active at once and gets no mail, or one who must activate', async () => {
  const server = await testServer({ settings: { EMAIL_DEFAULT_LANG: 'de' } });
  const admin = await signedIn(server);
  await admin.submit('/admin/users/new', { ...alice, email: 'alice@example.com', password: PASSWORD, activated: 'on' });
  expect(await server.user('alice')).toMatchObject({ status: 'activated', language: 'de' });
  expect(server.mail()).toEqual([]);
  await admin.submit('/admin/users/new', { ...bob, email: 'bob@example.com', password: PASSWORD });
  expect(server.mail()).toMatchObject([{ recipient: 'bob@example.com' }]);
  const path = `/admin/users/${(await server.user('bob')).userid}/activate`;
  await admin.submit(path);
  expect((await server.user('bob')).status).toBe('activated');
  await changesNothing(server, () => admin.post(path));
});

test("a removed user's licences stay without an owner, unless they are to be deleted too", async () => {
  const server = await shopServer();
  await members(server, 'alice', 'bob', 'carol');
  const [kept, deleted, shared] = [
    await server.license(alice),
    await server.license({ ...bob, limit: 2 }),
    await server.license(bob),
  ];
  await server.share(shared);
  await server.device('alice');
  await server.device('carol');
  await server.ok('assignlicensetoclient', { ...alice, licensenumber: kept, reserve: true });
  await server.ok('assignlicensetoclient', { ...carol, licensenumber: deleted });
  expect(await typesOf(server, 'removeuser', alice)).toEqual(
    expect.arrayContaining(['license.seat_freed', 'device.removed', 'license.changed']),
  );
  expect(await server.usage(kept)).toMatchObject({ status: 'enabled', used: '0' });
  await server.refuses('resetlicensepassword', { licensenumber: kept }, -30110);
  expect(await typesOf(server, 'removeuser', { ...bob, deletelicense: true })).not.toContain('license.created');
  expect(await server.usage(deleted)).toMatchObject({ status: 'deleted', used: '0' });
  expect(await server.usage(shared)).toMatchObject({ status: 'enabled' });
  expect(await server.keysOnDevices('carol')).toEqual([(await server.defaultOf('carol')).number]);
});
