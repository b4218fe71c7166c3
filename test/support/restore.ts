import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { restoreBackup } from '../../src/backup/restore.ts';
import { lossLines } from '../../src/cli/losses.ts';
import { loadConfig } from '../../src/config/load.ts';
import { temporaryFolder } from './folder.ts';
import { hostOf } from './host.ts';

export async function backUp(server) {
  const file = join(temporaryFolder(), 'backup.db');
  const name = await server.running.console.backups.runNow();
  copyFileSync(join(server.folder, 'data/backups', name), file);
  return file;
}

export function restoreInto(folder, backup, now, options) {
  const config = loadConfig(join(folder, 'tdrs.toml'));
  return restoreBackup({ config, backup, force: true, actor: 'test', ...options }, hostOf(config, now));
}

/** Returns what the operator is told. */
export async function restore(server, backup, options) {
  if (!options?.dryRun) await server.stop();
  const restored = await restoreInto(server.folder, backup, server.clock.now, options);
  if (!options?.dryRun) await server.restart();
  return lossLines(restored).join('\n');
}
