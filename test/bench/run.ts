// npm run bench [-- SECTION…]. docs/performance.md describes the method.
import { spawnSync } from 'node:child_process';
import { availableParallelism, cpus } from 'node:os';
import { commands, ways } from './commands.ts';
import { imports } from './imports.ts';
import { growth, holdUps, memory } from './large-work.ts';
import { lastRelease } from './last-release.ts';
import { mail } from './mail.ts';
import { encryption, standby } from './recovery.ts';
import { sandbox } from './sandbox.ts';
import { disturbance, login, selective, start, throughput, transfers } from './sections.ts';

const sections = {
  throughput,
  lastRelease,
  ways,
  commands,
  login,
  selective,
  disturbance,
  holdUps,
  growth,
  memory,
  imports,
  transfers,
  encryption,
  standby,
  mail,
  start,
  sandbox,
};

const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(sections);
if (chosen.some((name) => !(name in sections)) || spawnSync('wrk', ['--version']).error) {
  console.error(`The benchmark needs Linux and wrk. Its sections are: ${Object.keys(sections).join(', ')}.`);
  process.exit(2);
}

console.log(`${availableParallelism()} cores of ${cpus()[0].model}, Node ${process.versions.node}\n`);
console.log('| Work | Measured | Result | Aim |\n|---|---|---|---|');
for (const name of chosen) {
  for (const [work, figures, result, direction, bound] of await sections[name]()) {
    const isShort = direction === '≥' ? result < bound : result > bound;
    const unit = /^(MiB|Seconds)/.test(figures) ? '' : ' ×';
    console.log(
      `| ${work} | ${figures} | ${Number(result.toPrecision(3))}${unit}${isShort ? ' **short**' : ''} | ${direction ? `${direction} ${bound}${unit}` : ''} |`,
    );
    if (isShort) process.exitCode = 1;
  }
}
