import { type Command, Option } from 'commander';
import {
  type Admin,
  addAdmin,
  adminByName,
  checkNewAdmin,
  hashAdminPassword,
  liftSignInLocks,
  listAdmins,
  ROLES,
  removeAdmin,
  setAdminPassword,
} from '../registry/admins/accounts.ts';
import { removeSecondFactor } from '../registry/admins/second-factor.ts';
import type { Registry } from '../registry/scope.ts';
import { OperatorError } from '../runtime/errors.ts';
import { isoTime } from '../runtime/time.ts';
import { print, printTable, readSecrets, tell } from './terminal.ts';
import { ACTOR, changeRegistry, ensureDatabase, hostOf, readRegistry, verb } from './verb.ts';

export function adminVerb(): Command {
  const add = verb(
    'add',
    'Add an account. The password comes from a prompt or standard input.',
    'tdrs admin add anna --role support --provider ACME',
  )
    .argument('<name>', 'what they sign in with')
    .option('--provider <code>', "confine it to this provider's data")
    .addOption(new Option('--role <role>', 'what it may do').choices(ROLES).default('owner'))
    .action(async (name: string, { provider, role }, command: Command) => {
      // The first account may come before the first start.
      const host = hostOf(command);
      await ensureDatabase(host);
      await changeRegistry(host, async (registry) => {
        checkNewAdmin(registry, { name, provider, role });
        const passwordHash = await askForPassword();
        const admin = await registry.db.write(() => addAdmin(registry, ACTOR, { name, provider, role }, passwordHash));
        print(`${admin.name} can sign in, and sees ${admin.provider ?? 'all providers'}. The role is ${admin.role}.`);
      });
    });
  const password = verb(
    'password',
    'Set a new password, sign the account out, and lift sign-in locks.',
    'tdrs admin password support',
  )
    .argument('<name>', 'the account')
    .action((name: string, _, command: Command) =>
      changeRegistry(hostOf(command), async (registry) => {
        adminNamed(registry, name);
        const passwordHash = await askForPassword();
        await registry.db.write(() => {
          setAdminPassword(registry, ACTOR, adminNamed(registry, name), passwordHash);
          liftSignInLocks(registry);
        });
        print(`${name} has a new password, and is signed out everywhere.`);
      }),
    );
  const resetSecondFactor = verb(
    'reset-second-factor',
    'Remove the second factor of an account, for someone who has lost their phone and their recovery codes.',
    'tdrs admin reset-second-factor anna',
  )
    .argument('<name>', 'the account')
    .action((name: string, _, command: Command) =>
      changeRegistry(hostOf(command), async (registry) => {
        await registry.db.write(() => removeSecondFactor(registry, ACTOR, adminNamed(registry, name)));
        print(`${name} signs in with the password alone, and can then set up a new second factor.`);
      }),
    );
  const remove = verb('remove', 'Remove an account, and sign it out.', 'tdrs admin remove support')
    .argument('<name>', 'the account')
    .action((name: string, _, command: Command) =>
      changeRegistry(hostOf(command), async (registry) => {
        await registry.db.write(() => removeAdmin(registry, ACTOR, adminNamed(registry, name)));
        print(`${name} is removed.`);
      }),
    );
  const list = verb('list', 'List the accounts.', 'tdrs admin list').action((_, command: Command) =>
    readRegistry(hostOf(command), listAccounts),
  );
  return verb('admin', 'Manage and recover console accounts.', 'tdrs admin add root')
    .addCommand(add)
    .addCommand(password)
    .addCommand(resetSecondFactor)
    .addCommand(remove)
    .addCommand(list);
}

function listAccounts({ db }: Registry): void {
  const rows = listAdmins(db).map(({ name, provider, createdAt, role, totpSecret }) => [
    name,
    provider ?? 'all',
    isoTime(createdAt),
    role,
    totpSecret ? 'yes' : 'no',
  ]);
  if (rows.length > 0) printTable(['NAME', 'PROVIDER', 'CREATED (UTC)', 'ROLE', 'SECOND FACTOR'], rows);
  else tell('There are no accounts. Make one with "tdrs admin add NAME".');
}

function adminNamed({ db }: Registry, name: string): Admin {
  const admin = adminByName(db, name);
  if (!admin) throw new OperatorError(`There is no account named ${name}. "tdrs admin list" shows them.`);
  return admin;
}

async function askForPassword(): Promise<string> {
  const [password = '', again = password] = await readSecrets(['Password', 'Again']);
  if (process.stdin.isTTY && again !== password)
    throw new OperatorError('The two passwords differ. Nothing was changed.');
  return hashAdminPassword(password);
}
