import { Command, CommanderError } from 'commander';
import { Refusal } from '../registry/refusal.ts';
import { causeOf, OperatorError } from '../runtime/errors.ts';
import { VERSION } from '../runtime/version.ts';
import { sentence } from '../text/words.ts';
import { adminVerb } from './admin.ts';
import { alertsVerb } from './alerts.ts';
import { backupVerb } from './backup.ts';
import { callVerb } from './call.ts';
import { checkVerb } from './check.ts';
import { demoVerb } from './demo.ts';
import { exportVerb } from './export.ts';
import { healthVerb } from './health.ts';
import { historyVerb } from './history.ts';
import { importVerb } from './import.ts';
import { initVerb } from './init.ts';
import { mailVerb } from './mail.ts';
import { providerVerb } from './provider.ts';
import { restoreVerb } from './restore.ts';
import { sandboxVerb } from './sandbox.ts';
import { serveVerb } from './serve.ts';
import { stagingVerb } from './staging.ts';
import { tell } from './terminal.ts';
import { configOption } from './verb.ts';
import { webhooksVerb } from './webhooks.ts';

export const VERBS = [
  serveVerb,
  initVerb,
  demoVerb,
  sandboxVerb,
  callVerb,
  checkVerb,
  healthVerb,
  backupVerb,
  restoreVerb,
  stagingVerb,
  exportVerb,
  importVerb,
  historyVerb,
  mailVerb,
  webhooksVerb,
  alertsVerb,
  adminVerb,
  providerVerb,
];

/** Exit status: 0 done, 1 failed, 2 wrong usage. An import that skips rows ends with 3. */
export async function runProgram(argv: string[]): Promise<void> {
  const program = new Command('tdrs')
    .description('An independent server for the TeamDrive Registration Server XML API.')
    .version(VERSION)
    .addOption(configOption())
    .addHelpText('after', '\nExample:\n  tdrs serve');
  for (const makeVerb of VERBS) program.addCommand(makeVerb());
  configureAll(program, 'tdrs');
  try {
    await program.parseAsync(argv);
  } catch (error) {
    process.exitCode = report(error);
  }
}

function configureAll(command: Command, path: string): void {
  command.exitOverride().configureHelp({ showGlobalOptions: true }).showHelpAfterError(`See "${path} --help".`);
  for (const child of command.commands) configureAll(child, `${path} ${child.name()}`);
}

function report(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  if (error instanceof OperatorError) tell(error.message);
  else if (error instanceof Refusal) tell(sentence(error.message));
  else if (process.env.TDRS_DEBUG) tell(String((error as Error).stack));
  else
    tell(
      `tdrs failed: ${causeOf(error)}${(error as NodeJS.ErrnoException).path ? ` (${(error as NodeJS.ErrnoException).path})` : ''}. Set TDRS_DEBUG=1 to see where.`,
    );
  return 1;
}
