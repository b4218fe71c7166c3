import { expect, test } from 'vitest';
import { codeIn, linkIn, PASSWORD, passwordIn } from '../support/api.ts';
import { contentsOf } from '../support/server.ts';
import { shopServer } from '../support/world.ts';
import { press, textOf } from './observe.ts';

/** Leaves a user with something pending of every kind, and returns what it takes to finish it. */
async function inTheMiddleOfThings(server, username, firm) {
  const user = { username };
  await server.member(username, { reference: `ref-${username}` });
  const own = await server.license({ ...user, limit: 3, validuntil: '12/31/2090' });
  const deviceCode = codeIn(await textOf(server, 'registerdevice', user));
  const [{ deviceid }] = await server.devices(username);
  await server.ok('assignlicensetoclient', { ...user, licensenumber: firm, reserve: true });
  await server.ok('assignlicensetoclient', { ...user, licensenumber: own });
  await server.ok('setdepotforuser', { ...user, depot: 'shared', sendtoclient: true });
  await server.ok('setdepotforuser', { ...user, depot: `of ${username}` });
  await server.call('loginuser', { ...user, password: 'wrong' });
  const emailCode = codeIn(await textOf(server, 'changeemail', { ...user, newemail: `${username}@example.org` }));
  const password = await textOf(server, 'sendpassword', user);
  const licensePassword = passwordIn(await textOf(server, 'resetlicensepassword', { licensenumber: own }));
  return { own, deviceid, deviceCode, emailCode, password, licensePassword };
}

function rowsAbout(server, { userid }) {
  const id = Number(userid);
  const { users, history, ...tables } = contentsOf(server.db);
  const owned = Object.values(tables).flatMap((rows) => rows.filter((row) => (row.user_id ?? row.owner_id) === id));
  const tries = server.db.all('SELECT * FROM failed_attempts WHERE subject = ?', `user:${id}`);
  return [users.find((user) => user.id === id), history.filter((entry) => entry.user_id === id), owned, tries];
}

test("whatever is done to one user, the provider's other users keep all that they have", async () => {
  const server = await shopServer({ settings: { API_SEND_EMAIL: true } });
  const firm = await server.license({ limit: 9 });
  await inTheMiddleOfThings(server, 'elder', firm);
  const alice = await inTheMiddleOfThings(server, 'alice', firm);
  await inTheMiddleOfThings(server, 'younger', firm);
  await server.register('inactive');
  await server.member('between');
  await server.device('between');
  await server.ok('assignlicensetoclient', { username: 'between', licensenumber: alice.own });
  await server.ok('removedevice', { username: 'between', deviceid: (await server.devices('between'))[0].deviceid });

  const others = await Promise.all(['elder', 'younger', 'inactive', 'between'].map((name) => server.user(name)));
  const before = others.map((user) => rowsAbout(server, user));
  const untouched = (what) =>
    expect(
      others.map((user) => rowsAbout(server, user)),
      what,
    ).toEqual(before);
  const step = async (command, tags) => {
    await server.ok(command, { username: 'alice', ...tags });
    untouched(command);
    return server.lastMail().body;
  };

  const { deviceid, own } = alice;
  await step('activateclient', { activationcode: alice.deviceCode });
  await step('polldevice', { deviceid });
  await press(linkIn(alice.password), { password: 'a new password', repeat: 'a new password' });
  untouched('the link that sets a password');
  await step('confirmnewemail', { activationcode: codeIn(await step('changeemail', { newemail: 'a@example.net' })) });
  await step('setcapability', { action: 'set', capability: 'mailbounced' });
  await step('setcapability', { action: 'unset', capability: 'mailbounced' });
  await step('changepassword', { tmppassword: passwordIn(await step('sendpassword')), password: PASSWORD });
  await step('deactivateuser');
  await step('activateuser', { activationcode: codeIn(await step('resendactivation')) });
  await step('deleteuser');
  await step('enableuser');
  await step('setdepotforuser', { depot: 'another', isdefault: true });
  await step('removedepotfromuser', { depot: 'shared', sendtoclient: true });
  await step('assignlicensetoclient', { licensenumber: firm });
  await step('removelicense', { licensenumber: firm });
  await step('assignlicensetoclient', { licensenumber: own, reserve: true });
  await step('setlicensevaliduntil', { licensenumber: own, validuntil: '12/31/2091' });
  await step('registerdevice');
  await step('wipedevice');
  await step('confirmwipe', { deviceid });
  await step('removedevice', { deviceid });
  await step('removeuserfromlicense', { licensenumber: own });
  await step('deletelicense', { licensenumber: (await server.defaultOf('alice')).number });
  await step('setdistributor', { distributor: 'ACME', switchlicense: true, switchdepot: true });
  await step('setdistributor', { distributor: 'TDRS' });
  await step('confirmuserdelete', { activationcode: codeIn(await step('deleteuser')), deletelicense: true });
  expect(await server.usage(firm)).toMatchObject({ used: '2', userlist: 'elder,younger' });
});
