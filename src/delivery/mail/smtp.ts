// The only file that touches smtp-client, whose sharp edges are named where they are avoided.
import type { EventEmitter } from 'node:events';
import { isIP } from 'node:net';
import { SMTPClient } from 'smtp-client';
import type { Smtp } from '../../config/config.ts';
import { causeOf, codeOf } from '../../runtime/failure.ts';
import { SECOND } from '../../runtime/time.ts';
import { Rejection } from '../courier.ts';

/** What we use of the client. Its own types lack most of this. */
interface Client extends EventEmitter {
  connect(): Promise<string>;
  greet(): Promise<string>;
  ehlo(): Promise<string>;
  secure(): Promise<void>;
  isLastReply(line: string): boolean;
  hasExtension(name: string): boolean;
  getAuthMechanisms(): string[];
  write(data: string, options: { handler: (line: string) => void }): Promise<string>;
  _socket: { destroy(): void } | null;
}

export interface Envelope {
  from: string;
  to: string;
  message: string;
}

const DEADLINE = 30 * SECOND;
/** A mail server may scan a message for minutes before it answers, and giving up early would send it twice. */
const PATIENCE_AFTER_DATA = 20;
const SENDER_STEP = 'The sender (MAIL FROM)';
const NON_ASCII = /[^\0-\x7f]/;

const base64 = (text: string): string => Buffer.from(text).toString('base64');

/** One connection to the mail server, opened on first use. Each error names the step that failed. */
export class SmtpSession {
  readonly #smtp: Smtp;
  readonly #signal: AbortSignal | undefined;
  readonly #deadline: number;
  #client: Client | undefined;
  #step = '';
  #setDeadline: (milliseconds: number) => void = () => {};

  constructor(smtp: Smtp, signal?: AbortSignal, deadline: number = DEADLINE) {
    this.#smtp = smtp;
    this.#signal = signal;
    this.#deadline = deadline;
  }

  /** Connects, secures the line and signs in, without sending anything. */
  verify(): Promise<void> {
    return this.#exchange(async () => {});
  }

