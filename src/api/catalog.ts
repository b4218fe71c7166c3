import { Refusal } from '../registry/refusal.ts';
import { nearest } from '../text/words.ts';
import type { Command } from './command.ts';
import { accountCommands } from './commands/accounts.ts';
import { passwordCommands } from './commands/passwords.ts';
import { profileCommands } from './commands/profile.ts';
import { removalCommands } from './commands/removal.ts';

/** Every command, under the headings of the reference. */
export const TOPICS: Record<string, Command[]> = {
  Accounts: accountCommands,
  Passwords: passwordCommands,
  Profile: profileCommands,
  Removal: removalCommands,
};

export const COMMANDS: ReadonlyMap<string, Command> = new Map(
  Object.values(TOPICS).flatMap((commands) => commands.map((command) => [command.name, command])),
);

export function commandNamed(name: string): Command {
  const command = COMMANDS.get(name.toLowerCase());
  if (command) return command;
  if (name === '') throw new Refusal('invalidRequest', '<command> is missing');
  const shown = name.slice(0, 40);
  throw new Refusal('invalidCommand', `${shown} is unknown; did you mean ${nearest(shown, [...COMMANDS.keys()])}?`);
}
