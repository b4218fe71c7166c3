import type { Command } from 'commander';
import { describeSource } from '../config/config.ts';
import { refuseOnCopy } from '../config/staging.ts';
import { unreachedAlerts } from '../config/warnings.ts';
import { channelsOf } from '../delivery/alert.ts';
import { OperatorError } from '../runtime/errors.ts';
import { print, printable, tell } from './terminal.ts';
import { configOf, verb } from './verb.ts';

export function alertsVerb(): Command {
  return verb('alerts', 'Work on the alerts that tell of a failure.', 'tdrs alerts test').addCommand(
    verb('test', 'Send a test alert to each address, and to the command.', 'tdrs alerts test').action(sendTest),
  );
}

async function sendTest(_: unknown, command: Command): Promise<void> {
  const config = configOf(command);
  refuseOnCopy(config, 'sends no alerts');
  const channels = channelsOf(config);
  const unreached = unreachedAlerts(config);
  if (unreached) {
    tell(unreached);
    process.exitCode = 1;
  } else if (channels.size === 0)
    throw new OperatorError(`Nobody is told of a failure. Set to or command in [alerts] of ${describeSource(config)}.`);
  for (const [name, channel] of channels) {
    const problem = await channel({ headline: 'TEST', paragraphs: ['This is a test. Alerts reach you.'] });
    if (!problem) print(`A test alert went to ${name}.`);
    else {
      tell(printable(`The alert to ${name} failed. ${problem}`));
      process.exitCode = 1;
    }
  }
}
