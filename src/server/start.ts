import type { Hono } from 'hono';
import type { CallHooks } from '../api/endpoint.ts';
import { RequestLog } from '../api/request-log.ts';
import { Backups } from '../backup/schedule.ts';
import { type Config, localUrl } from '../config/config.ts';
import { MARK_INTERVAL } from '../config/staging.ts';
import { readCertificate } from '../config/tls.ts';
import type { ConsoleServices, Reload, Respond } from '../console/context.ts';
import { Operations } from '../console/operations.ts';
import { claimDataFolder } from '../db/data-folder.ts';
import { openDatabase, storedFormat } from '../db/open.ts';
import { Courier } from '../delivery/courier.ts';
import { lanesOf } from '../delivery/lanes.ts';
import type { MailRules } from '../delivery/mail/lane.ts';
import type { Carrier } from '../delivery/webhooks/carrier.ts';
import { SetupTicket } from '../registry/admins/first-admin.ts';
import { BulkRunner } from '../registry/bulk/jobs.ts';
import { catchUpOnSeats } from '../registry/licenses/catch-up.ts';
import { raiseExpiryEvents } from '../registry/licenses/expiry.ts';
import { forwardReminder, whyOvertaken } from '../registry/mail/overtaken.ts';
import { noteMailResult } from '../registry/mail/results.ts';
import { catchUpOnMonths } from '../registry/months/closing.ts';
import type { Registry } from '../registry/scope.ts';
import { causeOf } from '../runtime/errors.ts';
import { removeAbandonedFiles, removeOwnPartialFiles } from '../runtime/files.ts';
import type { Log } from '../runtime/log.ts';
import { type Clock, MINUTE, SECOND } from '../runtime/time.ts';
import { Threads } from '../threads/threads.ts';
import { Alerts, REVIEW_INTERVAL } from '../upkeep/alerts.ts';
import { clockWatch } from '../upkeep/clock.ts';
import { ERASURE_INTERVAL, Eraser } from '../upkeep/eraser.ts';
import { dataFindings, settingsFindings } from '../upkeep/findings.ts';
import { updateSearchIndex } from '../upkeep/indexer.ts';
import { prepareDatabase, refuseFreshStart } from '../upkeep/prepare-database.ts';
import { prune } from '../upkeep/prune.ts';
import { applyRetention } from '../upkeep/retention.ts';
import { callerAddress } from './address.ts';
import { createApp } from './app.ts';
import { healthCheck } from './health.ts';
import { listen } from './listen.ts';
import { LiveSettings } from './live-settings.ts';
import { Monitor } from './monitor.ts';
import { repeat } from './repeat.ts';

export interface RunningServer {
  url: string;
  registry: Registry;
  console: ConsoleServices;
  courier: Courier;
  eraser: Eraser;
  monitor: Monitor;
  alerts: Alerts;
  hasNewDatabase: boolean;
  /** Loads changed settings and certificates. If they are wrong, it logs why and keeps the old ones. */
  reload(): void;
  /** Answers the requests in flight, then closes everything. */
  stop(): Promise<void>;
}

/** What a sandbox adds to the server. */
export interface SandboxParts {
  hooks: CallHooks;
  routes: Hono;
  /** By URL. They take the place of those that the settings give. */
  carriers: Map<string, Carrier>;
  consoleToken: string;
}

