// Keeps the running server's settings up to date, and knows where they are not.

import { statSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Config } from '../config/config.ts';
import { resolvePath } from '../config/files.ts';
import { loadAgain } from '../config/load.ts';
import { isMarkedAsCopy, obeyingMark, unstaged } from '../config/staging.ts';
import { type Certificate, readCertificate } from '../config/tls.ts';
import type { Reload } from '../console/context.ts';
import type { Registry } from '../registry/scope.ts';
import { causeOf } from '../runtime/errors.ts';
import type { Log } from '../runtime/log.ts';
import { enumerated } from '../text/words.ts';
import type { Finding } from '../upkeep/finding.ts';
import { certificateFinding } from '../upkeep/findings.ts';

export class LiveSettings {
  readonly #registry: Registry;
  readonly #log: Log;
  /** The port that the file named at the start, which was 0 if any would do. */
  readonly #askedPort: number;
  readonly #isFixed: boolean;
  #stamps: Map<string, string>;
  #certificate: Certificate | undefined;
  #certificateProblem: string | undefined;
  #reloadProblem: string | undefined;
  #needRestart: string[] = [];
  onCertificate: (certificate: Certificate) => void = () => {};

  /** A sandbox `isFixed`: its file is written for its clients, and has only a part of its settings. */
  constructor(registry: Registry, log: Log, certificate: Certificate | undefined, isFixed: boolean) {
    this.#isFixed = isFixed;
    this.#registry = registry;
    this.#log = log;
    this.#askedPort = registry.config.server.listen.port;
    this.#stamps = isFixed ? new Map() : stampsOf(registry.config);
    this.#certificate = certificate;
  }

  /** If the new settings are wrong, the old ones stay. */
  reload(): Reload {
    if (this.#isFixed) return { problem: 'A sandbox takes other settings only at its start.' };
    try {
      const { config, needRestart } = rereadConfig(unstaged(this.#registry.config), this.#askedPort);
      this.#serveCertificateOf(config);
      this.#registry.config = obeyingMark(config);
      [this.#stamps, this.#needRestart, this.#reloadProblem] = [stampsOf(config), needRestart, undefined];
      this.#log.level = config.server.log_level;
      this.#log.info('Settings reloaded');
      if (needRestart.length > 0) this.#log.warn({ keys: needRestart }, 'These changes take a restart');
    } catch (error) {
      this.#reloadProblem = causeOf(error);
      this.#log.error({ cause: this.#reloadProblem }, 'The settings were not reloaded; the old ones stay in force');
    }
    return this.#reloadProblem ? { problem: this.#reloadProblem } : { needRestart: this.#needRestart };
  }

  /** Returns whether the data folder has just become a copy. */
  followMark(): boolean {
    const { config } = this.#registry;
    const isStaging = isMarkedAsCopy(config.server.data_dir);
    if (isStaging === Boolean(config.isStaging)) return false;
    this.#registry.config = obeyingMark(config);
    this.#log.warn(isStaging ? 'This is now a copy, and sends nothing' : 'This is no longer a copy');
    return isStaging;
  }

  /** While only one of its two files is renewed, the old pair stays. */
  followCertificate(): void {
    try {
      this.#serveCertificateOf(this.#registry.config);
    } catch (error) {
      this.#certificateProblem = causeOf(error);
    }
  }

  findings(): Finding[] {
    const [findings, restart] = [[] as Finding[], this.#needRestart];
    const add = (level: Finding['level'], subject: string, text: string): unknown =>
      findings.push({ level, topic: 'settings', subject, text });
    const changed = [...this.#stamps].flatMap(([file, stamp]) => (stampOf(file) === stamp ? [] : file));
    if (this.#reloadProblem)
      add(
        'failure',
        'reload',
        `The last reload failed, so the server still has its old settings. ${this.#reloadProblem} Fix that, and reload again.`,
      );
    else if (changed.length > 0)
      add('warning', 'reload', `Changed since the server read it: ${enumerated(changed)}. Reload the server.`);
    if (restart.length > 0)
      add('warning', 'restart', `The change of ${enumerated(restart)} in [server] takes a restart.`);
    if (this.#certificateProblem)
      add(
        'failure',
        'renewal',
        `The server still shows its earlier certificate, and cannot start again. ${this.#certificateProblem}`,
      );
    if (this.#certificate)
      findings.push(certificateFinding('settings', 'this server', this.#certificate.expiresAt, this.#registry.now()));
    return findings;
  }

  #serveCertificateOf(config: Config): void {
    const certificate = readCertificate(config, this.#certificate);
    this.#certificateProblem = undefined;
    if (!certificate || certificate === this.#certificate) return;
    this.onCertificate(certificate);
    this.#certificate = certificate;
    this.#log.info('A new certificate is in use');
  }
}

/** Reads the file again. What only a start can change keeps its value, and is named in `needRestart`. */
function rereadConfig(current: Config, askedPort: number): { config: Config; needRestart: string[] } {
  const config = loadAgain(current);
  const [was, is] = [current.server, config.server];
  const togglesTls = !was.tls_cert !== !is.tls_cert;
  const changed = {
    listen: was.listen.host !== is.listen.host || askedPort !== is.listen.port,
    data_dir: was.data_dir !== is.data_dir,
    native_dir: was.native_dir !== is.native_dir,
    tls_cert: togglesTls,
  };
  const { listen, data_dir, native_dir, tls_cert, tls_key } = was;
  config.server = { ...is, listen, data_dir, native_dir, ...(togglesTls && { tls_cert, tls_key }) };
  if (changed.data_dir) config.backup.dir = current.backup.dir;
  return { config, needRestart: Object.entries(changed).flatMap(([key, differs]) => (differs ? [key] : [])) };
}

/** Of the settings file, and of those that it names. */
function stampsOf(inForce: Config): Map<string, string> {
  const { file, hasFile, smtp, providers } = unstaged(inForce);
  const ofProviders = [...providers.values()].flatMap(({ keys, logo }) => [logo, ...keys.map((key) => key.salt_file)]);
  const named = [smtp?.password_file, smtp?.ca_file, smtp?.oauth2?.client_secret_file, ...ofProviders];
  const files = [
    ...(hasFile ? [file] : []),
    ...named.flatMap((name) => (name ? resolvePath(dirname(file), name) : [])),
  ];
  return new Map(files.map((path) => [path, stampOf(path)]));
}

function stampOf(file: string): string {
  try {
    const { mtimeMs, size } = statSync(file);
    return `${mtimeMs} ${size}`;
  } catch {
    return '';
  }
}
