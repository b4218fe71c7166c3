import { existsSync } from 'node:fs';
import type { Backups } from '../backup/schedule.ts';
import type { BackupStatus } from '../backup/status.ts';
import { missingPrograms } from '../config/command.ts';
import { localUrl, publicUrl } from '../config/config.ts';
import type { Registry } from '../registry/scope.ts';
import { causeOf } from '../runtime/errors.ts';
import type { Alerts } from '../upkeep/alerts.ts';
import type { Finding } from '../upkeep/finding.ts';
import { routineFindings, settingsFindings } from '../upkeep/findings.ts';
import { reportFile, type ServerReport, variablesOf } from '../upkeep/running-server.ts';
import type { StateFile } from '../upkeep/state-file.ts';
import type { LiveSettings } from './live-settings.ts';

interface Watched {
  registry: Registry;
  settings: LiveSettings;
  backups: Backups;
  alerts: Alerts;
  checkHealth(): Promise<string | undefined>;
}

/** Gives the server's findings to the console, the metrics, the alerts and `tdrs check`. */
export class Monitor implements Disposable {
  readonly #watched: Watched;
  readonly #report: StateFile<ServerReport>;
  #writeProblem: string | undefined;

  constructor(watched: Watched) {
    this.#watched = watched;
    this.#report = reportFile(watched.registry.config);
  }

  findings(backups: BackupStatus): Finding[] {
    const own = this.#ownFindings();
    try {
      return [...own, ...routineFindings(this.#watched.registry, backups)];
    } catch (error) {
      return [...own, unreadable(error)];
    }
  }

  async look(): Promise<void> {
    const { registry, settings, backups, alerts, checkHealth } = this.#watched;
    settings.followCertificate();
    // The health check writes, so it runs only when there is a reason.
    const isInDoubt = registry.db.writes.storageError || !existsSync(registry.db.connection.name);
    this.#writeProblem = isInDoubt ? await checkHealth() : undefined;
    if (alerts.areWanted) {
      const status = await backups
        .status({ isRoutine: true })
        .catch((): BackupStatus => ({ files: [], isChecking: true }));
      alerts.review(this.findings(status), status.isChecking || status.isUnderWay ? 'backup' : undefined);
    }
    this.publish();
  }

  /** With the findings about its settings, since a verb may be run without its variables. */
  publish(): void {
    const { config } = this.#watched.registry;
    const findings = [...settingsFindings(config), ...this.#ownFindings()];
    this.#report.write({
      url: localUrl(config),
      publicUrl: publicUrl(config),
      variables: variablesOf(config),
      findings: findings.filter(({ level }) => level !== 'ok'),
    });
  }

  [Symbol.dispose](): void {
    this.#report.remove();
  }

  #ownFindings(): Finding[] {
    const { registry, settings, alerts } = this.#watched;
    const {
      backup,
      alerts: { command },
    } = registry.config;
    const findings = [...settings.findings(), ...alerts.findings()];
    if (this.#writeProblem)
      findings.push({
        level: 'failure',
        topic: 'database',
        text: `The database cannot be written: ${this.#writeProblem}.`,
      });
    for (const text of missingPrograms(registry.config)) findings.push({ level: 'warning', topic: 'settings', text });
    if (process.pid === 1 && (backup.command || command)) {
      const text =
        'tdrs is process 1, and cannot clear away what a command leaves running. Start the container with --init.';
      findings.push({ level: 'warning', topic: 'settings', text });
    }
    return findings;
  }
}

function unreadable(error: unknown): Finding {
  return { level: 'failure', topic: 'database', text: `The data cannot be read: ${causeOf(error)}.` };
}
