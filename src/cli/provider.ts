import { type Command, InvalidArgumentError } from 'commander';
import { providerCode } from '../config/values.ts';
import { catchUpOnSeats } from '../registry/licenses/catch-up.ts';
import { formerCodesOf } from '../registry/providers/former-codes.ts';
import { codesWithoutTable } from '../registry/providers/holdings.ts';
import { planRenaming, type Renaming, renameProvider, successorIn } from '../registry/providers/rename.ts';
import { type Scope, scopeOf } from '../registry/scope.ts';
import { eraseRemainingTraces } from '../registry/users/erasure.ts';
import { OperatorError } from '../runtime/errors.ts';
import { enumerated } from '../text/words.ts';
import { print, printable } from './terminal.ts';
import { ACTOR, changeRegistry, hostOf, readRegistry, verb } from './verb.ts';

export function providerVerb(): Command {
  const example = 'tdrs provider rename TDRS ACME --dry-run';
  return verb('provider', "Change a provider's code.", example).addCommand(
    verb('rename', 'Give a new code all that an old one had, after its table was renamed in the settings.', example)
      .argument('<old>', 'the code that the settings no longer have', asCode)
      .argument('<new>', 'the code of its table now', asCode)
      .option('--dry-run', 'only say what would move, and which confined admins would see more')
      .action(rename),
  );
}

function asCode(text: string): string {
  const code = providerCode.safeParse(text.trim()).data;
  if (!code) throw new InvalidArgumentError('A code has four letters or digits.');
  return code;
}

async function rename(from: string, to: string, { dryRun }: { dryRun?: boolean }, command: Command): Promise<void> {
  const host = hostOf(command);
  const successor = successorIn(host.config, from, to);
  await (dryRun ? readRegistry : changeRegistry)(host, async (registry) => {
    const scope = scopeOf(registry, successor, ACTOR);
    const renaming = dryRun ? planRenaming(scope, from) : await carryOut(scope, from);
    const lines = renaming.holdings.length > 0 ? report(renaming, from, to, dryRun) : [whyNothing(scope, from)];
    for (const line of lines) print(printable(line));
  });
}

async function carryOut(scope: Scope, from: string): Promise<Renaming> {
  // What is noted of a removed user holds the old code.
  await eraseRemainingTraces(scope, 0);
  const renaming = await scope.db.write(() => renameProvider(scope, from));
  await catchUpOnSeats(scope);
  return renaming;
}

function report({ holdings, widened }: Renaming, from: string, to: string, dryRun = false): string[] {
  const sees = dryRun ? 'would also see' : 'now also sees';
  return [
    `${to} ${dryRun ? 'would get' : 'now has'} all that ${from} had: ${enumerated(holdings)}.`,
    ...widened.map(({ name, seesAlso }) => `The admin ${name} ${sees} the data of ${seesAlso}.`),
    ...(dryRun && widened.length === 0 ? ['No confined admin would see more.'] : []),
    dryRun ? 'Nothing was changed.' : 'If the server has not read the new settings yet, reload or restart it.',
  ];
}

/** A repeat is harmless. A mistyped code must not look like one. */
function whyNothing(scope: Scope, from: string): string {
  if (formerCodesOf(scope).includes(from)) return `${scope.provider.code} has all that ${from} had already.`;
  const codes = codesWithoutTable(scope);
  const hint = codes.length > 0 ? ` These have no table: ${codes.join(', ')}.` : '';
  throw new OperatorError(`Nothing in the database has the code ${from}.${hint}`);
}
