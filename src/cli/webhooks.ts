import type { Command } from 'commander';
import { retry } from '../delivery/outbox.ts';
import { discardEvents, moveEvents, strandedEvents } from '../registry/history/stranded-events.ts';
import type { Registry } from '../registry/scope.ts';
import { OperatorError } from '../runtime/errors.ts';
import { counted, present } from '../text/words.ts';
import { missingVariables } from '../upkeep/running-server.ts';
import { print, printable } from './terminal.ts';
import { ACTOR, changeRegistry, hostOf, verb } from './verb.ts';

const OLD_URL = 'a URL that is no longer in the settings, as "tdrs check" names it';

export function webhooksVerb(): Command {
  return verb('webhooks', 'Work on the events that wait for their receivers.', 'tdrs webhooks retry')
    .addCommand(
      verb('retry', 'Try waiting events again now, and end every pause.', 'tdrs webhooks retry').action((_, command) =>
        change(command, retryAll),
      ),
    )
    .addCommand(
      verb(
        'move',
        'Send the events that wait for a former URL on to another, in order.',
        'tdrs webhooks move https://old.example.com/hook https://shop.example.com/hook',
      )
        .argument('<old>', OLD_URL)
        .argument('<new>', 'the URL of a [[webhooks]] table')
        .action((from, to, _, command) => change(command, (registry) => moveEvents(registry, ACTOR, from, to))),
    )
    .addCommand(
      verb(
        'discard',
        'Drop the events that wait for a former URL.',
        'tdrs webhooks discard https://old.example.com/hook',
      )
        .argument('<url>', OLD_URL)
        .action((url, _, command) => change(command, (registry) => discard(registry, url))),
    );
}

async function change(command: Command, work: (registry: Registry) => string): Promise<void> {
  print(printable(await changeRegistry(hostOf(command), (registry) => registry.db.write(() => work(registry)))));
}

function retryAll(registry: Registry): string {
  const { db, config, now } = registry;
  return present(
    `${counted(retry(db, { kind: 'webhook' }, now()), 'webhook')} due now.`,
    config.isStaging && 'They are held, because this is a copy.',
    strandedEvents(registry).length > 0 &&
      'Some are for a URL that is no longer in the settings; "tdrs check" names it.',
  ).join(' ');
}

function discard(registry: Registry, url: string): string {
  const [variable] = missingVariables(registry.config).filter((name) => /^TDRS_WEBHOOKS/i.test(name));
  if (variable)
    throw new OperatorError(
      `The running server has ${variable}, so it may still use that URL. Give this command the same variables.`,
    );
  return discardEvents(registry, ACTOR, url);
}
