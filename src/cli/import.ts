import { createReadStream, statSync } from 'node:fs';
import { join } from 'node:path';
import type { Readable } from 'node:stream';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { isSqliteFile } from '../backup/restore.ts';
import { prepareDataFolder } from '../db/data-folder.ts';
import { causeOf, OperatorError } from '../runtime/errors.ts';
import { partialFile, readStart, type Source, writePieces } from '../runtime/files.ts';
import { byteSize, counted } from '../text/words.ts';
import type { Host } from '../threads/threads.ts';
import type { Mapping } from '../transfer/csv/header.ts';
import { looksLikeExport } from '../transfer/import.ts';
import { importTask } from '../transfer/tasks.ts';
import { importList, type ListOptions } from './import-list.ts';
import { cleanUpIfInterrupted, runLong } from './long-work.ts';
import { printReplacement } from './restore.ts';
import { print, printable, tell } from './terminal.ts';
import { hostOf, verb } from './verb.ts';

const MAX_PIPED_BYTES = 256 * 1024 * 1024;

export function importVerb(): Command {
  return verb(
    'import',
    'Read an export into an empty database, or users or licences from CSV or LDIF into any, also while the server runs.',
    'tdrs import all.jsonl',
    'tdrs import users.csv --provider ACME --dry-run',
    'tdrs import staff.csv --map "Work address=Email" --invite',
    'tdrs import people.ldif --skip-bad-rows --skipped left-out.ldif',
    'tdrs import licenses.csv --date-order dmy',
  )
    .argument('<file>', 'an export, or a CSV or LDIF file; - for standard input')
    .option(
      '--provider <code>',
      "whose they are (default: as the column Distributor says, else the default provider's)",
    )
    .option('--map <heading=column>', 'what a heading means; "heading=" leaves it out; repeat it for more', addMapping)
    .option('--encoding <name>', 'its encoding, such as windows-1251 (default: UTF-8, UTF-16 or Windows-1252)')
    .addOption(new Option('--date-order <order>', 'how to read 01/02/2027').choices(['dmy', 'mdy']))
    .option('--update-status', 'also change the status of users and licences that exist')
    .option('--invite', 'mail each new user who has no password a link that sets one')
    .option('--passwords-are-plain', 'take the column Password as it is, also what looks like a hash or a placeholder')
    .option('--overwrite', 'let a row take time, seats or features from a licence that exists')
    .option('--skip-bad-rows', 'import the other rows; if any is skipped, the exit status is 3')
    .option('--skipped <file>', 'with --skip-bad-rows: write those rows there, each with its reason')
    .option('--dry-run', 'check the file and say what would change')
    .action(async (path: string, options: ListOptions, command: Command) => {
      if (options.skipped !== undefined && !options.skipBadRows) command.error('--skipped goes with --skip-bad-rows.');
      const host = hostOf(command);
      const { config } = host;
      prepareDataFolder(config);
      using _ = cleanUpIfInterrupted(config.server.data_dir);
      if (isPlainFile(path)) return await importFile(host, path, options, command);
      // A pipe can be read only once, and the encoding must be known before the first row.
      using spool = partialFile(join(config.server.data_dir, 'import'));
      const source = await readPipe(path === '-' ? process.stdin : createReadStream(path), spool.path);
      await importFile(host, source, options, command);
    });
}

function addMapping(text: string, earlier: Mapping = []): Mapping {
  const at = text.lastIndexOf('=');
  if (at < 1) throw new InvalidArgumentError('It must look like "Their heading=Email".');
  return [...earlier, [text.slice(0, at).trim(), text.slice(at + 1).trim()]];
}

/** An export can be large, and goes to `spool`. Anything else may hold passwords, and stays in memory. */
async function readPipe(pipe: Readable, spool: string): Promise<Source> {
  const pieces: Buffer[] = [];
  let size = 0;
  for await (const piece of pipe.iterator({ destroyOnReturn: false })) {
    pieces.push(piece);
    size += piece.length;
    if (size > MAX_PIPED_BYTES)
      throw new OperatorError(
        `A CSV or LDIF file from a pipe may have ${byteSize(MAX_PIPED_BYTES)}. Name the file instead.`,
      );
    if (size >= 64 && size - piece.length < 64 && looksLikeExport(Buffer.concat(pieces))) break;
  }
  const start = Buffer.concat(pieces);
  if (!looksLikeExport(start)) return start;
  await writePieces(
    spool,
    (async function* () {
      yield start;
      if (!pipe.readableEnded) yield* pipe;
    })(),
  );
  return spool;
}

function isPlainFile(path: string): boolean {
  try {
    return path !== '-' && statSync(path).isFile();
  } catch (error) {
    throw new OperatorError(`${path} cannot be read: ${causeOf(error)}.`);
  }
}

async function importFile(host: Host, file: Source, options: ListOptions, command: Command): Promise<void> {
  if (isSqliteFile(file)) throw new OperatorError('That is a backup. Put it in place with "tdrs restore".');
  if (readStart(file, 2).toString('hex') === '1f8b')
    throw new OperatorError('That file is compressed. Unpack it, or pipe it: zcat FILE | tdrs import -');
  if (typeof file !== 'string' || !looksLikeExport(file)) return importList(host, file, options);
  if (Object.keys(options).some((option) => option !== 'dryRun'))
    command.error('--provider and the other options, except --dry-run, go with a CSV or LDIF file. This is an export.');
  const { config } = host;
  const result = await runLong(host, importTask, { config, source: file, dryRun: options.dryRun });
  if (result.warning) tell(printable(result.warning));
  if (options.dryRun) print(`The export is whole, and holds ${counted(result.users, 'user')}. Nothing was changed.`);
  else printReplacement('Imported', result, config);
}
