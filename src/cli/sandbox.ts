import { dirname, resolve } from 'node:path';
import type { Command } from 'commander';
import { API_PATH } from '../client/client.ts';
import { resolvePath } from '../config/files.ts';
import { readTables } from '../config/load.ts';
import { isMarkedAsCopy } from '../config/staging.ts';
import { asTable, type Written } from '../config/tables.ts';
import { addSamples, SAMPLE_TABLES } from '../sandbox/samples.ts';
import { Sandbox, type SandboxOptions } from '../sandbox/sandbox.ts';
import { inputEnded, STOP_WITH_STDIN, stopSignal } from './serve.ts';
import { print, tell } from './terminal.ts';
import { verb } from './verb.ts';

type Options = SandboxOptions & { sample?: boolean; stopWithStdin?: boolean };

export function sandboxVerb(): Command {
  return verb(
    'sandbox',
    'Run a throw-away server for the tests of a shop, with a clock, faults and snapshots. Its first line is JSON.',
    'tdrs sandbox',
    'tdrs sandbox --listen 0.0.0.0:8080 --salt for-tests --config shop.toml',
  )
    .option('--listen <address>', 'a host and port (default: a free port on 127.0.0.1)')
    .option('--salt <salt>', 'what signs calls and opens the controls (default: a random one)')
    .option('--sample', 'start with sample data, which is also saved as the snapshot "sample"')
    .option('--lenient', 'ignore unknown tags and check addresses, as a real server does')
    .option(...STOP_WITH_STDIN)
    .action(async ({ sample, stopWithStdin, ...options }: Options, command: Command) => {
      const stopRequested = stopSignal('SIGHUP');
      // Not $TDRS_CONFIG, which may name a real server's settings and so its webhooks.
      const file: string | undefined = command.optsWithGlobals().config;
      const settings = file
        ? { tables: tablesIn(file), folder: dirname(resolve(file)) }
        : { tables: sample ? SAMPLE_TABLES : {} };
      await using sandbox = await Sandbox.start({ ...options, ...settings });
      const { url, registry } = sandbox.server;
      if (sample) await addSamples(registry).then(() => sandbox.save('sample'));
      const { salt, consoleLink, configFile } = sandbox;
      print(
        JSON.stringify({
          url: url + API_PATH,
          salt,
          control: `${url}/sandbox`,
          console: consoleLink,
          config: configFile,
        }),
      );
      using input = inputEnded(stopWithStdin);
      await Promise.race([stopRequested, input.promise]);
    });
}

/** The settings of a copy name the live shop and peers, which the sandbox must not call either. */
function tablesIn(file: string): Written {
  const tables = readTables(file);
  const { data_dir = 'data' } = asTable('[server]', tables.server);
  const folders = [data_dir, process.env.TDRS_SERVER__DATA_DIR || data_dir];
  if (!folders.some((folder) => isMarkedAsCopy(resolvePath(dirname(resolve(file)), String(folder))))) return tables;
  tell(`The data folder of ${file} is marked as a copy, so its webhooks and peers are left out.`);
  const { webhooks: _webhooks, tdns: _tdns, ...rest } = tables;
  return rest;
}
