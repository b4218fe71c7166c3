import { type Channel, channelsOf } from '../delivery/alert.ts';
import type { Log } from '../runtime/log.ts';
import { DAY, MINUTE, SECOND } from '../runtime/time.ts';
import type { Host } from '../threads/threads.ts';
import type { Finding } from './finding.ts';
import { alertAbout, type Incident, type Incidents, keyOf, newsFor, noteAbsence, noteFailure } from './incidents.ts';
import { StateFile } from './state-file.ts';

/** A channel's last try, until one succeeds. */
interface Attempt {
  at: number;
  /** What it was to tell. Other news need not wait. */
  news: string;
  count: number;
  problem?: string;
}

interface State {
  incidents: Incidents;
  attempts: Record<string, Attempt>;
}

export const REVIEW_INTERVAL: number = 5 * SECOND;
/** So that a moment's trouble, such as mail that has waited for the start, is none. */
const SIGHTINGS_NEEDED = 3;

/** Tells the operator of failures. What it has told outlives a restart. */
export class Alerts implements AsyncDisposable {
  readonly #host: Host;
  readonly #log: Log;
  readonly #file: StateFile<State>;
  readonly #state: State;
  readonly #sending = new Map<string, Promise<void>>();
  readonly #stopping = new AbortController();
  #sightings = new Map<string, number>();

  constructor(host: Host, log: Log) {
    this.#host = host;
    this.#log = log;
    this.#file = new StateFile(host.config, 'alerts.json');
    this.#state = { incidents: {}, attempts: {}, ...this.#file.read() };
  }

  get areWanted(): boolean {
    return channelsOf(this.#host.config).size > 0;
  }

  /** Takes all findings, each `REVIEW_INTERVAL`. No failure of the topic `unsure` is taken to be over. */
  review(findings: Finding[], unsure?: Finding['topic']): void {
    const now = this.#host.now();
    const { incidents } = this.#state;
    const failures = new Map(findings.filter(({ level }) => level === 'failure').map((it) => [keyOf(it), it]));
    this.#sightings = new Map(failures.keys().map((key) => [key, (this.#sightings.get(key) ?? 0) + 1]));
    for (const [key, failure] of failures) {
      const isOpen = incidents[key]?.isOver === false;
      if (isOpen || (this.#sightings.get(key) as number) >= SIGHTINGS_NEEDED) noteFailure(incidents, failure, now);
    }
    for (const [key, { topic }] of Object.entries(incidents))
      if (!failures.has(key) && topic !== unsure) noteAbsence(incidents, key, findings, now);
    for (const [name, channel] of channelsOf(this.#host.config)) this.#tellIfDue(name, channel, now);
    this.#file.write(this.#state);
  }

  /** The channels that could not be told. */
  findings(): Finding[] {
    return [...channelsOf(this.#host.config).keys()].flatMap((name): Finding[] => {
      const { problem } = this.#state.attempts[name] ?? {};
      return problem
        ? [{ level: 'warning', topic: 'alerts', text: `The last alert to ${name} failed. ${problem}` }]
        : [];
    });
  }

  /** Resolves when no alert is on its way. */
  async settled(): Promise<void> {
    await Promise.all(this.#sending.values());
  }

  [Symbol.asyncDispose](): Promise<void> {
    this.#stopping.abort();
    return this.settled();
  }

  #tellIfDue(name: string, channel: Channel, now: number): void {
    const { incidents, attempts } = this.#state;
    if (this.#sending.has(name)) return;
    const keys = newsFor(incidents, name, now);
    if (keys.length === 0) return void delete attempts[name];
    const due = keys.map((key) => ({ ...(incidents[key] as Incident) }));
    const [last, news] = [attempts[name], keys.map((key) => `${key} ${incidents[key]?.isOver}`).join()];
    const count = last?.news === news ? last.count : 0;
    // Each pause is twice as long, since a command that fails may have told somebody all the same.
    if (last && count > 0 && Math.abs(now - last.at) < Math.min(MINUTE * 2 ** (count - 1), DAY)) return;
    const attempt = { ...last, at: now, news, count: count + 1 };
    attempts[name] = attempt;
    const sending = channel(alertAbout(due, name), this.#stopping.signal).then((problem) => {
      this.#sending.delete(name);
      if (problem && this.#stopping.signal.aborted) return;
      attempt.problem = problem;
      if (problem) this.#log.error({ to: name, cause: problem }, 'An alert could not be sent');
      else {
        for (const { told, isOver } of due) told[name] = { at: now, isOver };
        delete attempts[name];
      }
      this.#file.write(this.#state);
    });
    this.#sending.set(name, sending);
  }
}
