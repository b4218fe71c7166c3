import { Refusal } from '../registry/refusal.ts';
import { nearest } from '../text/words.ts';
import type { Command } from './command.ts';
import { accountCommands } from './commands/accounts.ts';
import { bookCommands } from './commands/books.ts';
import { depotCommands } from './commands/depots.ts';
import { deviceCommands } from './commands/devices.ts';
import { licenseChangeCommands } from './commands/license-changes.ts';
import { licenseDetailCommands } from './commands/license-details.ts';
import { licenseLookupCommands } from './commands/license-lookup.ts';
import { licenseOwnershipCommands } from './commands/license-ownership.ts';
import { licensePasswordCommands } from './commands/license-passwords.ts';
import { licenseSeatCommands } from './commands/license-seats.ts';
import { tdnsLookup } from './commands/lookup.ts';
import { passwordCommands } from './commands/passwords.ts';
import { profileCommands } from './commands/profile.ts';
import { providerCommands } from './commands/providers.ts';
import { removalCommands } from './commands/removal.ts';
import { searchUser } from './commands/search.ts';

/** Every command, under the headings of the reference. */
export const TOPICS: Record<string, Command[]> = {
  Accounts: accountCommands,
  Passwords: passwordCommands,
  Profile: profileCommands,
  Removal: removalCommands,
  'Looking up licences': licenseLookupCommands,
  'Creating and owning licences': licenseOwnershipCommands,
  'Licence seats': licenseSeatCommands,
  'Changing licences': licenseChangeCommands,
  'Licence details': licenseDetailCommands,
  'Licence passwords': licensePasswordCommands,
  Devices: deviceCommands,
  'Depots and referrals': depotCommands,
  "Comparing a shop's books": bookCommands,
  'Across providers and servers': [searchUser, tdnsLookup, ...providerCommands],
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
