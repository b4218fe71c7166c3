// Every declared command, at 100,000 users. Each has users of its own, and runs its documented example on them.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { COMMANDS } from '../../src/api/catalog.ts';
import { nameOf, PASSWORD } from './population.ts';
import { fine, readRate, SMALL, serving, whole, withRequestLog } from './sections.ts';
import { sendAll } from './sender.ts';
import { median, mediansOf } from './wrk.ts';

/** A command and setdepartment take turns, so that a noisy moment hits both. The first turn is a warm-up. */
const [TURNS, CALLS_PER_TURN] = [6, 240];
const USERS_EACH = TURNS * CALLS_PER_TURN;
/** These compute a password hash, which is slow on purpose. */
const HASHING = /^(registeruser|loginuser|(change|update|setlicense|changelicense)password)$/;
const REMOVING = ['removeuser', 'confirmuserdelete'];

/** The calls that make a command's example true. */
const FIRST = {
  resendactivation: ['deactivateuser'],
  activateuser: ['deactivateuser', 'resendactivation'],
  enableuser: ['disableuser'],
  changepassword: ['sendpassword'],
  confirmnewemail: ['changeemail'],
  confirmuserdelete: ['deleteuser'],
  assignusertolicense: ['removeuserfromlicense'],
  removelicense: ['assignlicensetoclient'],
  downgradedefaultlicense: ['upgradedefaultlicense'],
  activatelicense: ['deactivatelicense'],
  setlicensepassword: ['resetlicensepassword'],
  changelicensepassword: ['resetlicensepassword', 'setlicensepassword'],
  activateclient: ['registerdevice'],
  confirmwipe: ['wipedevice'],
  getdefaultdepotdata: ['setdepotforuser'],
  removedepotfromuser: ['setdepotforuser'],
};

/** The example, with this user's own values put in. */
function tagsFor(db, name, number) {
  const value = (sql) =>
    db
      .prepare(sql)
      .pluck()
      .get(number + 1);
  const ofLicense = (column) => value(`SELECT ${column} FROM licenses WHERE owner_id = ? ORDER BY id DESC`);
  const own = {
    username: () => (name === 'registeruser' ? `new.${nameOf(number)}` : nameOf(number)),
    useremail: () => `new.${nameOf(number)}@example.com`,
    newemail: () => `new.${nameOf(number)}@example.com`,
    newreference: () => `new-${number}`,
    licensereference: () => `order-${number}`,
    department: () => `Sales ${number}`,
    password: () => PASSWORD,
    licensenumber: () =>
      value("SELECT key FROM licenses WHERE reference <> '' AND reference = format('bought-%d', ? - 1)"),
    deviceid: () => value('SELECT id FROM devices WHERE user_id = ?'),
    activationcode: () => value(`SELECT code FROM codes WHERE user_id = ? AND purpose = '${name}'`),
    tmppassword: () =>
      name === 'changepassword'
        ? value('SELECT temporary_password FROM users WHERE id = ?')
        : ofLicense('temporary_password'),
    userlist: () => nameOf(SMALL - 1 - (number % USERS_EACH)),
    inviteduser: () => nameOf(number + 1),
  };
  const examples = COMMANDS.get(name).tags.filter(({ example }) => example);
  return Object.fromEntries(examples.map(({ name, example }) => [name, own[name]?.() ?? example]));
}

/** Makes the calls that must come first, and returns the command's own. */
async function prepareCalls(site, db, name, firstUser) {
  const count = HASHING.test(name) ? 4 * TURNS : USERS_EACH;
  const numbers = Array.from({ length: count }, (_, index) => firstUser + index);
  const requestsOf = (command, more) =>
    numbers.map((number) => site.request(command, { ...tagsFor(db, command, number), ...more?.(number) }));
  if (COMMANDS.get(name).tags.some((tag) => tag.name === 'licensenumber' && tag.example))
    await sendAll(
      site.url,
      requestsOf('createlicense', (number) => ({ licensereference: `bought-${number}` })),
    );
  for (const command of FIRST[name] ?? []) await sendAll(site.url, requestsOf(command));
  return requestsOf(name);
}

async function receiver() {
  const server = createServer((request, response) => request.resume().on('end', () => response.end()));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return Object.assign(server, { url: `http://127.0.0.1:${server.address().port}/` });
}

