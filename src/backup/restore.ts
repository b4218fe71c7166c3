import { existsSync, statSync } from 'node:fs';
import { basename } from 'node:path';
import type { Config } from '../config/config.ts';
import { markAsCopy } from '../config/staging.ts';
import { atomically, type Connection, withConnection } from '../db/connection.ts';
import { claimDataFolder, databaseFile } from '../db/data-folder.ts';
import { isCurrent } from '../db/format.ts';
import { migrate } from '../db/migrate.ts';
import { hasData, replaceDatabase } from '../db/replace.ts';
import { verifyDatabase } from '../db/verify.ts';
import { causeOf, OperatorError } from '../runtime/errors.ts';
import { partialFile, readPieces, readStart, type Source, writePieces } from '../runtime/files.ts';
import type { Progress } from '../runtime/progress.ts';
import { isFromFuture } from '../runtime/time.ts';
import type { TaskContext } from '../threads/threads.ts';
import { prepareForRestart } from './aftermath.ts';
import { sha256Of, statedSha256 } from './checksum.ts';
import { decrypted, isEncrypted, OPEN_WITH_AGE } from './encryption.ts';
import { findLosses, type Losses } from './losses.ts';
import { checksumFileOf, timeInName } from './names.ts';

export interface RestoreOrder {
  config: Config;
  backup: string;
  /** The file with the private key of an encrypted backup. */
  identity?: string;
  force?: boolean;
  dryRun?: boolean;
  holdMail?: boolean;
  staging?: boolean;
  actor: string;
}

export interface Contents {
  users: number;
  licenses: number;
  devices: number;
  /** Mail and webhooks that the server will send when it starts. */
  queued: number;
}

export interface Replacement extends Contents {
  /** Where the old database now is. */
  aside?: string;
}

export interface Restored extends Replacement {
  madeAt?: number;
  lastChangeAt?: number;
  /** From when changes are lost: when it was made, or else its last change. Never in the future. */
  backupAt: number;
  /** It has an older format, so that an older release may be started on it. */
  isOld: boolean;
  /** What shows that not one letter of it has changed. */
  proof?: 'checksum' | 'encryption';
  heldMail: number;
  losses: Losses;
}

/** What people put a backup into, by how such a file begins. */
const WRAPPINGS: [RegExp, string][] = [
  [
    /-----BEGIN AGE ENCRYPTED FILE-----/,
    `encrypted in the armoured text form of age, which tdrs cannot read. ${OPEN_WITH_AGE}`,
  ],
  [/^(.\x8b|BZh|\xfd7zXZ|\(\xb5\/\xfd|PK|7z\xbc)/s, 'compressed. Unpack it first.'],
];

export function isSqliteFile(source: Source): boolean {
  return readStart(source, 16).toString('latin1') === 'SQLite format 3\0';
}

export function summarize(connection: Connection): Contents {
  const sql = `SELECT (SELECT count(*) FROM users) AS users, (SELECT count(*) FROM licenses) AS licenses,
    (SELECT count(*) FROM devices) AS devices, (SELECT count(*) FROM outbox WHERE status = 'queued') AS queued`;
  return connection.prepare(sql).get() as Contents;
}

/** Verifies a copy of the backup, so that what is checked is what is put in place, and the backup is only read. */
export async function restoreBackup(order: RestoreOrder, { now, progress }: TaskContext): Promise<Restored> {
  const { config, backup, dryRun } = order;
  using _claim = dryRun
    ? undefined
    : claimDataFolder(config, 'Stop it, then restore. To test the backup without stopping it, add --dry-run.');
  const file = databaseFile(config);
  using partial = partialFile(file);
  progress('Copying');
  const proof = await copyBackup(order, partial.path, progress);
  progress('Verifying');
  const restored = withConnection(partial.path, {}, (copy): Restored => {
    verifyDatabase(copy, backup);
    const noted = copy.prepare("DELETE FROM notes WHERE name = 'backup_made_at' RETURNING value").pluck().get();
    const madeAt = Number(noted) || timeInName(basename(backup));
    const lastChangeAt = copy.prepare<[], number>('SELECT at FROM history ORDER BY id DESC LIMIT 1').pluck().get();
    const losses = findLosses(copy, file, progress);
    const backupAt = [madeAt, lastChangeAt].find((time) => time && !isFromFuture(time, now())) ?? now();
    const [times, isOld] = [{ backupAt, lastChangeAt: lastChangeAt ?? now(), now: now() }, !isCurrent(copy)];
    const heldMail = atomically(copy, () => prepareForRestart(copy, { ...order, ...times, losses }));
    // A real restore leaves that to the start, so that the previous release can still be used.
    if (dryRun) migrate(copy, now(), config);
    return { ...summarize(copy), lastChangeAt, madeAt, backupAt, isOld, proof, heldMail, losses };
  });
  if (dryRun) return restored;
  if (!order.force && hasData(file)) {
    throw new OperatorError(
      `${file} holds data. ${order.staging && !config.isStaging ? 'A copy needs a data folder of its own, so check data_dir. ' : ''}Add --dry-run to see what would be undone, or --force to set it aside and restore ${backup}.`,
    );
  }
  // First, so that no power cut leaves the data without its mark.
  if (order.staging) markAsCopy(config);
  return { ...restored, aside: replaceDatabase(partial.path, file) };
}

async function copyBackup(
  { backup, identity }: RestoreOrder,
  target: string,
  progress: Progress,
): Promise<Restored['proof']> {
  try {
    const stated = statedSha256(backup);
    const requireMatch = (file: string): void => {
      if (stated === undefined || sha256Of(file, progress) === stated) return;
      throw new OperatorError(
        `${backup} does not match ${checksumFileOf(backup)}: it is damaged or cut short. Copy both again, or use another backup.`,
      );
    };
    if (isEncrypted(backup)) {
      requireMatch(backup);
      await writePieces(target, decrypted(backup, identity));
      requireWholeDatabase(target, backup);
      return 'encryption';
    }
    const header = requireWholeDatabase(backup, backup);
    await writePieces(target, readPieces(backup));
    requireMatch(target);
    // A database that was set aside may have its last changes in its -wal. Beside a backup, a -wal is stale.
    if (header[18] === 2 && existsSync(`${backup}-wal`))
      await writePieces(`${target}-wal`, readPieces(`${backup}-wal`));
    return stated ? 'checksum' : undefined;
  } catch (error) {
    throw error instanceof OperatorError
      ? error
      : new OperatorError(`${backup} cannot be copied into the data folder: ${causeOf(error)}.`);
  }
}

/** Returns its header. */
function requireWholeDatabase(file: string, name: string): Buffer {
  if (statSync(file).size === 0) throw new OperatorError(`${name} is empty. Copy it again, or use another backup.`);
  if (!isSqliteFile(file)) {
    const start = readStart(file, 64).toString('latin1');
    const [, kind] = WRAPPINGS.find(([begins]) => begins.test(start)) ?? [];
    throw new OperatorError(
      `${name} is ${kind ?? 'not an SQLite database. An export or a CSV file is read with "tdrs import".'}`,
    );
  }
  const header = readStart(file, 100);
  // SQLite would take the missing end of a last page for zeros.
  if (header.length < 100 || statSync(file).size % header.readUInt16BE(16) !== 0)
    throw new OperatorError(`${name} is cut short. Copy it again, or use another backup.`);
  return header;
}
