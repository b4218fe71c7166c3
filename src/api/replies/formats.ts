const twoDigits = (number: number): string => (number < 10 ? `0${number}` : `${number}`);

function dayOf(date: Date): string {
  return `${twoDigits(date.getUTCMonth() + 1)}/${twoDigits(date.getUTCDate())}/${String(date.getUTCFullYear()).padStart(4, '0')}`;
}

/** MM/DD/YYYY, from a time or a YYYY-MM-DD day. */
export function protocolDate(time: number | string): string {
  return dayOf(new Date(time));
}

/** 07/25/2014 15:06:41.00, in UTC. */
export function protocolTime(time: number): string {
  const date = new Date(time);
  return `${dayOf(date)} ${twoDigits(date.getUTCHours())}:${twoDigits(date.getUTCMinutes())}:${twoDigits(date.getUTCSeconds())}.00`;
}
