import type { Command } from 'commander';
import { retry } from '../delivery/outbox.ts';
import { counted } from '../text/words.ts';
import { print } from './terminal.ts';
import { changeRegistry, hostOf, verb } from './verb.ts';

export function webhooksVerb(): Command {
  return verb('webhooks', 'Work on the events that wait for their receivers.', 'tdrs webhooks retry').addCommand(
    verb('retry', 'Try waiting events again now, and end every pause.', 'tdrs webhooks retry').action((_, command) =>
      changeRegistry(hostOf(command), async ({ db, now }) => {
        print(`${counted(await db.write(() => retry(db, { kind: 'webhook' }, now())), 'webhook')} due now.`);
      }),
    ),
  );
}
