import { importCsv } from '../../src/transfer/csv/import.ts';
import { hostOf } from './host.ts';

/** Imports this text, or these bytes, for the default provider of a server in this process. */
export function importInto({ running: { registry } }, content, options = {}) {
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
    hostOf(config, registry.now),
  );
}

export const problemsOf = ({ problems }) =>
  problems.map(({ line, column, message }) => `${line} ${column}: ${message}`);
