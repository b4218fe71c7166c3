import { expect, test } from 'vitest';
import { PASSWORD } from '../support/api.ts';
import { signedIn } from '../support/console.ts';
import { shopServer } from '../support/world.ts';

const alice = { username: 'alice' };
const toAcme = { ...alice, distributor: 'ACME' };

/** Alice bought a monthly licence, which is her default, and was then moved to ACME. */
async function afterMove(tables) {
  const server = await shopServer({ settings: { CreateDefaultLicense: false }, ...tables });
  await server.register('alice', { reference: 'crm-1' });
  const licensenumber = await server.license({ ...alice, type: 'monthly' });
  await server.ok('setdistributor', toAcme);
  return { server, acme: server.acme, key: { licensenumber } };
}

test('the new provider may assign what the user owns, and the seller may still name them', async () => {
  const { server, acme, key } = await afterMove();
  await acme.register('bob');
  await acme.device('alice');
  await acme.ok('assignlicensetoclient', { ...alice, ...key });
  await acme.refuses('assignlicensetoclient', { username: 'bob', ...key, reserve: true }, -30114);
  await server.ok('upgradelicense', { ...alice, ...key, limit: 2 });
  await server.ok('downgradelicense', { reference: 'crm-1', ...key, decreaselimit: 1 });
  await server.refuses('cancellicense', { username: 'bob', ...key, decreaselimit: 0 }, -30100);
  await server.ok('cancellicense', { ...alice, ...key, decreaselimit: 0 });
  expect(await acme.devices('alice')).toMatchObject([{ feature: '3' }]);
});

test.each(['upgradedefaultlicense', 'downgradedefaultlicense'])(
  "%s makes no copy of the seller's subscription",
  async (command) => {
    const { acme } = await afterMove();
    await acme.refuses(command, { ...alice, featurevalue: 'banner' }, -30114);
  },
);

test("the seller's mail follows the user to their new address", async () => {
  const { server, acme, key } = await afterMove();
  await acme.ok('setemail', { ...alice, newemail: 'alice@example.org' });
  await server.ok('resetlicensepassword', key);
  expect(server.lastMail().recipient).toBe('alice@example.org');
});

test("the seller is not told the new provider's address", async () => {
  const webhooks = [{ url: 'http://127.0.0.1:9/', secret: 'whsec_bmV2ZXItc2VudA==', provider: 'TDRS' }];
  const { server, acme } = await afterMove({ webhooks });
  await acme.ok('removedevice', { ...alice, deviceid: await acme.device('alice') });
  const events = server.db.all("SELECT body FROM outbox WHERE topic GLOB 'license.seat_*'");
  expect(events.map(({ body }) => JSON.parse(body).data.actor)).toEqual(['another provider', 'another provider']);
  expect((await (await signedIn(server, 'seller', 'TDRS')).get('/admin/system/history')).html).not.toContain(
    '127.0.0.2',
  );
  expect((await (await signedIn(server, 'root')).get('/admin/system/history?license=1')).html).toContain('127.0.0.2');
});

test('a provider can go on sharing a depot after one of its users is moved, and the other cannot start to', async () => {
  const server = await shopServer();
  for (const name of ['alice', 'bob', 'carol']) await server.register(name);
  await server.acme.register('mallory');
  for (const username of ['alice', 'bob']) await server.ok('setdepotforuser', { username, depot: 'team' });
  await server.ok('setdistributor', toAcme);
  await server.ok('setdepotforuser', { username: 'carol', depot: 'team' });
  await server.acme.refuses('setdepotforuser', { username: 'mallory', depot: 'team' }, -30307);
});

test("referring another provider's user neither blocks their own referral nor says that they joined us", async () => {
  const server = await shopServer();
  await server.register('alice');
  for (const name of ['bob', 'carol']) await server.acme.register(name);
  await server.ok('setinviteduser', { ...alice, inviteduser: 'carol', sendmail: true });
  expect(server.lastMail().body).toContain('Hello alice,\n\ncarol has followed your recommendation. Thank you.\n');
  await server.acme.ok('setinviteduser', { username: 'bob', inviteduser: 'carol', sendmail: true });
  expect(server.lastMail().body).toContain('carol has joined ACME');
  await server.acme.refuses('setinviteduser', { username: 'bob', inviteduser: 'carol' }, -30209);
});

test('a user with a generated name keeps their address to themselves, is found by it, and is not greeted by name', async () => {
  const server = await shopServer({
    settings: { UserEmailUnique: false },
    providers: { ACME: { USE_EMAIL_AS_REFERENCE: true } },
  });
  const { acme } = server;
  const applicant = (username, name) => ({ username, useremail: `${name}@example.com`, password: PASSWORD });
  await acme.ok('registeruser', applicant('', 'alice'));
  await acme.register('bob');
  for (const tags of [applicant('', 'alice'), applicant('other', 'alice'), applicant('$', 'bob')])
    await acme.refuses('registeruser', tags, -30104);
  await acme.refuses('setemail', { username: 'bob', newemail: 'ALICE@example.com' }, -30104);
  await acme.ok('sendpassword', { username: 'alice@example.com' });
  expect(server.lastMail().body).toMatch(/^Hello,\n/);

  await server.ok('registeruser', applicant('twin', 'alice'));
  await server.refuses('setdistributor', { username: 'twin', distributor: 'ACME' }, -30104);
  await server.ok('setdistributor', { username: 'alice@example.com', distributor: 'TDRS' });
  expect((await server.user('$ACME-1001')).distributor).toBe('TDRS');
});
