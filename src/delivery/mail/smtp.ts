import type { Smtp } from '../../config/config.ts';
import { causeOf, codeOf, isUnknownAuthority } from '../../runtime/errors.ts';
import { MINUTE, SECOND } from '../../runtime/time.ts';
import { NON_ASCII } from '../../text/fold.ts';
import { EntryRefused } from '../carrier.ts';
import { SmtpConnection } from './connection.ts';
import { failureOf, STEPS } from './failures.ts';
import { accessToken, forgetToken } from './oauth2.ts';
import { judgeRefusal, type Stage } from './replies.ts';

export interface Envelope {
  from: string;
  to: string;
  message: string;
}

/** As in RFC 5321, section 4.5.3.2. */
export const SMTP_TIMEOUTS = { command: 5 * MINUTE, data: 2 * MINUTE, endOfData: 10 * MINUTE };
/** How long a stop waits for the reply to a message that is already sent. Without it, the message is sent twice. */
const STOP_TIMEOUT = 90 * SECOND;

const base64 = (text: string): string => Buffer.from(text).toString('base64');
const textOf = (lines: string[]): string => lines.join(' ').slice(0, 500);

/** One conversation with the mail server, begun on first use. Each error names the step that failed. */
export class SmtpSession {
  readonly #smtp: Smtp;
  readonly #signal: AbortSignal | undefined;
  readonly #timeouts: typeof SMTP_TIMEOUTS;
  #connection: SmtpConnection | undefined;
  /** The keywords of the reply to EHLO, each with its parameters, in upper case. */
  #extensions: string[][] = [];
  #step = '';
  #awaitsFinalReply = false;

  constructor(smtp: Smtp, signal?: AbortSignal, timeouts: typeof SMTP_TIMEOUTS = SMTP_TIMEOUTS) {
    this.#smtp = smtp;
    this.#signal = signal;
    this.#timeouts = timeouts;
  }

