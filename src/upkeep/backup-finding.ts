import type { BackupStatus } from '../backup/status.ts';
import type { Config } from '../config/config.ts';
import { HOUR, isoTime, MINUTE } from '../runtime/time.ts';
import { enumerated } from '../text/words.ts';
import type { Finding } from './finding.ts';

export function backupFinding({ backup }: Config, status: BackupStatus, now: number): Finding {
  const finding = (level: Finding['level'], text: string): Finding => ({ level, topic: 'backup', text });
  const { newest, problem, failure, verified } = status;
  const copy = backup.command && newest?.copy;
  if (problem) return finding('failure', problem);
  if (failure) return finding('failure', `The last backup failed. ${failure}`);
  if (copy?.error) return finding('failure', `${newest?.name} has not left this machine. ${copy.error}`);
  if (backup.every === 0) {
    const last = newest ? ` The newest backup is from ${isoTime(newest.at)} UTC.` : '';
    return finding(
      'warning',
      `Scheduled backups are off. Run "tdrs backup" yourself, or set every in [backup].${last}`,
    );
  }

  const { name, at } = newest ?? status.files.find(({ kind, at }) => !kind && at <= now) ?? {};
  if (!at)
    return finding(
      'warning',
      `This server has no backup in ${backup.dir} yet. It makes the first a minute after it starts, once there is data.`,
    );
  const text = `The newest backup, ${name}, is from ${isoTime(at)} UTC.`;
  if (now - at > backup.every + Math.min(backup.every, HOUR) + MINUTE)
    return status.isUnderWay
      ? finding('warning', `${text} Another is overdue, and comes soon.`)
      : finding('failure', `${text} Another is overdue: is the server running?`);
  if (status.isChecking) return finding('warning', `${text} It is being checked.`);
  if (!newest) return finding('warning', `${text} It has no checksum.`);
  if (backup.command && !copy) return finding('warning', `${text} The command in [backup] has not copied it yet.`);
  const checked = verified ? 'It matches its checksum.' : 'It is no longer in the folder.';
  return finding(
    'ok',
    `${text} ${checked}${copy ? ` The command in [backup] copied it at ${isoTime(copy.at)} UTC.` : ''}`,
  );
}

export function futureBackupFindings({ fromFuture = [] }: BackupStatus): Finding[] {
  const names = enumerated([...fromFuture.slice(0, 5), ...(fromFuture.length > 5 ? ['more'] : [])]);
  const text = `From the future: ${names}. If this clock is right, it was wrong then. Such a backup looks like the newest, and is never removed. Delete it, and its copies elsewhere.`;
  return fromFuture.length > 0 ? [{ level: 'warning', topic: 'backup', text }] : [];
}
