const twoDigits = (number: number): string => (number < 10 ? `0${number}` : `${number}`);

function dayOf(date: Date): string {
  return `${twoDigits(date.getUTCMonth() + 1)}/${twoDigits(date.getUTCDate())}/${date.getUTCFullYear()}`;
}

/** MM/DD/YYYY, in UTC. */
export function protocolDate(time: number): string {
  return dayOf(new Date(time));
}

/** 07/25/2014 15:06:41.00, in UTC. */
export function protocolTime(time: number): string {
  const date = new Date(time);
  return `${dayOf(date)} ${twoDigits(date.getUTCHours())}:${twoDigits(date.getUTCMinutes())}:${twoDigits(date.getUTCSeconds())}.00`;
}
