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

const BEGINS_AS = {
  jsonl: /^\{"format":"tdrs-export"/,
  csv: /^\xef\xbb\xbfUserName,Email,Distributor,/,
  licenses: /^\xef\xbb\xbfKey;Owner;Product;/,
};

interface ExportOptions {
  format?: 'jsonl' | 'csv';
  licenses?: boolean;
  provider?: string;
}

export function exportVerb(): Command {
  return verb(
    'export',
    'Write everything as JSON Lines, or the users or the licences as CSV.',
    'tdrs export all.jsonl',
    'tdrs export users.csv --format csv',
    'tdrs export licenses.csv --format csv --licenses',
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
    .action(async (path: string, options: ExportOptions, command: Command) => {
      const named = options.format ?? (options.licenses || /\.csv$/i.test(path) ? 'csv' : 'jsonl');
      if ((options.provider || options.licenses) && named !== 'csv')
        command.error('--provider and --licenses go with --format csv; an export holds everything.');
      const format: ExportJob['format'] = options.licenses ? 'licenses' : named;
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
