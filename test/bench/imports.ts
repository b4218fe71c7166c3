// Files of users and licences, small and large.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { nameOf } from './population.ts';
import { fine, SMALL, serving, whole, writeRate } from './sections.ts';
import { installation } from './subjects.ts';
import { peakMemoryDuring } from './workspace.ts';
import { median } from './wrk.ts';

function filesOf(count) {
  const names = Array.from({ length: count }, (_, number) => nameOf(number));
  return {
    'users.csv': ['UserName;Email;Department', ...names.map((name) => `${name};${name}@example.com;Sales`)],
    // One reseller owns half of them.
    'licenses.csv': [
      'Key;Owner;Type;Limit;Seats',
      ...names.slice(0, count / 5).map((name, n) => `K-${n};${n % 2 ? name : names[0]};yearly;5;${name}`),
    ],
    // One in ten has no address.
    'people.ldif': names.map(
      (name, n) =>
        `dn: uid=${name},dc=example\nobjectClass: inetOrgPerson\nuid: ${name}\ncn: A Name\n${n % 10 ? `mail: ${name}@example.com\n` : ''}`,
    ),
  };
}

async function costsOf(count) {
  using site = await installation(0);
  using second = await installation(0);
  for (const it of [site, second]) await (await it.serve())[Symbol.asyncDispose]();
  for (const [name, lines] of Object.entries(filesOf(count))) writeFileSync(join(site.folder, name), lines.join('\n'));
  const cost = async (where, status, name, ...options) => {
    const [started, running] = [performance.now(), where.run('import', join(site.folder, name), ...options)];
    const memory = await peakMemoryDuring(running, running.ended);
    if ((await running.ended) !== status) throw new Error('The import failed');
    return { seconds: (performance.now() - started) / 1000, memory };
  };
  return {
    preview: await cost(site, 0, 'users.csv', '--dry-run'),
    users: await cost(site, 0, 'users.csv'),
    licenses: await cost(site, 0, 'licenses.csv'),
    ldif: await cost(second, 3, 'people.ldif', '--skip-bad-rows', '--skipped', 'left-out.ldif'),
  };
}

export async function imports() {
  await using stack = new AsyncDisposableStack();
  const site = await serving(stack, SMALL);
  await writeRate(site);
  const writes = median([await writeRate(site), await writeRate(site), await writeRate(site)]);
  await stack.disposeAsync();
  const [few, many] = [await costsOf(SMALL / 10), await costsOf(SMALL)];
  const growth = (kind) => {
    const [small, large] = [few[kind], many[kind]];
    const figures = `${fine(large.seconds)} s against ${fine(small.seconds)} s; ${whole(large.memory)} MiB against ${whole(small.memory)}`;
    return [figures, large.seconds / small.seconds, '≤', 12];
  };
  const rate = SMALL / many.users.seconds;
  return [
    [
      'Rows of a CSV import, against `setdepartment`',
      `${whole(rate)}/s against ${whole(writes)}/s`,
      rate / writes,
      '≥',
      1.5,
    ],
    ['Importing 100,000 users, against 10,000', ...growth('users')],
    ['A preview of 100,000 users, against 10,000', ...growth('preview')],
    ['Importing 100,000 LDIF entries and skipping a tenth, against 10,000', ...growth('ldif')],
    ['Importing 20,000 licences, against 2,000', ...growth('licenses')],
  ];
}
