// Each section measures some rows of the table: [what, figures, ratio or amount, '≥' or '≤', bound].
import { argon2, randomBytes, randomUUID } from 'node:crypto';
import { rmSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { withConnection } from '../../src/db/connection.ts';
import { databaseWith, nameOf, PASSWORD, SHARED_LICENSE } from './population.ts';
import { bareNode, installation, pocketBase } from './subjects.ts';
import { alone, memoryOf, peakMemoryDuring } from './workspace.ts';
import { httpRequest, median, mediansOf, requestFile, SECONDS, wrk } from './wrk.ts';

export const [SMALL, LARGE] = [100_000, 1_000_000];

export const whole = (number) => Math.round(number).toLocaleString('en');
export const fine = (number) => Number(number.toPrecision(3));

export async function serving(stack, users, edit, release) {
  const site = stack.use(await installation(users, edit, release));
  return { ...site, running: stack.use(await site.serve()) };
}

export const withRequestLog = (settings) =>
  settings.replace('API_REQUEST_LOGGING = false', 'API_REQUEST_LOGGING = true');

export const reads = (site) =>
  requestFile(40_000 * SECONDS, () => site.request('getuserdata', { username: site.randomName() }));
const logins = (site) =>
  requestFile(5000, () => site.request('loginuser', { username: site.randomName(), password: PASSWORD }));

async function rateOf(url, makeRequests, options) {
  using requests = makeRequests();
  return (await wrk(url, requests, options)).rate;
}

export const readRate = (site) => rateOf(site.url, () => reads(site), { mayRepeat: false });

export function writeRate(site, seconds = SECONDS) {
  const write = () =>
    site.request('setdepartment', { username: site.randomName(), department: randomUUID().slice(0, 13) });
  return rateOf(site.url, () => requestFile(30_000 * seconds, write), { seconds, mayRepeat: false });
}

export async function throughput() {
  await using stack = new AsyncDisposableStack();
  const [small, large] = [await serving(stack, SMALL), await serving(stack, LARGE)];
  const [bare, rival] = [stack.use(await bareNode()), stack.use(await pocketBase())];
  const measuring = mediansOf(
    {
      bare: alone(bare, () => rateOf(bare.url, () => requestFile(1, () => httpRequest('GET', '/')))),
      rivalRead: alone(rival, () => rateOf(rival.url, () => requestFile(1000, () => rival.request('GET')))),
      read: alone(small.running, () => readRate(small)),
      largeRead: alone(large.running, () => readRate(large)),
      rivalWrite: alone(rival, () =>
        rateOf(rival.url, () =>
          requestFile(50_000, () => rival.request('PATCH', JSON.stringify({ name: randomUUID() }))),
        ),
      ),
      write: alone(small.running, () => writeRate(small)),
      largeWrite: alone(large.running, () => writeRate(large)),
    },
    { turns: 3, warmUp: true },
  );
  const memory = await peakMemoryDuring(large.running, measuring);
  const rate = await measuring;
  const versus = (a, b) => [`${whole(a)}/s against ${whole(b)}/s`, a / b];
  return [
    ['`getuserdata` at 100,000 users, against a bare `node:http` reply', ...versus(rate.read, rate.bare)],
    ["`getuserdata` at 100,000 users, against PocketBase's record read", ...versus(rate.read, rate.rivalRead), '≥', 4],
    [
      "`setdepartment` at 100,000 users, against PocketBase's record update",
      ...versus(rate.write, rate.rivalWrite),
      '≥',
      8,
    ],
    ['`getuserdata` at 1,000,000 users, against 100,000', ...versus(rate.largeRead, rate.read), '≥', 0.8],
    ['`setdepartment` at 1,000,000 users, against 100,000', ...versus(rate.largeWrite, rate.write), '≥', 0.8],
    ['Memory under those reads and writes at 1,000,000 users', 'MiB at the peak', memory, '≤', 250],
  ];
}

async function bareHashRate() {
  const started = performance.now();
  const parameters = {
    message: PASSWORD,
    nonce: randomBytes(16),
    memory: 19_456,
    passes: 2,
    parallelism: 1,
    tagLength: 32,
  };
  let count = 0;
  const hashing = async () => {
    for (; performance.now() - started < SECONDS * 1000; count++) await promisify(argon2)('argon2id', parameters);
  };
  await Promise.all(Array.from({ length: availableParallelism() }, hashing));
  return (1000 * count) / (performance.now() - started);
}

export async function login() {
  await using stack = new AsyncDisposableStack();
  const site = await serving(stack, SMALL);
  // wrk leaves logins in the queue when it stops, which must not count against the next measurement.
  const drained = (rate) => sleep(1500, rate);
  const requests = stack.use(logins(site));
  const { bare, served } = await mediansOf({
    bare: bareHashRate,
    served: async () => drained((await wrk(site.url, requests)).rate),
  });
  return [
    [
      '`loginuser`, against bare argon2id on all cores',
      `${fine(served)}/s against ${fine(bare)}/s`,
      served / bare,
      '≥',
      0.9,
    ],
  ];
}

export async function consoleHeaders({ url }) {
  const body = new URLSearchParams({ name: 'bench', password: PASSWORD });
  const response = await fetch(`${url}/admin/login`, { method: 'POST', body, redirect: 'manual' });
  return `Cookie: ${response.headers.get('set-cookie').split(';')[0]}\r\n`;
}

export async function selective() {
  await using stack = new AsyncDisposableStack();
  const sites = [await serving(stack, SMALL), await serving(stack, LARGE)];
  for (const site of sites) {
    site.headers = await consoleHeaders(site);
    const keys = withConnection(await databaseWith(site.users), {}, (db) =>
      db.prepare('SELECT key FROM licenses LIMIT 10000').pluck().all(),
    );
    site.randomKey = () => keys[Math.floor(Math.random() * keys.length)];
  }
  const search = (pattern) => (site) => site.request('searchuser', { username: pattern(site.randomName()) });
  const screen = (path) => (site) => httpRequest('GET', `/admin${path(site)}`, site.headers);
  const anyId = ({ users }) => 1 + Math.floor(Math.random() * users);
  // Each user gives their seat up, and takes it again 100 requests later.
  const seat = (site, index) => {
    const [command, number] =
      index % 2 === 0 ? ['removelicense', index / 2 + 50] : ['assignlicensetoclient', (index - 1) / 2];
    return site.request(command, { username: nameOf((number * 7919) % site.users), licensereference: SHARED_LICENSE });
  };
  const works = {
    '`searchuser`, exact': search((name) => name),
    '`searchuser`, `abcdefgh*`': search((name) => `${name.slice(0, 8)}*`),
    '`searchuser`, `*bcdefghi*`': search((name) => `*${name.slice(1, 9)}*`),
    '`searchlicense`, any page of all': (site) => site.request('searchlicense', { startid: anyId(site) }),
    '`searchlicense`, by owner': (site) => site.request('searchlicense', { username: site.randomName() }),
    '`searchlicense`, by seat holder': (site) => site.request('searchlicense', { seatholder: site.randomName() }),
    '`getdevices`, by `<userid>`': (site) => site.request('getdevices', { userid: anyId(site) }),
    '`getevents`, any page': (site) => site.request('getevents', { afterid: anyId(site) * 5 }),
    'Console: overview': screen(() => ''),
    'Console: users': screen(() => '/users'),
    'Console: users, searched': screen((site) => `/users?q=${site.randomName().slice(1, 9)}`),
    'Console: the search box': screen((site) => `/search?q=${site.randomName().slice(1, 9)}`),
    'Console: the search box, with two words': screen((site) => `/search?q=sales+${site.randomName().slice(1, 9)}`),
    'Console: the search box, with a key in groups': screen(
      (site) => `/search?q=${site.randomKey().replaceAll('-', '+')}`,
    ),
    'Console: licences': screen(() => '/licenses'),
    'Console: the seats of that licence': screen(() => '/licenses/1'),
    'Console: history': screen(() => '/system/history'),
    // Last, because the search index needs a moment to follow so many changes.
    'Freeing and taking a seat on a licence shared by all': seat,
  };
  const rows = [];
  for (const [name, make] of Object.entries(works)) {
    const timeAt = (site) =>
      alone(
        site.running,
        async () => 1000 / (await rateOf(site.url, () => requestFile(10_000 * SECONDS, (index) => make(site, index)))),
      );
    const { small, large } = await mediansOf({ small: timeAt(sites[0]), large: timeAt(sites[1]) }, { warmUp: true });
    rows.push([
      `${name}: time at 1,000,000 users, against 100,000`,
      `${fine(large)} ms against ${fine(small)} ms`,
      large / small,
      '≤',
      2,
    ]);
  }
  return rows;
}

export async function disturbance() {
  await using stack = new AsyncDisposableStack();
  const site = await serving(stack, LARGE);
  const requests = stack.use(reads(site));
  const flood = stack.use(logins(site));
  const everyone = stack.use(requestFile(1, () => site.request('searchuser', { email: '*example*' })));
  const p99 = async (seconds = SECONDS) => (await wrk(site.url, requests, { seconds })).p99;

  /** Reads go on for as long as the verb takes. */
  const duringVerb = async (verb) => {
    const stop = new AbortController();
    const reading = wrk(site.url, requests, { seconds: 3600, signal: stop.signal });
    if ((await site.run(verb, 'copy').ended) !== 0) throw new Error(`${verb} failed`);
    stop.abort();
    const result = (await reading).p99;
    rmSync(join(site.folder, 'copy'));
    return result;
  };
  const duringLoad = (load, options) => async () => {
    const loading = wrk(site.url, load, { seconds: SECONDS + 2, ...options });
    await sleep(1000);
    const result = await p99();
    await loading;
    // For the work that was left in the queue.
    return sleep(6000, result);
  };
  await p99();
  const { undisturbed, ...disturbed } = await mediansOf({
    undisturbed: p99,
    'a flood of logins on 400 connections': duringLoad(flood, { connections: 400, mayFail: true }),
    'searches that match everyone': duringLoad(everyone, { connections: 2 }),
  });
  // These take minutes, so once is enough.
  for (const [name, verb] of Object.entries({ 'a backup': 'backup', 'an export': 'export' }))
    disturbed[name] = await duringVerb(verb);
  return Object.entries(disturbed).map(([name, p99]) => [
    `p99 of reads during ${name}`,
    `${fine(p99)} ms against ${fine(undisturbed)} ms`,
    p99 / undisturbed,
    '≤',
    5,
  ]);
}

export async function transfers() {
  const costs = {};
  for (const users of [SMALL, LARGE]) {
    using site = await installation(users);
    for (const _ of users === SMALL ? [1, 2, 3] : [1]) {
      using empty = await installation(0);
      const verbs = {
        Backup: [site, 'backup', 'copy.db'],
        Export: [site, 'export', 'all.jsonl'],
        Import: [empty, 'import', join(site.folder, 'all.jsonl')],
      };
      for (const [name, [where, ...args]] of Object.entries(verbs)) {
        const started = performance.now();
        const running = where.run(...args);
        const memory = await peakMemoryDuring(running, running.ended);
        if ((await running.ended) !== 0) throw new Error(`${name} failed`);
        costs[name] ??= { [SMALL]: [], [LARGE]: [] };
        costs[name][users].push({ s: (performance.now() - started) / 1000, MiB: memory });
      }
      for (const name of ['copy.db', 'all.jsonl']) rmSync(join(site.folder, name));
    }
  }
  return Object.entries(costs).flatMap(([name, runs]) =>
    [
      ['time', 's', 12],
      ['memory', 'MiB', 1.5],
    ].map(([what, unit, bound]) => {
      const [small, large] = [SMALL, LARGE].map((users) => median(runs[users].map((run) => run[unit])));
      return [
        `${name}: ${what} at 1,000,000 users, against 100,000`,
        `${fine(large)} ${unit} against ${fine(small)} ${unit}`,
        large / small,
        '≤',
        bound,
      ];
    }),
  );
}

export async function start() {
  using empty = await installation(0);
  using large = await installation(LARGE);
  const timeToReply = (site) => async () => {
    const started = performance.now();
    await using _ = await site.serve();
    return performance.now() - started;
  };
  const idleMemory = async () => {
    await using running = await large.serve();
    await sleep(3000);
    return memoryOf(running);
  };
  const taken = await mediansOf(
    { empty: timeToReply(empty), large: timeToReply(large), idle: idleMemory },
    { warmUp: true },
  );
  return [
    [
      'Start to first reply at 1,000,000 users, against none',
      `${whole(taken.large)} ms against ${whole(taken.empty)} ms`,
      taken.large / taken.empty,
      '≤',
      1.5,
    ],
    ['Memory when idle after a start, at 1,000,000 users', 'MiB', taken.idle, '≤', 60],
  ];
}
