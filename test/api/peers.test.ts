import { expect, test } from 'vitest';
import { ADDRESSES } from '../support/folder.ts';
import { freePort } from '../support/port.ts';
import { testServer } from '../support/server.ts';

const salt = 'the-salt-of-the-network';

test("two real servers find each other's users, and say so when one is down", async () => {
  const ports = [await freePort(), await freePort()];
  const [north, south] = await Promise.all(
    ['north', 'south'].map((name, index) =>
      testServer({
        server: { listen: `127.0.0.1:${ports[index]}`, public_url: `https://${name}.example.com:8443` },
        settings: { RegServerName: name, UserEmailUnique: false },
        tdns: { salt, peers: [`http://127.0.0.1:${ports[1 - index]}`], access: ['127.0.0.1'] },
      }),
    ),
  );
  const useremail = 'shared@example.com';
  await north.register('alice', { useremail, reference: 'r' });
  await south.register('twin', { useremail });
  await south.register('triplet', { useremail });
  await south.acme.register('bob', { useremail });

  expect((await north.ok('tdnslookup', { username: 'BOB' })).regserver).toEqual({
    distributor: 'ACME',
    servername: 'south',
    domain: 'south.example.com',
  });
  expect((await south.ok('tdnslookup', { username: 'alice' })).regserver.servername).toBe('north');
  expect((await north.ok('tdnslookup', { useroremail: useremail })).regserverlist).toEqual({
    count: '3',
    regserver: [
      { distributor: 'TDRS', servername: 'north' },
      { distributor: 'TDRS', servername: 'south' },
      { distributor: 'ACME', servername: 'south' },
    ],
  });
  expect((await north.ok('tdnslookup', { useroremail: 'nobody' })).regserverlist).toEqual({ count: '0' });
  expect(await north.code('tdnslookup', { username: 'nobody' })).toBe(-30100);
  expect([
    await north.code('tdnslookup', { reference: 'r' }),
    await south.code('tdnslookup', { reference: 'r' }),
  ]).toEqual([0, -30100]);

  await south.stop();
  for (const tags of [{ username: 'bob' }, { useroremail: 'bob' }]) {
    expect((await north.call('tdnslookup', tags)).error).toEqual({
      code: -30005,
      message: expect.stringContaining(`127.0.0.1:${ports[1]} did not answer`),
    });
  }
  expect((await north.ok('tdnslookup', { useroremail: useremail })).regserverlist.count).toBe('1');
});

test("the network's salt is good for look-ups from listed addresses, and nothing else", async () => {
  const server = await testServer({
    tdns: { salt, peers: [`http://127.0.0.1:${await freePort()}`], access: [ADDRESSES.nobody] },
  });
  await server.register('alice', { reference: 'r' });
  const peer = server.as({ from: ADDRESSES.nobody, salt });
  await peer.ok('tdnslookup', { username: 'alice' });
  await peer.refuses('tdnslookup', { username: 'nobody', localonly: false }, -30100);
  await peer.refuses('tdnslookup', { reference: 'r' }, -30000);
  await peer.refuses('getuserdata', { username: 'alice' }, -30000);
  await server.as({ salt }).refuses('tdnslookup', { username: 'alice' }, -30000);
  await server.as({ from: ADDRESSES.nobody }).refuses('tdnslookup', { username: 'alice' }, -30000);
});
