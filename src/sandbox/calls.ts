// What the sandbox adds to a call: a check of its tags, the simulated faults, and a record.
import type { IncomingMessage } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Answer, HttpRefusal } from '../api/answer.ts';
import type { Call } from '../api/call.ts';
import { commandNamed } from '../api/catalog.ts';
import type { Command } from '../api/command.ts';
import type { CallHooks } from '../api/endpoint.ts';
import { ERRORS } from '../api/errors.ts';
import { isOurTag } from '../api/extensions.ts';
import { LOOKS_LIKE_PASSWORD, type Tags } from '../api/tags.ts';
import { type Reason, Refusal } from '../registry/refusal.ts';
import type { Clock } from '../runtime/time.ts';
import { nearest } from '../text/words.ts';
import type { Fault, RecordedCall } from './types.ts';

export type PendingFault = Fault & { times: number; delay?: number };
type Seen = Pick<RecordedCall, 'tags' | 'extensions' | 'fault'>;

const MAX_RECORDED = 10_000;
const CAUSE = 'simulated by the sandbox';
const COMMON_TAGS = ['apiversion', 'command', 'requesttime', 'distributor', 'idempotencykey'];
/** The specification has these, and they mean nothing here. */
const IGNORED_TAGS: Record<string, string[]> = { createlicensewithoutuser: ['username'] };
const BAD_GATEWAY = '<html><head><title>502 Bad Gateway</title></head><body><h1>502 Bad Gateway</h1></body></html>\n';

export function reasonFor(code: number): Reason | undefined {
  return (Object.keys(ERRORS) as Reason[]).find((reason) => ERRORS[reason][0] === code);
}

export class CallRecorder implements CallHooks {
  calls: RecordedCall[] = [];
  faults: PendingFault[] = [];
  #delays = new AbortController();
  readonly #cancelled = new WeakSet<Call>();
  readonly #seen = new WeakMap<Call, Seen>();
  readonly #now: Clock;
  readonly #isStrict: boolean;

  constructor(now: Clock, isStrict: boolean) {
    this.#now = now;
    this.#isStrict = isStrict;
  }

  async beforeRun(call: Call, tags: Tags): Promise<void> {
    const shown = tags.elements
      .filter(({ name }) => !['apiversion', 'command', 'requesttime'].includes(name))
      .map(({ name, text }) => [name, LOOKS_LIKE_PASSWORD.test(name) ? '********' : text.slice(0, 1000)]);
    const seen: Seen = { tags: Object.fromEntries(shown), extensions: [] };
    this.#seen.set(call, seen);
    const command = commandNamed(tags.text('command'));
    call.command = command.name;
    seen.extensions = extensionsIn(command, tags);
    if (this.#isStrict) refuseUnknownTags(command, tags);
    const ordered = this.faults.find((fault) => (fault.command ?? command.name) === command.name);
    if (!ordered) return;
    if (--ordered.times === 0) this.faults.splice(this.faults.indexOf(ordered), 1);
    const { fault, delay } = ordered;
    seen.fault = fault;
    if (fault === 'delay') await this.#hold(call, delay);
    else if (fault === 'unavailable' || fault === 'bad-gateway' || fault === -30005) throw new HttpRefusal(503, CAUSE);
    else if (typeof fault === 'number') {
      // Several reasons can share a code, and the command's own has the message that it really sends.
      const reason = command.errors.find((own) => ERRORS[own][0] === fault) ?? (reasonFor(fault) as Reason);
      throw new Refusal(reason, CAUSE, reason === 'redirect' ? 'https://portal.example.com' : 'example');
    }
  }

  async #hold(call: Call, delay: number | undefined): Promise<void> {
    await sleep(delay, undefined, { ref: false, signal: this.#delays.signal }).catch(() => {
      this.#cancelled.add(call);
      throw new Refusal('invalidRequest', 'the sandbox was reset while the call was delayed');
    });
  }

  /** So that one test's call does not run in the next test. */
  cancelDelayed(): void {
    this.#delays.abort();
    this.#delays = new AbortController();
  }

  afterRun(call: Call, answer: Answer, incoming: IncomingMessage): Answer {
    if (this.#cancelled.has(call)) return answer;
    const { tags = {}, extensions = [], fault } = this.#seen.get(call) ?? {};
    const { command = '', provider } = call;
    const { code, reason } = answer;
    const at = new Date(this.#now()).toISOString();
    this.calls.push({ at, command, provider: provider?.code ?? '', tags, extensions, code, reason, fault });
    if (this.calls.length > MAX_RECORDED) this.calls.shift();
    if (fault === 'drop-reply') incoming.socket.destroy();
    return fault === 'bad-gateway' ? { ...answer, status: 502, xml: BAD_GATEWAY } : answer;
  }
}

/** An empty tag has no effect, so it does not count. */
function extensionsIn({ name: command, extension, tags }: Command, { elements }: Tags): string[] {
  const isSent = (tag: string): boolean => elements.some(({ name, text }) => name === tag && text.trim() !== '');
  const ours = tags.map(({ name }) => name).filter((tag) => isOurTag(command, tag) && isSent(tag));
  return extension ? [command, ...ours] : ours;
}

function refuseUnknownTags(command: Command, { elements }: Tags): void {
  const own = command.tags.flatMap(({ name, aliases = [] }) => [name, ...aliases]);
  const known = [...own, ...COMMON_TAGS, ...(IGNORED_TAGS[command.name] ?? [])];
  const unknown = elements.find(({ name }) => !known.includes(name))?.name.slice(0, 40);
  if (unknown === undefined) return;
  throw new Refusal(
    'invalidRequest',
    `<${unknown}> is not a tag of ${command.name}; did you mean <${nearest(unknown, known)}>? A real server ignores it`,
  );
}
