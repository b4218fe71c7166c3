import { fileStamp } from '../runtime/time.ts';

const NAME = /^(?:tdrs|before-upgrade-v\d+)-(\d{4}-\d\d-\d\dT\d\d)-(\d\d)-(\d\d)Z\.db(?:\.age)?$/;

export function backupName(time: number, prefix = 'tdrs'): string {
  return `${prefix}-${fileStamp(time)}.db`;
}

/** The time in a backup's name, which copying does not change. Undefined for any other name. */
export function timeInName(name: string): number | undefined {
  return (NAME.test(name) && Date.parse(name.replace(NAME, '$1:$2:$3Z'))) || undefined;
}

export function checksumFileOf(backup: string): string {
  return `${backup}.sha256`;
}
