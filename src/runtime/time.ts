export const SECOND = 1000;
export const MINUTE: number = 60 * SECOND;
export const HOUR: number = 60 * MINUTE;
export const DAY: number = 24 * HOUR;

/** Unix milliseconds. Passed around so that tests can move time. */
export type Clock = () => number;

/** A clock that was wrong leaves such times behind. A smaller step is an ordinary correction. */
export const isFromFuture = (time: number, now: number): boolean => time > now + MINUTE;

/** YYYY-MM-DD, in UTC. */
export function isoDay(time: number): string {
  return new Date(time).toISOString().slice(0, 10);
}

/** YYYY-MM, in UTC. */
export function isoMonth(time: number): string {
  return isoDay(time).slice(0, 7);
}

/** YYYY-MM-DD HH:MM:SS, in UTC. */
export function isoTime(time: number): string {
  return new Date(time).toISOString().slice(0, 19).replace('T', ' ');
}

/** 2026-03-01T09-30-00Z, which every file system allows and which sorts by time. */
export function fileStamp(time: number): string {
  return `${isoTime(time).replace(' ', 'T').replaceAll(':', '-')}Z`;
}
