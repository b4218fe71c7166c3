// Work that is large by itself, and what it does to everybody else.
import { setTimeout as sleep } from 'node:timers/promises';
import { SHARED_LICENSE } from './population.ts';
import { consoleHeaders, fine, reads, SMALL, serving, whole, writeRate } from './sections.ts';
import { sendAll } from './sender.ts';
import { memoryOf, peakMemoryDuring } from './workspace.ts';
import { median, requestFile, wrk } from './wrk.ts';

const secondsSince = (started) => (performance.now() - started) / 1000;

async function bulkAction(site, action) {
  const cookie = (await consoleHeaders(site)).slice('Cookie: '.length).trim();
  const send = async (path, fields) => {
    const init = fields && { method: 'POST', body: new URLSearchParams(fields) };
    return (await fetch(`${site.url}/admin${path}`, { headers: { cookie }, ...init })).text();
  };
  const field = (name, html) => new RegExp(`name="${name}" value="(.*?)"`).exec(html)[1];
  const csrf = field('csrf', await send('/users'));
  const digest = field('digest', await send(`/users/bulk/${action}`, { csrf, all: true }));
  let page = await send(`/users/bulk/${action}`, { csrf, all: true, digest });
  while (page.includes('<progress')) page = await send('/bulk/1');
  if (!page.includes('100,000 done')) throw new Error('The bulk action failed');
}

export async function holdUps() {
  await using stack = new AsyncDisposableStack();
  const site = await serving(stack, SMALL);
  const requests = stack.use(reads(site));
  await wrk(site.url, requests);
  const { p99 } = await wrk(site.url, requests);
  const call = (command, tags) => () => sendAll(site.url, [site.request(command, tags)], { connections: 1 });
  const shared = { licensereference: SHARED_LICENSE };
  const works = {
    'listing the 100,000 holders of a licence': call('getusedlicense', shared),
    'a search that matches everyone': call('searchuser', { email: '*example*', showdevice: true }),
    'a request with 1 MB of references': () => site.send(hardRequest('references', 1_000_000)),
    'deleting a licence with 100,000 seats': call('deletelicense', shared),
    'disabling 100,000 users in the console': () => bulkAction(site, 'disable'),
  };
  const rows = [];
  for (const [name, work] of Object.entries(works)) {
    const stop = new AbortController();
    // A disabled user is a refusal.
    const reading = wrk(site.url, requests, {
      seconds: 3600,
      signal: stop.signal,
      mayFail: name.includes('disabling'),
    });
    await sleep(500);
    const started = performance.now();
    const seconds = await work()
      .then(() => secondsSince(started))
      .finally(() => sleep(200).then(() => stop.abort()));
    const { longest } = await reading;
    const figures = `${fine(longest)} ms against ${fine(p99)} ms, in ${fine(seconds)} s`;
    rows.push([`The slowest read during ${name}, against the usual p99`, figures, longest / p99, '≤', 20]);
  }
  return rows;
}

export async function memory() {
  await using stack = new AsyncDisposableStack();
  const site = await serving(stack, SMALL);
  const patterns = ['*example*', '*a*b*c*', '*.co*'];
  const broad = stack.use(requestFile(3, (index) => site.request('searchuser', { email: patterns[index] })));
  const load = async () => {
    const searching = wrk(site.url, broad, { connections: 4, seconds: 20 });
    await writeRate(site, 5);
    await wrk(site.url, stack.use(reads(site)), { seconds: 10 });
    await searching;
  };
  const peak = await peakMemoryDuring(site.running, load());
  await sleep(60_000);
  return [
    ['Memory under reads, writes and broad searches at 100,000 users', 'MiB at the peak', peak, '≤', 200],
    ['Memory after a quiet minute', 'MiB', memoryOf(site.running), '≤', 100],
  ];
}

/** Each makes a request of about this many bytes that is hard to read. */
const HARD_REQUESTS = {
  'combining marks': (size) => `<username>a${'\u0301\u0323'.repeat(size / 4)}</username>`,
  references: (size) => `<note>${'&amp;'.repeat(size / 5)}</note>`,
  'tags with attributes': (size) => `<note a="${'x'.repeat(186)}"/>`.repeat(size / 200),
};

const hardRequest = (name, size) => `<teamdrive><command>getuserdata</command>${HARD_REQUESTS[name](size)}</teamdrive>`;

export async function growth() {
  const rows = [];
  for (const name of Object.keys(HARD_REQUESTS)) {
    await using stack = new AsyncDisposableStack();
    const site = await serving(stack, 0);
    const cost = async (size) => {
      const document = hardRequest(name, size);
      const times = [];
      for (let turn = 0; turn < 21; turn++) {
        const started = performance.now();
        await site.send(document);
        times.push(performance.now() - started);
      }
      return { time: median(times), memory: memoryOf(site.running) };
    };
    const [small, large] = [await cost(100_000), await cost(1_000_000)];
    const figures = `${fine(large.time)} ms against ${fine(small.time)} ms; ${whole(large.memory)} MiB against ${whole(small.memory)}`;
    rows.push([`A request with 1 MB of ${name}, against 100 kB`, figures, large.time / small.time, '≤', 15]);
  }
  return rows;
}