export async function startServer(
  config: Config,
  log: Log,
  now: Clock = Date.now,
  sandbox?: SandboxParts,
): Promise<RunningServer> {
  const certificate = readCertificate(config);
  // Undone in reverse order: at a stop, or at once if a later step fails.
  await using started = new AsyncDisposableStack();
  // Before anything is written to what may be an empty mount point.
  if (!config.server.create_database && !storedFormat(config)) await refuseFreshStart(config);
  started.use(claimDataFolder(config, 'Stop it first, or give this one another data_dir.'));
  removeAbandonedFiles(config.server.data_dir, { isShared: false });
  // In a container, the process that was killed had our id.
  removeOwnPartialFiles(config.server.data_dir);
  const host = { config, now, threads: started.use(new Threads(now)) };
  const { isNew = false, backup } = await prepareDatabase(host, { hasClaim: true });
  if (isNew) log.warn({ folder: config.server.data_dir }, 'A new, empty database was made');
  if (backup) log.info({ backup }, 'The database was upgraded');
  const afterDatabase = started.use(new DisposableStack());
  const db = started.use(openDatabase(host));
  // Once more, so that a stop ends every task before the database closes.
  started.use(host.threads);
  const registry: Registry = { ...host, db };
  const operations = new Operations<Respond>(log);
  const eraser = afterDatabase.use(new Eraser(registry, () => operations.dropDownloads()));
  started.defer(() => eraser.run(0).catch((error) => log.error({ cause: causeOf(error) }, 'Erasing failed')));
  started.use(repeat('Erasing', ERASURE_INTERVAL, log, () => eraser.run()));
  // A sandbox's clock goes back with each reset, and its data goes back with it.
  const watchClock = sandbox ? async () => true : clockWatch(registry, log);
  started.use(repeat('Watching the clock', SECOND / 4, log, watchClock));

  const rules: MailRules = {
    whyOvertaken: (entry) => whyOvertaken(registry, entry),
    onSkipped: (entry) => forwardReminder(registry, entry),
    onResult: (...result) => noteMailResult(registry, ...result),
  };
  const courier = new Courier({ db, log, now, lanes: lanesOf(registry, rules, sandbox?.carriers) });
  started.defer(() => courier.stop());
  const backups = started.use(new Backups(registry, log));
  started.use(repeat('The backup schedule', SECOND, log, () => backups.runIfDue()));
  // What lapsed or changed while it was down is served before the first call, unless that takes long.
  await catchUpOnSeats(registry, AbortSignal.timeout(2 * SECOND)).catch(() => {});
  started.use(repeat('Giving out seats', SECOND, log, (signal) => catchUpOnSeats(registry, signal)));
  started.use(repeat('Raising expiry events', SECOND, log, (signal) => raiseExpiryEvents(registry, signal)));
  started.use(repeat('Closing months', MINUTE, log, () => catchUpOnMonths(registry)));
  started.use(repeat('Indexing', SECOND, log, (signal) => updateSearchIndex(db, signal)));
  started.use(repeat('Pruning', 10 * MINUTE, log, (signal) => prune(registry, signal)));
  // No jump of the clock may go unseen before data is removed by it.
  started.use(
    repeat('Retention', MINUTE, log, async (signal) => (await watchClock()) && applyRetention(registry, signal)),
  );

  const settings = new LiveSettings(registry, log, certificate, sandbox !== undefined);
  const alerts = started.use(new Alerts(registry, log));
  const checkHealth = healthCheck(db);
  const monitor = started.use(new Monitor({ registry, settings, backups, alerts, checkHealth }));

  const services: ConsoleServices = {
    registry,
    log,
    requestLog: started.use(new RequestLog(registry)),
    backups,
    findings: (status) => monitor.findings(status),
    reload,
    bulk: started.use(new BulkRunner(registry, log)),
    operations: started.use(operations),
    setupTicket: new SetupTicket(registry),
    demoToken: sandbox?.consoleToken,
    addressOf: (incoming) => callerAddress(registry.config, incoming),
  };
  const listener = await listen(createApp(services, checkHealth, sandbox), config, certificate);
  started.defer(listener.close);
  // Port 0 asks for any free one, and links need to know which.
  config.server.listen.port = listener.port;
  settings.onCertificate = listener.setCertificate;
  if (!sandbox) logWarnings(registry, log);
  monitor.publish();
  started.use(repeat('Monitoring', REVIEW_INTERVAL, log, () => monitor.look()));
  started.use(repeat('Looking for the mark of a copy', MARK_INTERVAL, log, followMark));

  async function followMark(): Promise<void> {
    if (!settings.followMark()) return;
    backups.stopCopying();
    await courier.interrupt(async () => {});
  }

  function reload(): Reload {
    const outcome = settings.reload();
    if (!('problem' in outcome)) logWarnings(registry, log);
    monitor.publish();
    return outcome;
  }

  const running = started.move();
  return {
    url: localUrl(config),
    registry,
    console: services,
    courier,
    eraser,
    monitor,
    alerts,
    hasNewDatabase: isNew,
    reload,
    stop: () => running.disposeAsync(),
  };
}

function logWarnings(registry: Registry, log: Log): void {
  // Whether mail gets out is not known before it has been tried.
  const warnings = dataFindings(registry).filter(({ level }) => level === 'warning');
  for (const { text } of [...settingsFindings(registry.config), ...warnings]) log.warn(text);
}