  async send(envelope: Envelope): Promise<void> {
    const wasOpen = this.#client !== undefined;
    try {
      await this.#exchange((client) => this.#transmit(client, envelope));
    } catch (error) {
      // Some mail servers hang up after each message, or after a few.
      if (wasOpen && this.#step === SENDER_STEP && !this.#signal?.aborted) return this.send(envelope);
      throw error;
    }
  }

  async close(): Promise<void> {
    if (this.#client) await this.#exchange((client) => this.#command(client, 'QUIT'), SECOND).catch(() => {});
    this.#drop();
  }

  /** One deadline covers it all: the client's own timeouts are ignored in places, and crash the process in others. */
  async #exchange(work: (client: Client) => Promise<unknown>, deadline: number = this.#deadline): Promise<void> {
    const { promise: interrupted, reject } = Promise.withResolvers<never>();
    let timer: NodeJS.Timeout | undefined;
    this.#setDeadline = (milliseconds) => {
      clearTimeout(timer);
      timer = setTimeout(() => reject(new Error(`no answer within ${milliseconds / SECOND} seconds`)), milliseconds);
    };
    this.#setDeadline(deadline);
    const onAbort = (): void => reject(new Error('the server is stopping'));
    this.#signal?.addEventListener('abort', onAbort);
    try {
      await Promise.race([interrupted, (this.#client ? Promise.resolve(this.#client) : this.#open()).then(work)]);
    } catch (error) {
      this.#drop();
      const message = `${this.#step} failed: ${causeOf(error).trim()}${adviceOn(error)}`;
      throw error instanceof Rejection ? new Rejection(error.verdict, message) : new Error(message);
    } finally {
      clearTimeout(timer);
      this.#signal?.removeEventListener('abort', onAbort);
    }
  }

  async #open(): Promise<Client> {
    const { host, port, security, ca } = this.#smtp;
    // Without servername there is no SNI.
    const options = { host, port, secure: security === 'tls', ca, servername: isIP(host) ? undefined : host };
    const client = new SMTPClient(options) as unknown as Client;
    // Without a listener, a reset connection ends the process. The command in progress hears of it too.
    client.on('error', () => {});
    // The client would wait forever after a reply that is only a code, which SMTP allows.
    client.isLastReply = (line) => line[3] !== '-';
    this.#client = client;
    this.#step = `Connecting to ${host}:${port}`;
    await client.connect();
    this.#step = 'The greeting (EHLO)';
    await client.greet();
    if (security === 'starttls') {
      this.#step = 'STARTTLS';
      if (!client.hasExtension('STARTTLS')) {
        throw new Error('the mail server does not offer it; set security in [smtp] to "tls" or "none"');
      }
      await client.secure();
      await client.ehlo();
    }
    await this.#signIn(client);
    return client;
  }

  /** Written out, because the client's own AUTH prints a deprecation warning into the log. */
  async #signIn(client: Client): Promise<void> {
    const { username, password } = this.#smtp;
    if (!username || !password) return;
    this.#step = 'Signing in (AUTH)';
    const offered = client.getAuthMechanisms();
    let lines: string[];
    if (offered.includes('PLAIN')) lines = [`AUTH PLAIN ${base64(`\0${username}\0${password}`)}`];
    else if (offered.includes('LOGIN')) lines = ['AUTH LOGIN', base64(username), base64(password)];
    else throw new Error('the mail server offers neither PLAIN nor LOGIN on this connection');
    for (const line of lines) await this.#command(client, line);
  }

  async #transmit(client: Client, { from, to, message }: Envelope): Promise<void> {
    this.#step = SENDER_STEP;
    // The client sends addresses unchecked, and a line break in one would add a recipient.
    if (/[\p{Cc}<>]/u.test(from + to)) throw new Rejection('never', 'an address holds a forbidden character');
    const needsUtf8 = NON_ASCII.test(from + to);
    if (needsUtf8 && !client.hasExtension('SMTPUTF8')) {
      throw new Rejection('never', 'the mail server does not take addresses outside ASCII (SMTPUTF8)');
    }
    await this.#command(client, `MAIL FROM:<${from}>${needsUtf8 ? ' SMTPUTF8' : ''}`, () => 'later');
    this.#step = 'The recipient (RCPT TO)';
    await this.#command(client, `RCPT TO:<${to}>`, judgeRecipientRefusal);
    this.#step = 'The message (DATA)';
    await this.#command(client, 'DATA', () => 'later');
    // The client's data() doubles only the first leading dot, so a later lone one would cut the mail short.
    const lines = message.replace(/\r?\n$/, '').split(/\r\n|\r|\n/);
    const data = lines.map((line) => (line.startsWith('.') ? `.${line}` : line)).join('\r\n');
    this.#setDeadline(this.#deadline * PATIENCE_AFTER_DATA);
    await this.#command(client, `${data}\r\n.`, (reply) => (reply.startsWith('5') ? 'never' : 'later'));
  }

  async #command(client: Client, line: string, judge?: (reply: string) => Rejection['verdict']): Promise<void> {
    const replies: string[] = [];
    const code = await client.write(`${line}\r\n`, { handler: (reply) => replies.push(reply) });
    if (/^[23]/.test(code)) return;
    const reply = replies.join(' ').slice(0, 500);
    throw judge ? new Rejection(judge(reply), reply) : new Error(reply);
  }

  /** The client's close() clears its socket while listeners still need it, so an error that follows would throw. */
  #drop(): void {
    this.#client?._socket?.destroy();
    this.#client = undefined;
  }
}

/** A demand to sign in, or a refusal to relay or of our sender, is a fault in our settings and not in the address. */
function judgeRecipientRefusal(reply: string): Rejection['verdict'] {
  const withoutAddresses = reply.replace(/\S+@\S+/g, '');
  const isOurFault = /^530|^5\d\d[ -]5\.(7\.|1\.[78]\b)|\bsender\b|\brelay(ing)?\b(?! recipient)/i.test(
    withoutAddresses,
  );
  return reply.startsWith('5') && !isOurFault ? 'bounced' : 'later';
}

function adviceOn(error: unknown): string {
  if (/SELF_SIGNED|UNABLE_TO_(GET_ISSUER|VERIFY)/.test(codeOf(error)))
    return '; name its authority with ca_file in [smtp]';
  return codeOf(error).startsWith('ERR_SSL_') ? '; check that security in [smtp] fits the port' : '';
}