  /** Connects, secures the line and signs in, without sending anything. */
  async verify(): Promise<{ certificateExpiresAt?: number }> {
    await this.#exchange(async () => {});
    return { certificateExpiresAt: this.#connection?.certificateExpiresAt };
  }

  async send(envelope: Envelope): Promise<void> {
    const wasOpen = this.#connection !== undefined;
    try {
      await this.#exchange(() => this.#transmit(envelope));
    } catch (error) {
      // Some mail servers hang up after each message, or after a few.
      if (wasOpen && this.#step === STEPS.sender && !this.#signal?.aborted) return this.send(envelope);
      throw error;
    }
  }

  async close(): Promise<void> {
    await this.#connection?.send('QUIT', SECOND).catch(() => {});
    this.#drop();
  }

  async #exchange(work: () => Promise<void>): Promise<void> {
    let timer: NodeJS.Timeout | undefined;
    const onAbort = (): void => {
      const abort = (): void => this.#connection?.abort(new Error('tdrs is stopping'));
      timer = setTimeout(abort, this.#awaitsFinalReply ? STOP_TIMEOUT : 0);
    };
    this.#signal?.throwIfAborted();
    this.#signal?.addEventListener('abort', onAbort);
    try {
      if (!this.#connection) await this.#open();
      await work();
    } catch (error) {
      this.#drop();
      const message = `${failureOf(this.#step)}: ${causeOf(error).trim()}${adviceOn(error, this.#smtp)}`;
      throw error instanceof EntryRefused ? new EntryRefused(error.outcome, message) : new Error(message);
    } finally {
      clearTimeout(timer);
      this.#awaitsFinalReply = false;
      this.#signal?.removeEventListener('abort', onAbort);
    }
  }

  async #open(): Promise<void> {
    const { host, port, security } = this.#smtp;
    this.#connection = new SmtpConnection(this.#smtp);
    this.#step = `Connecting to ${host}:${port}`;
    expectCode(2, await this.#connection.open(this.#timeouts.command));
    await this.#greet();
    if (security === 'starttls') {
      this.#step = STEPS.tls;
      if (!this.#offered('STARTTLS'))
        throw new Error('the mail server does not offer it on this port; set security in [smtp] to "tls" or "none"');
      expectCode(2, await this.#send('STARTTLS'));
      await this.#connection.startTls(this.#timeouts.command);
      await this.#greet();
    }
    await this.#signIn();
  }

  async #greet(): Promise<void> {
    const name = this.#smtp.helo_name;
    this.#step = `The greeting (EHLO ${name})`;
    const reply = await this.#send(`EHLO ${name}`);
    // Only a server that does not know EHLO gets HELO. If that fails too, the first reply says more.
    const tookHelo =
      reply[0]?.startsWith('5') && (await this.#send(`HELO ${name}`).catch(() => []))[0]?.startsWith('2');
    const lines = tookHelo ? [] : expectCode(2, reply).slice(1);
    this.#extensions = lines.map((line) => line.slice(4).trim().toUpperCase().split(/[ =]+/));
  }

  #offered(keyword: string): string[] | undefined {
    const lines = this.#extensions.filter(([first]) => first === keyword);
    return lines.length > 0 ? lines.flat() : undefined;
  }

  async #signIn(): Promise<void> {
    const { username, password, oauth2, security } = this.#smtp;
    if (!username) return;
    this.#step = STEPS.signIn;
    const usable = oauth2 ? ['XOAUTH2'] : ['PLAIN', 'LOGIN'];
    const method = usable.find((name) => this.#offered('AUTH')?.includes(name));
    if (!method) {
      const advice = security === 'none' && this.#offered('STARTTLS') ? '; set security in [smtp] to "starttls"' : '';
      throw new Error(`the mail server does not offer ${usable.join(' or ')} on this connection${advice}`);
    }
    if (oauth2) return this.#signInWithToken(username, oauth2);
    if (method === 'PLAIN') return this.#authenticate(`AUTH PLAIN ${base64(`\0${username}\0${password}`)}`);
    await this.#authenticate('AUTH LOGIN', base64(username), base64(password ?? ''));
  }

  async #signInWithToken(username: string, oauth2: NonNullable<Smtp['oauth2']>): Promise<void> {
    this.#step = `Getting a token from ${new URL(oauth2.token_url).host}`;
    const { token, isCached } = await accessToken(oauth2, this.#signal);
    this.#step = STEPS.signInWithToken;
    try {
      // The server may explain a refusal in a challenge, which must be answered with an empty line.
      await this.#authenticate(`AUTH XOAUTH2 ${base64(`user=${username}\x01auth=Bearer ${token}\x01\x01`)}`, '');
    } catch (error) {
      forgetToken(oauth2);
      if (!isCached) throw error;
      this.#drop();
      await this.#open();
    }
  }

  /** Each further line answers a challenge. */
  async #authenticate(first: string, ...answers: string[]): Promise<void> {
    let reply = await this.#send(first);
    for (const answer of answers) if (reply[0]?.startsWith('334')) reply = await this.#send(answer);
    // Some servers quote the line that they refuse.
    const secret = (answers.at(-1) || first.split(' ').at(-1)) as string;
    expectCode(
      2,
      reply.map((line) => line.replaceAll(secret, '***')),
    );
  }

  async #transmit({ from, to, message }: Envelope): Promise<void> {
    this.#step = STEPS.sender;
    // A line break in an address would add a recipient.
    if (/[\p{Cc}<>]/u.test(from + to)) throw new EntryRefused('fail', 'an address holds a forbidden character');
    const needsUtf8 = NON_ASCII.test(from + to);
    if (needsUtf8 && !this.#offered('SMTPUTF8'))
      throw new EntryRefused('fail', 'the mail server does not take addresses outside ASCII (SMTPUTF8)');
    expectCode(2, await this.#send(`MAIL FROM:<${from}>${needsUtf8 ? ' SMTPUTF8' : ''}`), 'sender');
    this.#step = STEPS.recipient;
    expectCode(2, await this.#send(`RCPT TO:<${to}>`), 'recipient');
    this.#step = STEPS.message;
    expectCode(3, await this.#send('DATA', this.#timeouts.data), 'recipient');
    // A line with only a dot would end the message.
    const lines = message.replace(/\r?\n$/, '').split(/\r\n|\r|\n/);
    const data = lines.map((line) => (line.startsWith('.') ? `.${line}` : line)).join('\r\n');
    this.#awaitsFinalReply = true;
    const reply = await this.#send(`${data}\r\n.`, this.#timeouts.endOfData).catch((error) => {
      // The message may have arrived, and each retry may deliver it again. So the retries are limited.
      throw new EntryRefused('retry-for-days', causeOf(error));
    });
    expectCode(2, reply, 'message');
  }

  #send(line: string, timeout: number = this.#timeouts.command): Promise<string[]> {
    return (this.#connection as SmtpConnection).send(line, timeout);
  }

  #drop(): void {
    this.#connection?.abort();
    this.#connection = undefined;
  }
}

/** Returns a reply whose code begins with this digit. Another reply is an outage, unless it is about a `stage`. */
function expectCode(digit: 2 | 3, reply: string[], stage?: Stage): string[] {
  if (reply[0]?.startsWith(`${digit}`)) return reply;
  const outcome = stage ? judgeRefusal(stage, textOf(reply)) : 'outage';
  throw outcome === 'outage' ? new Error(textOf(reply)) : new EntryRefused(outcome, textOf(reply));
}

function adviceOn(error: unknown, { ca, security, username }: Smtp): string {
  if (isUnknownAuthority(error)) {
    return ca
      ? '; ca_file in [smtp] must hold the root authority of its certificate, not only the one that issued it'
      : '; name its root authority with ca_file in [smtp]';
  }
  if (codeOf(error) === 'ERR_TLS_CERT_ALTNAME_INVALID') return '; set host in [smtp] to a name on the certificate';
  if (codeOf(error).startsWith('ERR_SSL_') && security === 'tls')
    return '; set security in [smtp] to "starttls", or port to 465';
  const reply = causeOf(error);
  if (!/^[45]\d\d/.test(reply)) return '';
  if (/\bstarttls\b/i.test(reply) && security === 'none') return '; set security in [smtp] to "starttls"';
  if (/\b(helo|ehlo)\b/i.test(reply)) return '; check helo_name in [smtp]';
  return !username && /\bauth/i.test(reply) ? '; set username and password in [smtp]' : '';
}
