import { statSync } from 'node:fs';
import { dirname } from 'node:path';
import { type Command, Option } from 'commander';
import { existingDatabaseFile } from '../db/data-folder.ts';
import { providerByCode } from '../registry/providers/acting.ts';
import { byteSize } from '../text/words.ts';
import { type ExportJob, exportToStream } from '../transfer/write-out.ts';
import { cleanUpIfInterrupted, runLong } from './long-work.ts';
import { checkOutputFile } from './output-file.ts';
import { print, withProgress } from './terminal.ts';
import { configOf, verb } from './verb.ts';

const BEGINS_AS = { jsonl: /^\{"format":"tdrs-export"/, csv: /^\xef\xbb\xbfUserName,Email,Distributor,/ };

export function exportVerb(): Command {
  return verb(
    'export',
    'Write everything as JSON Lines, or the user list as CSV.',
    'tdrs export all.jsonl',
    'tdrs export users.csv --format csv',
  )
    .argument('<file>', 'where to write; - for standard output')
    .addOption(
      new Option(
        '--format <format>',
        'csv has only the users, and no secrets (default: by the file name, else jsonl)',
      ).choices(['jsonl', 'csv']),
    )
    .option('--provider <code>', "with csv: only this provider's users")
    .action(async (path: string, options: Partial<ExportJob>, command: Command) => {
      const format = options.format ?? (/\.csv$/i.test(path) ? 'csv' : 'jsonl');
      if (options.provider && format !== 'csv')
        command.error('--provider goes with --format csv; an export holds everything.');
      const config = configOf(command);
      const provider = options.provider && providerByCode(config, options.provider).code;
      existingDatabaseFile(config);
      const job = { config, format, provider };
      using _data = cleanUpIfInterrupted(config.server.data_dir);
      if (path === '-')
        return withProgress((progress) =>
          exportToStream(job, process.stdout, process.stdout.isTTY ? undefined : progress),
        );
      const target = checkOutputFile(config, path, 'an export of that format', BEGINS_AS[format]);
      using _target = cleanUpIfInterrupted(dirname(target));
      await runLong('export', { ...job, target });
      print(`Wrote ${target} (${byteSize(statSync(target).size)}).`);
    });
}
