// The only file that touches smtp-client. Its known faults are named where they are avoided.
import type { EventEmitter } from 'node:events';
import { isIP, type Socket } from 'node:net';
import { connect, type TLSSocket } from 'node:tls';
import { SMTPClient } from 'smtp-client';
import type { Smtp } from '../../config/config.ts';
import { SECOND } from '../../runtime/time.ts';

/** What we use of the client. Its own types lack most of this. */
interface Client extends EventEmitter {
  connect(): Promise<string>;
  negotiateTLS(): Promise<void>;
  isLastReply(line: string): boolean;
  write(data: string): Promise<string>;
  _socket: Socket | null;
  _receiveBuffer: { drain(): void };
}

const MAX_REPLY_LENGTH = 64 * 1024;
const CONNECT_TIMEOUT = 30 * SECOND;
/** Longer than the pause in which Postfix's postscreen watches for clients that speak first. */
const SILENCE_BEFORE_PROBE = 8 * SECOND;

/** These always greet first, and some block a client that speaks too early. */
const PLAIN_PORTS = [25, 587];
/** Servers that have greeted without TLS, and are only slow. */
const knownPlain = new Set<string>();

/** Sends a line, and reads the lines of its reply. The client's own time-outs hang or crash, so these are ours. */
export class SmtpConnection {
  readonly #smtp: Smtp;
  readonly #client: Client;
  #lines: string[] = [];
  #received = 0;
  #failure: Error | undefined;
  #reject: (error: Error) => void = () => {};
  /** The name of whoever signed the last certificate in the mail server's chain. */
  lastIssuer: string | undefined;

  constructor(smtp: Smtp) {
    const { host, port, security, ca } = smtp;
    this.#smtp = smtp;
    // Without servername there is no SNI.
    const options = { host, port, secure: security === 'tls', ca, servername: isIP(host) ? undefined : host };
    this.#client = new SMTPClient(options) as unknown as Client;
    // Without a listener, a reset connection ends the process. The command in progress hears of it too.
    this.#client.on('error', () => {});
    this.#client.on('reply', (line: string) => this.#lines.push(line));
    this.#client.on('receive', (chunk: string) => {
      this.#received += chunk.length;
      if (this.#received > MAX_REPLY_LENGTH) this.abort(new Error('the reply is longer than 64 KiB'));
    });
    // The client would wait forever after a reply that is only a code, which SMTP allows.
    this.#client.isLastReply = (line) => line[3] !== '-';
  }

  /** Resolves with the greeting. */
  async open(timeout: number): Promise<string[]> {
    const { host, port, security } = this.#smtp;
    const place = `${host}:${port}`;
    const connecting = setTimeout(() => this.abort(timedOut(CONNECT_TIMEOUT)), CONNECT_TIMEOUT);
    this.#client.once('connect', () => clearTimeout(connecting));
    const mayExpectTls = security !== 'tls' && !PLAIN_PORTS.includes(port) && !knownPlain.has(place);
    const probe = mayExpectTls ? this.#probeForTls(port === 465 ? SECOND : SILENCE_BEFORE_PROBE) : undefined;
    // The client throws on a greeting that refuses us, and drops its code.
    const greeted = this.#client.connect().catch((error) => this.#lines.length > 0 || Promise.reject(error));
    this.#watchHandshake();
    try {
      await this.#within(timeout, greeted);
      if (mayExpectTls) knownPlain.add(place);
      return this.#lines;
    } finally {
      clearTimeout(connecting);
      probe?.[Symbol.dispose]();
    }
  }

  async send(line: string, timeout: number): Promise<string[]> {
    this.#lines = [];
    this.#received = 0;
    await this.#within(timeout, this.#client.write(`${line}\r\n`));
    return this.#lines;
  }

  async startTls(timeout: number): Promise<void> {
    // What arrived in clear text must not pass for a part of the next reply.
    this.#client._receiveBuffer.drain();
    const secured = this.#client.negotiateTLS();
    this.#watchHandshake();
    await this.#within(timeout, secured);
  }

  get certificateExpiresAt(): number | undefined {
    return (this.#client._socket as TLSSocket | null)?.getPeerX509Certificate?.()?.validToDate.getTime();
  }

  /** Ends the connection. The client's close() clears its socket while listeners still need it, and would throw. */
  abort(error: Error = new Error('the connection is closed')): void {
    this.#failure ??= error;
    this.#reject(error);
    this.#client._socket?.destroy();
  }

  /** Node destroys the socket of a certificate that it does not trust, and its error names nobody. */
  #watchHandshake(): void {
    const socket = this.#client._socket as TLSSocket | null;
    socket?.prependOnceListener('secure', () => {
      let last = socket.getPeerCertificate(true);
      while (last.issuerCertificate && last.issuerCertificate !== last) last = last.issuerCertificate;
      this.lastIssuer = String(last.issuer?.CN ?? last.issuer?.O ?? '').slice(0, 100);
    });
  }

  #within(timeout: number, work: Promise<unknown>): Promise<unknown> {
    const timer = setTimeout(() => this.abort(timedOut(timeout)), timeout);
    return new Promise((resolve, reject) => {
      this.#reject = reject;
      if (this.#failure) reject(this.#failure);
      work.then(resolve, (error) =>
        reject(/^Socket has closed/.test(error.message) ? new Error('the mail server hung up') : error),
      );
    }).finally(() => clearTimeout(timer));
  }

  /** A port that expects TLS at once is as silent as a slow server. Only a handshake tells them apart. */
  #probeForTls(delay: number): Disposable {
    const { host, port } = this.#smtp;
    let socket: TLSSocket | undefined;
    const timer = setTimeout(() => {
      // Nothing is sent over it, so the certificate does not matter.
      socket = connect({ host, port, rejectUnauthorized: false }, () =>
        this.abort(new Error('this port expects TLS from the start; set security in [smtp] to "tls"')),
      ).on('error', () => {});
    }, delay);
    return {
      [Symbol.dispose]: () => {
        clearTimeout(timer);
        socket?.destroy();
      },
    };
  }
}

const timedOut = (timeout: number): Error => new Error(`no answer within ${timeout / SECOND} seconds`);
