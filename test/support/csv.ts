import { parse } from 'csv-parse/sync';
import { fileLines } from '../../src/transfer/csv/export.ts';
import { importCsv } from '../../src/transfer/csv/import.ts';
import { hostOf } from './host.ts';

/** Imports this text, or these bytes, for the default provider of a server in this process. */
export function importInto({ running: { registry } }, content, options = {}, progress = () => {}) {
  const { config } = registry;
  return importCsv(
    {
      config,
      provider: config.defaultProvider,
      anyProvider: !options.provider,
      actor: 'import',
      file: Buffer.from(content),
      ...options,
    },
    { ...hostOf(config, registry.now), progress },
  );
}

export const problemsOf = ({ problems }) =>
  problems.map(({ line, column, message }) => `${line} ${column}: ${message}`);

/** The file that `tdrs export` would write. `kind` is users or licenses. */
export const exported = ({ db }, kind, provider) => `${[...fileLines(db.connection, kind, provider)].join('\n')}\n`;

export const recordsIn = (text) => parse(text, { bom: true, columns: true, delimiter: [',', ';'] });

export const skippedText = ({ skippedRows }) => Buffer.from(skippedRows).toString();
