import { statSync } from 'node:fs';
import { dirname } from 'node:path';
import { type Command, Option } from 'commander';
import { providerOf } from '../config/config.ts';
import { existingDatabaseFile } from '../db/data-folder.ts';
import { storedFormat } from '../db/open.ts';
import { record, recordForServer } from '../registry/history/record.ts';
import { providerByCode } from '../registry/providers/acting.ts';
import { type Registry, type Scope, scopeOf } from '../registry/scope.ts';
import { userByLogin } from '../registry/users/find.ts';
import type { User } from '../registry/users/user.ts';
import { causeOf, OperatorError } from '../runtime/errors.ts';
import { byteSize } from '../text/words.ts';
import type { Host } from '../threads/threads.ts';
import { exportTask } from '../transfer/tasks.ts';
import { type ExportOrder, exportToStream } from '../transfer/write-out.ts';
import { cleanUpIfInterrupted, runLong } from './long-work.ts';
import { checkOutputFile } from './output-file.ts';
import { print, printable, tell, withProgress } from './terminal.ts';
import { ACTOR, changeRegistry, hostOf, readRegistry, verb } from './verb.ts';

const BEGINS_AS = {
  jsonl: /^\{"format":"tdrs-export"/,
  csv: /^\xef\xbb\xbfUserName,Email,Distributor,/,
  licenses: /^\xef\xbb\xbfKey;Owner;Product;/,
  user: /^\{\n {2}"account"/,
};

interface ExportOptions {
  format?: 'jsonl' | 'csv';
  licenses?: boolean;
  provider?: string;
  user?: string;
}

export function exportVerb(): Command {
  return verb(
    'export',
    'Write everything as JSON Lines, the users or the licences as CSV, or all about one user as JSON.',
    'tdrs export all.jsonl',
    'tdrs export users.csv --format csv',
    'tdrs export licenses.csv --format csv --licenses',
    'tdrs export alice.json --user alice',
  )
    .argument('<file>', 'where to write; - for standard output')
    .addOption(
      new Option(
        '--format <format>',
        'csv has the users, and no secrets (default: by the file name, else jsonl)',
      ).choices(['jsonl', 'csv']),
    )
    .option('--licenses', 'with csv: the licences instead of the users')
    .option('--provider <code>', "with csv: only this provider's rows")
    .addOption(
      new Option('--user <name>', 'all about this user, to hand to them').conflicts(['format', 'licenses', 'provider']),
    )
    .action(exportData);
}

async function exportData(path: string, options: ExportOptions, command: Command): Promise<void> {
  const isCsv = (options.format ?? (options.licenses || /\.csv$/i.test(path) ? 'csv' : 'jsonl')) === 'csv';
  if ((options.provider || options.licenses) && !isCsv)
    command.error('--provider and --licenses go with --format csv; an export holds everything.');
  const host = hostOf(command);
  const { config } = host;
  const provider = options.provider && providerByCode(config, options.provider).code;
  existingDatabaseFile(config);
  const name = options.user;
  const user = name === undefined ? undefined : await readRegistry(host, (registry) => userToExport(registry, name));
  const format = options.licenses ? 'licenses' : isCsv ? 'csv' : 'jsonl';
  const order: ExportOrder = user ? { format: 'user', userId: user.id } : { format, provider };
  await writeExport(host, order, path, BEGINS_AS[user ? 'user' : format]);
  // An export must also work on a full disk, and must not upgrade a database.
  if (storedFormat(config)?.isOld !== false) return;
  await changeRegistry(host, (registry) =>
    registry.db.write(() =>
      user
        ? record(scopeOfVerb(registry, user.provider), 'data.exported', { user, details: { what: 'user' } })
        : recordForServer(registry, ACTOR, 'data.exported', { details: { what: format, provider } }),
    ),
  ).catch((error) => tell(`The export is whole, but could not be noted in the history: ${causeOf(error)}.`));
}

async function writeExport(host: Host, order: ExportOrder, path: string, beginning: RegExp): Promise<void> {
  const { config } = host;
  using _data = cleanUpIfInterrupted(config.server.data_dir);
  if (path === '-')
    return await withProgress((progress) =>
      exportToStream(host, order, process.stdout, process.stdout.isTTY ? undefined : progress),
    );
  const target = checkOutputFile(config, path, 'an export of that format', beginning);
  using _target = cleanUpIfInterrupted(dirname(target));
  await runLong(host, exportTask, { config, order, target });
  print(`Wrote ${target} (${byteSize(statSync(target).size)}).`);
}

function scopeOfVerb(registry: Registry, code: string): Scope {
  return scopeOf(registry, providerOf(registry.config, code), ACTOR);
}

function userToExport(registry: Registry, name: string): User {
  const scope = scopeOfVerb(registry, registry.config.defaultProvider.code);
  const user = userByLogin(scope, name.trim(), { acceptsEmail: true, anywhere: true });
  if (!user) throw new OperatorError(printable(`There is no user ${name}.`));
  return user;
}
