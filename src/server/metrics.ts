import { Counter, Gauge, Histogram, Registry as MetricSet } from 'prom-client';
import type { BackupStatus } from '../backup/status.ts';
import type { ConsoleServices } from '../console/context.ts';
import { flag } from '../db/database.ts';
import { talliesOf } from '../registry/reports/tallies.ts';
import { hashingQueue } from '../registry/secrets/hashing.ts';
import { SECOND } from '../runtime/time.ts';
import { VERSION } from '../runtime/version.ts';
import { TOPICS } from '../upkeep/finding.ts';
import { databaseBytes, freeBytes } from '../upkeep/findings.ts';

export interface Metrics {
  countCall(command: string, code: number, seconds: number): void;
  render(): Promise<Response>;
}

export function createMetrics({ registry, backups, findings }: ConsoleServices): Metrics {
  const set = new MetricSet();
  const registers = [set];
  const { db } = registry;
  let backup: BackupStatus = { files: [] };
  const gauge = (name: string, help: string, read: () => number): void => {
    const metric: Gauge = new Gauge({ name, help, registers, collect: () => metric.set(read()) });
  };

  // Counted here until the next scrape, because the library's labels are too slow for every call.
  const unreported = new Map<string, Map<number, number>>();
  const calls: Counter = new Counter({
    name: 'tdrs_api_calls_total',
    help: 'API calls, by result; code 0 is success.',
    labelNames: ['command', 'code'],
    registers,
    collect: () => {
      for (const [command, counts] of unreported)
        for (const [code, count] of counts) calls.inc({ command, code }, count);
      unreported.clear();
    },
  });
  const durations = new Histogram({
    name: 'tdrs_api_call_duration_seconds',
    help: 'Time from request to reply.',
    buckets: [0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10],
    registers,
  });
  const outbox: Gauge = new Gauge({
    name: 'tdrs_outbox_entries',
    help: 'Mail and webhooks that are not delivered.',
    labelNames: ['kind', 'status'],
    registers,
    collect: () => {
      for (const kind of ['mail', 'webhook']) {
        for (const status of ['queued', 'failed']) {
          outbox.set(
            { kind, status },
            db.value<number>('SELECT count(*) FROM outbox WHERE kind = ? AND status = ?', kind, status) ?? 0,
          );
        }
      }
    },
  });
  const users: Gauge = new Gauge({
    name: 'tdrs_users',
    help: 'Users, by status.',
    labelNames: ['status'],
    registers,
    collect: () => {
      for (const [status, count] of Object.entries(talliesOf(registry, null).users)) users.set({ status }, count);
    },
  });
  const found: Gauge = new Gauge({
    name: 'tdrs_findings',
    help: 'The warnings and failures that the console shows, by topic.',
    labelNames: ['level', 'topic'],
    registers,
    collect: () => {
      const all = findings(backup);
      for (const level of ['warning', 'failure'])
        for (const topic of TOPICS)
          found.set({ level, topic }, all.filter((it) => it.level === level && it.topic === topic).length);
    },
  });
  new Gauge({ name: 'tdrs_info', help: 'The running version.', labelNames: ['version'], registers }).set(
    { version: VERSION },
    1,
  );
  gauge('tdrs_backup_failed', '1 if the last backup failed, is damaged, or its folder is gone.', () =>
    flag(backup.failure || backup.problem),
  );
  gauge('tdrs_backup_verified', '1 if the newest backup matches its checksum.', () => flag(backup.verified));
  gauge('tdrs_backup_command_failed', '1 if the command in [backup] failed for the newest backup.', () =>
    flag(registry.config.backup.command && backup.newest?.copy?.error),
  );
  gauge('tdrs_backup_last_success_timestamp_seconds', 'When the newest backup was made; 0 if there is none.', () => {
    return Math.floor((backup.newest?.at ?? 0) / SECOND);
  });
  gauge('tdrs_database_bytes', 'The size of the database and its WAL.', () => databaseBytes(registry.config));
  gauge('tdrs_disk_free_bytes', 'Free space in the data folder.', () => freeBytes(registry.config));
  gauge('tdrs_password_checks_waiting', 'The queue for password hashing.', () => hashingQueue.waiting);
  gauge('process_resident_memory_bytes', 'Resident memory, mapped files included.', () => process.memoryUsage.rss());
  gauge('process_start_time_seconds', 'When the process started.', () => Math.round(performance.timeOrigin / SECOND));

  return {
    countCall(command, code, seconds) {
      const counts = unreported.get(command) ?? new Map<number, number>();
      unreported.set(command, counts.set(code, (counts.get(code) ?? 0) + 1));
      durations.observe(seconds);
    },
    async render() {
      backup = await backups.status();
      return new Response(await set.metrics(), { headers: { 'Content-Type': set.contentType } });
    },
  };
}