/** For each command, its rate, and that of setdepartment in the same turns. */
async function walk(edit) {
  await using stack = new AsyncDisposableStack();
  const site = await serving(stack, SMALL, (settings) =>
    edit(
      settings
        .replace(
          '\n[providers.TDRS]\n',
          '\n[providers.TDRS]\nHOST_SERVER_URL = "https://host.example.com"\nSUPPORT_EMAIL = "support@example.com"\n',
        )
        .concat('\n[providers.ACME]\n'),
    ),
  );
  const db = stack.adopt(new Sqlite(join(site.folder, 'data/tdrs.db'), { readonly: true }), (db) => db.close());
  const spare = SMALL - COMMANDS.size * USERS_EACH;
  let changes = 0;
  const yardstick = () => {
    // Among the users that no command has, and so none removes.
    const change = () => ({ username: nameOf(SMALL - 1 - (changes++ % spare)), department: `${Math.random()}` });
    return sendAll(
      site.url,
      Array.from({ length: CALLS_PER_TURN }, () => site.request('setdepartment', change())),
    );
  };
  for (let turn = 0; turn < 40; turn++) await yardstick();
  const rates = {};
  for (const [index, name] of [...COMMANDS.keys()].entries()) {
    const requests = await prepareCalls(site, db, name, index * USERS_EACH);
    const [size, turns] = [requests.length / TURNS, []];
    while (requests.length > 0) turns.push([await sendAll(site.url, requests.splice(0, size)), await yardstick()]);
    const [rate, beside] = [0, 1].map((side) => median(turns.slice(1).map((turn) => turn[side])));
    rates[name] = { rate, yardstick: beside };
  }
  console.error(
    Object.entries(rates)
      .map(([name, it]) => `${name} ${whole(it.rate)} ${fine(it.rate / it.yardstick)}`)
      .join('; '),
  );
  return rates;
}

export async function commands() {
  await using hook = await receiver();
  const withWebhook = (settings) =>
    `${settings}\n[[webhooks]]\nurl = "${hook.url}"\nsecret = "whsec_${'A'.repeat(32)}"\n`;
  const ways = {
    '': (settings) => settings,
    ', with the request log': withRequestLog,
    ', with a webhook': withWebhook,
  };
  const rows = [];
  for (const [way, edit] of Object.entries(ways)) {
    const rates = Object.entries(await walk(edit)).filter(([name]) => !HASHING.test(name));
    const slowest = (what, isMeant, ...bound) => {
      const [name, { rate, yardstick }] = rates
        .filter(([name]) => isMeant(name))
        .reduce((a, b) => (a[1].rate / a[1].yardstick < b[1].rate / b[1].yardstick ? a : b));
      const figures = `\`${name}\`: ${whole(rate)}/s against ${whole(yardstick)}/s`;
      rows.push([`${what}${way}, against \`setdepartment\``, figures, rate / yardstick, ...bound]);
    };
    slowest('The slowest change', (name) => !COMMANDS.get(name).isRepeatable && !REMOVING.includes(name), '≥', 0.25);
    slowest('Removing a user', (name) => REMOVING.includes(name), '≥', 0.15);
    if (!way) slowest('The slowest read', (name) => COMMANDS.get(name).isRepeatable);
  }
  return rows;
}

export async function ways() {
  await using stack = new AsyncDisposableStack();
  const [site, logging] = [await serving(stack, SMALL), await serving(stack, SMALL, withRequestLog)];
  const reads = () => Array.from({ length: 4000 }, () => site.request('getuserdata', { username: site.randomName() }));
  const rate = await mediansOf(
    {
      plain: () => readRate(site),
      logged: () => readRate(logging),
      closing: () => sendAll(site.url, reads(), { isKeptAlive: false }),
    },
    { turns: 3, warmUp: true },
  );
  const versus = (name) => [`${whole(rate[name])}/s against ${whole(rate.plain)}/s`, rate[name] / rate.plain];
  return [
    ['`getuserdata` with the request log, against without', ...versus('logged'), '≥', 0.7],
    ['`getuserdata` with a connection for each call, against kept ones', ...versus('closing')],
  ];
}
