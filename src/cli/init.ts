import { resolve } from 'node:path';
import type { Command } from 'commander';
import { DEFAULT_CONFIG_FILE } from '../config/load.ts';
import { writeStarterConfig } from '../config/starter.ts';
import { print } from './terminal.ts';
import { namedConfigFile, verb } from './verb.ts';

export function initVerb(): Command {
  return verb(
    'init',
    'Write a configuration file with a random salt.',
    'tdrs init --config /etc/tdrs/tdrs.toml',
  ).action((_, command: Command) => {
    const file = resolve(namedConfigFile(command) ?? DEFAULT_CONFIG_FILE);
    writeStarterConfig(file);
    print(`Wrote ${file}`);
  });
}
