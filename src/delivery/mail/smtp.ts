import type { Smtp } from '../../config/config.ts';
import { causeOf } from '../../runtime/errors.ts';
import { MINUTE, SECOND } from '../../runtime/time.ts';
import { NON_ASCII } from '../../text/fold.ts';
import { adviceOn } from './advice.ts';
import { SmtpConnection } from './connection.ts';
import { failureOf, STEPS } from './failures.ts';
import { accessToken, forgetToken } from './oauth2.ts';
import { isOutage, judgeRefusal, MailRefused, type Stage } from './replies.ts';

export interface Envelope {
  from: string;
  to: string;
  message: string;
}

/** As in RFC 5321, section 4.5.3.2. */
export const SMTP_TIMEOUTS = { command: 5 * MINUTE, data: 2 * MINUTE, endOfData: 10 * MINUTE };
/** How long a stop waits for the reply to a message that is already sent. Without it, the message is sent twice. */
const STOP_TIMEOUT = 90 * SECOND;
/** With its line break, as in RFC 5321, section 4.5.3.1.4. */
const LONGEST_COMMAND = 512;
/** Postfix slows down after ten refusals on one connection, and hangs up after twenty. */
const REFUSALS_PER_CONNECTION = 9;

const base64 = (text: string): string => Buffer.from(text).toString('base64');
const textOf = (lines: string[]): string => lines.join(' ').slice(0, 500);

/** One conversation with the mail server, begun on first use. Each error names the step that failed. */
export class SmtpSession implements AsyncDisposable {
  readonly #smtp: Smtp;
  readonly #signal: AbortSignal | undefined;
  readonly #timeouts: typeof SMTP_TIMEOUTS;
  #connection: SmtpConnection | undefined;
  /** The keywords of the reply to EHLO, each with its parameters, in upper case. */
  #extensions: string[][] = [];
  #step = '';
  /** Of this connection. */
  #counts = { messages: 0, refusals: 0 };
  #awaitsFinalReply = false;

  constructor(smtp: Smtp, signal?: AbortSignal, timeouts: typeof SMTP_TIMEOUTS = SMTP_TIMEOUTS) {
    this.#smtp = smtp;
    this.#signal = signal;
    this.#timeouts = timeouts;
  }

  /** Connects, secures the line and signs in, unless that is done already. */
  async open(): Promise<{ certificateExpiresAt?: number }> {
    await this.#exchange(async () => {});
    return { certificateExpiresAt: this.#connection?.certificateExpiresAt };
  }

  async send(envelope: Envelope): Promise<void> {
    const wasUsed = this.#connection !== undefined && this.#counts.messages > 0;
    try {
      await this.#exchange(() => this.#transmit(envelope));
    } catch (error) {
      // Some mail servers hang up after each message, or take only a few on one connection.
      const isOfConnection = !(error instanceof MailRefused) || /: 421|\b(session|connection)\b/i.test(error.message);
      if (!wasUsed || this.#step !== STEPS.sender || !isOfConnection || this.#signal?.aborted) throw error;
      this.#drop();
      await this.send(envelope);
    }
  }

  async [Symbol.asyncDispose](): Promise<void> {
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
      const advice = adviceOn(error, this.#smtp, this.#connection?.lastIssuer);
      const message = `${failureOf(this.#step)}: ${causeOf(error).trim()}${advice}`;
      this.#awaitsFinalReply = false;
      if (!(await this.#canGoOnAfter(error))) this.#drop();
      throw error instanceof MailRefused ? new MailRefused(error.verdict, message) : new Error(message);
    } finally {
      clearTimeout(timer);
      this.#awaitsFinalReply = false;
      this.#signal?.removeEventListener('abort', onAbort);
    }
  }

  /** So that a refused message does not cost the next one a sign-in. */
  async #canGoOnAfter(error: unknown): Promise<boolean> {
    if (!(error instanceof MailRefused) || isOutage(error.verdict)) return false;
    if (++this.#counts.refusals >= REFUSALS_PER_CONNECTION) return false;
    const [reply] = await this.#send('RSET', 5 * SECOND).catch(() => []);
    return reply?.startsWith('2') ?? false;
  }

  async #open(): Promise<void> {
    const { host, port, security } = this.#smtp;
    this.#connection = new SmtpConnection(this.#smtp);
    this.#counts = { messages: 0, refusals: 0 };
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
    if (method === 'PLAIN') return this.#authenticate(method, base64(`\0${username}\0${password}`));
    await this.#authenticate(method, base64(username), base64(password ?? ''));
  }

  async #signInWithToken(username: string, oauth2: NonNullable<Smtp['oauth2']>): Promise<void> {
    this.#step = `Getting a token from ${new URL(oauth2.token_url).host}`;
    const { token, isCached } = await accessToken(oauth2, this.#signal);
    this.#step = STEPS.signInWithToken;
    try {
      // The server may explain a refusal in a challenge, which must be answered with an empty line.
      await this.#authenticate('XOAUTH2', base64(`user=${username}\x01auth=Bearer ${token}\x01\x01`), '');
    } catch (error) {
      forgetToken(oauth2);
      if (!isCached) throw error;
      this.#drop();
      await this.#open();
    }
  }

  /** Each answer follows a challenge. As in RFC 4954, the first goes with the command if there is room, except for LOGIN. */
  async #authenticate(method: string, ...answers: string[]): Promise<void> {
    const whole = `AUTH ${method} ${answers[0]}`;
    const isInline = method !== 'LOGIN' && whole.length + 2 <= LONGEST_COMMAND;
    let reply = await this.#send(isInline ? whole : `AUTH ${method}`);
    for (const answer of answers.slice(isInline ? 1 : 0))
      if (reply[0]?.startsWith('334')) reply = await this.#send(answer);
    if (reply[0]?.startsWith('2')) return;
    // Some servers quote the line that they refuse.
    const secret = answers.findLast(Boolean) as string;
    const text = textOf(reply.map((line) => line.replaceAll(secret, '***')));
    throw text.startsWith('5') ? new MailRefused('sign-in', text) : new Error(text);
  }

  async #transmit({ from, to, message }: Envelope): Promise<void> {
    this.#step = STEPS.sender;
    this.#counts.messages++;
    // A line break in an address would add a recipient.
    if (/[\p{Cc}<>]/u.test(from + to)) throw new MailRefused('fail', 'an address holds a forbidden character');
    const needsUtf8 = NON_ASCII.test(from + to);
    if (needsUtf8 && !this.#offered('SMTPUTF8'))
      throw new MailRefused('fail', 'the mail server does not take addresses outside ASCII (SMTPUTF8)');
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
      throw new MailRefused('unclear', causeOf(error));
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
  throw stage ? new MailRefused(judgeRefusal(stage, textOf(reply)), textOf(reply)) : new Error(textOf(reply));
}
