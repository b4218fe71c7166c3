// What a shop's tests wait for.
import { once } from 'node:events';
import { createPlainClient } from '../../src/client/client.ts';
import { PASSWORD } from './population.ts';
import { fine } from './sections.ts';
import { EXECUTABLE } from './subjects.ts';
import { start, WORK } from './workspace.ts';
import { median, mediansOf } from './wrk.ts';

async function timeOf(work) {
  const started = performance.now();
  await work();
  return performance.now() - started;
}

async function startSandbox() {
  const running = start(EXECUTABLE, ['sandbox'], { cwd: WORK, stdio: ['pipe', 'pipe', 'ignore'] });
  return { ...running, ...JSON.parse((await once(running.child.stdout, 'data'))[0]) };
}

export async function sandbox() {
  const version = () => timeOf(() => start(EXECUTABLE, ['--version']).ended);
  const starting = async () => {
    await using stack = new AsyncDisposableStack();
    return await timeOf(async () => stack.use(await startSandbox()));
  };
  const taken = await mediansOf({ version, starting }, { turns: 3, warmUp: true });

  await using box = await startSandbox();
  const control = async (route, method) => {
    const response = await fetch(`${box.control}/${route}`, {
      method,
      headers: { authorization: `Bearer ${box.salt}` },
    });
    if (!response.ok) throw new Error(await response.text());
    await response.json();
  };
  const alice = { username: 'alice', useremail: 'alice@example.com', password: PASSWORD };
  const steps = {
    'a registration': async () => {
      if ((await createPlainClient(box).call('registeruser', alice)).error) throw new Error('The registration failed');
    },
    'a look at the mail': () => control('mail', 'GET'),
    'a reset': () => control('reset', 'POST'),
  };
  const times = Object.fromEntries(Object.keys(steps).map((name) => [name, []]));
  for (let turn = 0; turn < 51; turn++)
    for (const [name, step] of Object.entries(steps)) times[name].push(await timeOf(step));
  const versus = (a, b) => [`${fine(a)} ms against ${fine(b)} ms`, a / b, '≤'];
  return [
    ['Sandbox: its start, against `tdrs --version`', ...versus(taken.starting, taken.version), 1.5],
    ...Object.keys(steps).map((name) => [
      `Sandbox: ${name}, against its start`,
      ...versus(median(times[name]), taken.starting),
      0.05,
    ]),
  ];
}
