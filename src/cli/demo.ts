import type { Command } from 'commander';
import { API_PATH } from '../client/client.ts';
import { stopSignal } from './serve.ts';
import { print } from './terminal.ts';
import { verb, wholeNumber } from './verb.ts';

export function demoVerb(): Command {
  return verb('demo', 'Run a throw-away server with sample data. It reads no configuration.', 'tdrs demo')
    .option('--port <port>', 'where to listen on this machine; 0 is any free port', wholeNumber, 0)
    .action(async ({ port }) => {
      const stopRequested = stopSignal('SIGHUP');
      const { DEMO_PASSWORD, startDemo } = await import('../demo/start.ts');
      await using demo = await startDemo(port);
      print(`The tdrs demo is running. Its data is deleted when you stop it with Ctrl-C.
  Console   ${demo.consoleLink}
  API       ${demo.url}${API_PATH}
  Try       tdrs call getuserdata username=amber.badger --config ${demo.configFile}
  Password  ${DEMO_PASSWORD}, for every user and for the admins "demo" and "acme" (who sees only ACME)`);
      await stopRequested;
    });
}
