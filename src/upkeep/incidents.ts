// Turns failures that come and go into few pieces of news.

import type { Alert } from '../delivery/alert.ts';
import { DAY, HOUR, isoTime, SECOND } from '../runtime/time.ts';
import { enumerated } from '../text/words.ts';
import type { Finding } from './finding.ts';

export interface Incident extends Pick<Finding, 'topic' | 'text'> {
  since: number;
  /** Since when it has not been found. */
  goneAt?: number;
  isOver: boolean;
  /** What else was found about its topic when it ended. */
  remains?: string[];
  /** How often it has come back within a day of being over. */
  relapses: number;
  /** By channel: when it was last told, and as what. */
  told: Record<string, { at: number; isOver: boolean }>;
}

/** By `keyOf`. */
export type Incidents = Record<string, Incident>;

/** How long it must stay away to be over, by its relapses. So a fault that flaps makes five alerts a day at most. */
const CALM = [30 * SECOND, HOUR, DAY];

export const keyOf = ({ topic, subject = '' }: Finding): string => `${topic} ${subject}`;

/** In both directions, so that a clock that is set back does not silence anything. */
const elapsed = (time: number, now: number): number => Math.abs(now - time);

export function noteFailure(incidents: Incidents, finding: Finding, now: number): void {
  const { topic, text } = finding;
  const known = incidents[keyOf(finding)];
  const start = known && !known.isOver ? known : { since: now, relapses: known ? known.relapses + 1 : 0 };
  incidents[keyOf(finding)] = { ...start, topic, text, goneAt: undefined, isOver: false, told: known?.told ?? {} };
}

export function noteAbsence(incidents: Incidents, key: string, findings: Finding[], now: number): void {
  const incident = incidents[key] as Incident;
  // Mail that was given up, or a URL that was taken out, ends the failure too. Other topics' warnings may name users.
  if (!incident.isOver && (incident.topic === 'mail' || incident.topic === 'webhooks'))
    incident.remains = findings.filter(({ topic }) => topic === incident.topic).map(({ text }) => text);
  incident.goneAt ??= now;
  const calm = CALM[incident.relapses] ?? DAY;
  if (incident.isOver && elapsed(incident.goneAt, now) > calm + DAY) delete incidents[key];
  incident.isOver ||= elapsed(incident.goneAt, now) >= calm;
}

/** The keys of those that this channel is to be told of. */
export function newsFor(incidents: Incidents, channel: string, now: number): string[] {
  return Object.keys(incidents).filter((key) => {
    const { told, isOver, goneAt } = incidents[key] as Incident;
    const last = told[channel];
    return last?.isOver !== isOver || (goneAt === undefined && elapsed(last.at, now) >= DAY);
  });
}

export function alertAbout(news: Incident[], channel: string): Alert {
  const stateOf = ({ isOver, told }: Incident): string =>
    isOver ? 'over' : told[channel]?.isOver === false ? 'still failing' : 'failure';
  const headlines = [...Map.groupBy(news, stateOf)].map(
    ([state, all]) => `${state.toUpperCase()} (${enumerated([...new Set(all.map(({ topic }) => topic))])})`,
  );
  return { headline: headlines.join(', '), paragraphs: news.map(paragraphAbout) };
}

function paragraphAbout({ since, goneAt = since, isOver, relapses, text, remains = [] }: Incident): string {
  const rest = remains.map((left) => `\nBut: ${left}`).join('');
  if (isOver) return `This is over. It lasted from ${isoTime(since)} until ${isoTime(goneAt)} UTC:\n${text}${rest}`;
  const flaps =
    relapses > 0
      ? `\nIt has come back. You are told that it is over once it has stayed away for ${relapses > 1 ? 'a day' : 'an hour'}.`
      : '';
  return `Since ${isoTime(since)} UTC:\n${text}${flaps}`;
}
