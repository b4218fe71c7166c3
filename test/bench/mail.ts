// A backlog of mail, against a mail server with a limit.
import { once } from 'node:events';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { SMTPServer } from 'smtp-server';
import { API_PATH, createPlainClient } from '../../src/client/client.ts';
import { LIMITERS } from '../support/limiter.ts';
import { PASSWORD } from './population.ts';
import { fine } from './sections.ts';
import { EXECUTABLE } from './subjects.ts';
import { start, WORK } from './workspace.ts';

const [MOST, WINDOW, BACKLOG, MEASURED] = [5, 4000, 5000, 50];
const SALT = 'the-salt-of-the-benchmark';

async function drain(name) {
  const [mayPass, taken] = [LIMITERS[name](MOST, WINDOW), []];
  let refusals = 0;
  const refusal = () => ++refusals && Object.assign(new Error('4.7.1 Rate limit exceeded'), { responseCode: 451 });
  const smtp = new SMTPServer({
    authOptional: true,
    disableReverseLookup: true,
    disabledCommands: ['STARTTLS'],
    onRcptTo: (_address, _session, done) => done(mayPass(performance.now()) ? null : refusal()),
    onData: (stream, { envelope }, done) =>
      stream.resume().on('end', () => done(void taken.push({ at: performance.now(), to: envelope.rcptTo[0].address }))),
  }).on('error', () => {});
  await once(smtp.listen(0, '127.0.0.1'), 'listening');

  const cwd = join(WORK, name);
  mkdirSync(cwd);
  const env = {
    TDRS_SETTINGS__APICHECKSUMSALT: SALT,
    TDRS_SERVER__LISTEN: '127.0.0.1:0',
    TDRS_SMTP__HOST: '127.0.0.1',
    TDRS_SMTP__PORT: `${smtp.server.address().port}`,
    TDRS_SMTP__SECURITY: 'none',
  };
  await using server = start(EXECUTABLE, ['serve'], { cwd, env, stdio: ['ignore', 'pipe', 'ignore'] });
  const [url] = /http:\/\/127\.0\.0\.1:\d+/.exec((await once(server.child.stdout, 'data'))[0]);
  server.child.stdout.resume();
  const inviting = start(EXECUTABLE, ['import', '-', '--invite'], { cwd, env });
  const rows = Array.from({ length: BACKLOG }, (_, n) => `user${n};user${n}@example.com`);
  inviting.child.stdin.end(['UserName;Email', ...rows].join('\n'));
  if ((await inviting.ended) !== 0) throw new Error('The import failed');

  const until = async (isDone) => {
    while (!isDone()) await sleep(20);
  };
  await until(() => taken.length >= MOST + MEASURED);
  // The first five need no time, and are left out.
  const rate = MEASURED / (taken[MOST + MEASURED - 1].at - taken[MOST - 1].at);
  const refused = refusals;
  const person = { username: 'person', useremail: 'person@example.com', password: PASSWORD };
  await createPlainClient({ url: url + API_PATH, salt: SALT }).call('registeruser', person);
  const askedAt = performance.now();
  await until(() => taken.some(({ to }) => to === person.useremail));
  const waited = (taken.find(({ to }) => to === person.useremail).at - askedAt) / 1000;
  smtp.close();
  const figures = `${fine(rate * 1000)}/s against ${(MOST / WINDOW) * 1000}/s, with ${refused} refusals`;
  return { row: [`Mail through ${name}, against what it allows`, figures, rate / (MOST / WINDOW), '≥', 0.8], waited };
}

export async function mail() {
  const results = [];
  for (const name of Object.keys(LIMITERS)) results.push(await drain(name));
  const longest = Math.max(...results.map(({ waited }) => waited));
  return [
    ...results.map(({ row }) => row),
    ['The longest wait for an activation mail behind them', 'Seconds', longest, '≤', 10],
  ];
}
