import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Command } from 'commander';
import { API_PATH } from '../client/client.ts';
import { describeSource, publicUrl } from '../config/config.ts';
import { DEFAULT_CONFIG_FILE } from '../config/load.ts';
import { writeStarterConfig } from '../config/starter.ts';
import { SETUP_MINUTES } from '../registry/admins/first-admin.ts';
import { createLog } from '../runtime/log.ts';
import { lowerPoolPriority } from '../runtime/priority.ts';
import { systemdNotifier } from '../runtime/systemd.ts';
import { VERSION } from '../runtime/version.ts';
import { startServer } from '../server/start.ts';
import { print } from './terminal.ts';
import { configFileOf, configOf, namedConfigFile, verb } from './verb.ts';

export const STOP_WITH_STDIN = [
  '--stop-with-stdin',
  'also stop when standard input ends, so as not to outlive a test run',
] as const;

export function serveVerb(): Command {
  return verb('serve', 'Run the server. The first run writes tdrs.toml.', 'tdrs serve')
    .option(...STOP_WITH_STDIN)
    .action(serve);
}

async function serve({ stopWithStdin }: { stopWithStdin?: boolean }, command: Command): Promise<void> {
  const isFirstRun = !namedConfigFile(command) && configFileOf(command) && !existsSync(DEFAULT_CONFIG_FILE);
  if (isFirstRun) writeStarterConfig(resolve(DEFAULT_CONFIG_FILE));
  const config = configOf(command);
  const log = createLog(config.server.log_level);
  const stopRequested = stopSignal();
  const notifyReady = systemdNotifier(log);
  const starting = startServer(config, log);
  process.on('SIGHUP', () =>
    starting.then(
      (server) => server.reload(),
      () => {},
    ),
  );
  const server = await starting;

  void lowerPoolPriority();

  const { smtp, isStaging } = config;
  const held = `held ${isStaging ? 'because THIS IS A COPY (staging)' : 'until there is an [smtp] table'}; "tdrs mail list" shows it`;
  const { setupTicket } = server.console;
  const setup = `

Open this link within ${SETUP_MINUTES} minutes to create the first console account, or run "tdrs admin add NAME":
${[...new Set([server.url, publicUrl(config)])].map((url) => `  ${url}/admin/setup?token=${setupTicket.token}`).join('\n')}`;
  print(`tdrs ${VERSION} is running.
  API       ${server.url}${API_PATH}
  Console   ${server.url}/admin
  Settings  ${describeSource(config)}${isFirstRun ? ' (new; it holds the salt that signs calls)' : ''}
  Data      ${config.server.data_dir}${server.hasNewDatabase ? ' (A NEW, EMPTY DATABASE. That is normal at the first start. If you expected data, stop, and check data_dir and its disk.)' : ''}
  Mail      ${smtp ? `sent through ${smtp.host}:${smtp.port}` : held}${setupTicket.isOpen ? setup : ''}`);
  log.info({ url: server.url, version: VERSION, pid: process.pid }, 'Listening');
  notifyReady();

  using input = inputEnded(stopWithStdin);
  log.info({ cause: await Promise.race([stopRequested, input.promise]) }, 'Stopping');
  await server.stop();
}

/** Unless it is wanted, standard input is left alone and the promise never settles. */
export function inputEnded(isWanted = false): { promise: Promise<string> } & Disposable {
  return {
    promise: isWanted
      ? once(process.stdin.resume(), 'end').then(() => 'the end of standard input')
      : new Promise(() => {}),
    [Symbol.dispose]: () => isWanted && process.stdin.destroy(),
  };
}

/** The handlers stay, so that a repeated signal (npm forwards one) does not cut the shutdown short. */
export function stopSignal(...more: NodeJS.Signals[]): Promise<string> {
  return new Promise((resolve) => {
    for (const signal of ['SIGTERM', 'SIGINT', ...more]) process.on(signal, () => resolve(signal));
  });
}
