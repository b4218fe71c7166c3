import { PASSWORD } from './api.ts';
import { shopServer } from './world.ts';

export const FILLED_SETTINGS = {
  API_SEND_EMAIL: true,
  API_REQUEST_LOGGING: true,
  RegNameComplexity: 'printable-unicode',
};

/** A server with rows in every table, and ids that were used and given up. */
export async function filledServer(tables = {}) {
  const server = await shopServer({ settings: FILLED_SETTINGS, ...tables });
  const alice = { username: 'alice' };
  await server.member('alice', { department: '007', reference: '1e5', authid: 'auth-1', language: 'de' });
  await server.member('Jürgen', { department: '"R&D" \\ <😀>' });
  await server.acme.register('bob');
  await server.device('alice');
  const licensenumber = await server.license({
    ...alice,
    limit: 3,
    validuntil: '12/31/2099',
    licensereference: 'order-1',
  });
  await server.ok('assignlicensetoclient', { ...alice, licensenumber });
  await server.ok('setdepotforuser', {
    ...alice,
    depot: 'one\r\ntwo\u2028three',
    hosturl: 'https://host.example',
    depotid: 7,
    sendtoclient: true,
  });
  await server.ok('setinviteduser', { ...alice, inviteduser: 'bob' });
  await server.ok('sendpassword', { ...alice, idempotencykey: 'once' });
  await server.call('loginuser', { ...alice, password: 'wrong' });
  await server.register('gone');
  await server.ok('removeuser', { username: 'gone' });
  const { db } = server;
  await server.loggedCalls();
  await db.write(() => {
    const passwordHash = db.value('SELECT password_hash FROM users');
    const adminId = db.insert('admins', { name: 'Root', nameKey: 'root', passwordHash, createdAt: 1 });
    db.insert('admin_sessions', { tokenHash: 'expired', adminId, expiresAt: 1 });
    db.insert('templates', {
      provider: 'TDRS',
      name: 'web-referral',
      language: 'fr',
      subject: 'Merci',
      body: '[[USERNAME]]\n',
    });
    db.insert('recovery_codes', { adminId, codeHash: 'used up' });
    db.insert('lane_pauses', { lane: 'https://gone.example', since: 1, until: 2 });
    const job = { actor: 'console Root', action: 'enable', options: '{}', total: 1, skipped: 1, createdAt: 1 };
    const jobId = db.insert('bulk_jobs', job);
    db.insert('bulk_targets', { jobId, userIds: '[1]' });
    db.insert('bulk_skips', { jobId, userId: 1, reason: 'the account is not disabled' });
    db.insert('undo_steps', { jobId, userId: 1, former: '{"wasEnabled":true}', overtakenBy: 1 });
    const counts = { amount: 1, seats: 3, unlimited: 0, used: 1, ids: '[4]' };
    const terms = { product: 'client', type: 3, features: 8 };
    db.insert('month_figures', { month: '2020-01', provider: 'TDRS', figure: 'paid', ...terms, ...counts });
    db.insert('seat_queue', { userId: 1, licenseId: 1 });
    db.insert('ended_codes', {
      code: 'voided',
      purpose: 'activateuser',
      userId: 1,
      reason: 'address',
      endedAt: Date.now(),
    });
    db.insert('former_codes', { code: 'ONCE', provider: 'TDRS', until: 1 });
    db.insert('notes', { name: 'sample', value: 'A sample.' });
  });
  return server;
}

/** What a client sees of that data. Nothing here changes it. */
export async function repliesOf(api) {
  const calls = [
    ['loginuser', { username: 'alice', password: PASSWORD }],
    ['getuserdata', { authid: 'auth-1' }],
    ['getuserdata', { username: 'JÜRGEN' }],
    ['getusedlicense', { licensereference: 'order-1' }],
    ['searchuser', { showdevice: true }],
    ['searchuser', { username: '*rge*' }],
    ['tdnslookup', { useroremail: 'bob@example.com' }],
  ];
  const replies = [];
  for (const [command, tags] of calls) replies.push(await api.ok(command, tags));
  return replies;
}
