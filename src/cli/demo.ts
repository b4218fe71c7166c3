import type { Command } from 'commander';
import { API_PATH, createPlainClient } from '../client/client.ts';
import { addSamples, SAMPLE_PASSWORD, SAMPLE_TABLES } from '../sandbox/samples.ts';
import { Sandbox } from '../sandbox/sandbox.ts';
import { stopSignal } from './serve.ts';
import { print } from './terminal.ts';
import { verb, wholeNumber } from './verb.ts';

export function demoVerb(): Command {
  return verb('demo', 'Run a throw-away server with sample data. It reads no configuration.', 'tdrs demo')
    .option('--port <port>', 'where to listen on this machine; 0 is any free port', wholeNumber, 0)
    .action(async ({ port }) => {
      const stopRequested = stopSignal('SIGHUP');
      await using demo = await Sandbox.start({ tables: SAMPLE_TABLES, listen: `127.0.0.1:${port}`, lenient: true });
      const { url, registry, console } = demo.server;
      await addSamples(registry);
      await makeSampleCalls(url, demo.salt);
      await console.backups.runNow();
      print(`The tdrs demo is running. Its data is deleted when you stop it with Ctrl-C.
  Console   ${demo.consoleLink}
  API       ${url}${API_PATH}
  Try       tdrs call getuserdata username=amber.badger --config ${demo.configFile}
  Password  ${SAMPLE_PASSWORD}, for every user and for the admins "demo" and "acme" (who sees only ACME)`);
      await stopRequested;
    });
}

/** For the request log, with a few refusals among them. */
async function makeSampleCalls(url: string, salt: string): Promise<void> {
  const { call } = createPlainClient({ url, salt });
  const [username, password] = ['amber.badger', SAMPLE_PASSWORD];
  await call('loginuser', { username, password });
  await call('getuserdata', { username });
  await call('searchuser', { username: '*otter' });
  await call('loginuser', { username: 'coral.finch', password });
  await call('registeruser', { username: 'no spaces', useremail: 'new@example.com', password });
  await call('sendpassword', { username });
  await call('setdepartment', { username, department: 'Purchasing' });
}
