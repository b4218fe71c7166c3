// What comes before the database is opened: making it if that is safe, and upgrading it after a backup.

import { makeBackup } from '../backup/make.ts';
import { newestBackupOfAnyServer } from '../backup/reach.ts';
import type { Config } from '../config/config.ts';
import { withConnection } from '../db/connection.ts';
import { claimDataFolder, databaseFile } from '../db/data-folder.ts';
import { migrate } from '../db/migrate.ts';
import { createDatabase, storedFormat } from '../db/open.ts';
import { causeOf, OperatorError } from '../runtime/errors.ts';
import type { Host } from '../threads/threads.ts';

export interface Preparation {
  isNew?: boolean;
  /** The backup from before an upgrade. */
  backup?: string;
}

/** `hasClaim` says that the caller has claimed the data folder already. */
export async function prepareDatabase(host: Host, { hasClaim = false } = {}): Promise<Preparation> {
  const { config, now } = host;
  const format = storedFormat(config);
  if (format && !format.isOld) return {};
  if (!format) {
    await refuseFreshStart(config);
    createDatabase(config);
    return { isNew: true };
  }
  const advice = 'It is an older release. Restart it with this one, which upgrades the database.';
  using _claim = hasClaim ? undefined : claimDataFolder(config, advice);
  const file = databaseFile(config);
  try {
    const { path } = await makeBackup(host, {
      kind: 'upgrade',
      at: now(),
      prefix: `before-upgrade-v${format.version}`,
    });
    withConnection(file, {}, (connection) => migrate(connection, now(), config));
    return { backup: path };
  } catch (error) {
    const cause = causeOf(error).replace(/\.$/, '');
    throw new OperatorError(
      `The upgrade of ${file} failed: ${cause}. It is unchanged, and the previous release still opens it.`,
    );
  }
}

/** A missing database often means a disk that is not mounted. Starting empty would hide that. */
export async function refuseFreshStart(config: Config): Promise<void> {
  const missing = `${databaseFile(config)} is missing or empty`;
  if (!config.server.create_database) {
    throw new OperatorError(
      `${missing}, and create_database in [server] is false. Check that its disk is mounted, or bring it back with "tdrs restore FILE".`,
    );
  }
  const newest = await newestBackupOfAnyServer(config.backup.dir, Date.now());
  if (!newest) return;
  throw new OperatorError(
    `${missing}, but there are backups of it. Run "tdrs restore ${newest}". To start with no data, move ${config.backup.dir} away or choose another dir in [backup].`,
  );
}
