import { Hono } from 'hono';
import type { BackupStatus } from '../backup/status.ts';
import { historyListing } from '../registry/reports/activity.ts';
import { EXPIRY_HORIZON_DAYS, expiringLicenses } from '../registry/reports/licenses.ts';
import { fetchPage } from '../registry/reports/listing.ts';
import { type Tallies, talliesOf } from '../registry/reports/tallies.ts';
import { STATUSES } from '../registry/users/user.ts';
import { grouped } from '../text/words.ts';
import { backupFinding } from '../upkeep/backup-finding.ts';
import type { Finding } from '../upkeep/finding.ts';
import { outboxFindings } from '../upkeep/outbox-findings.ts';
import { allow, isServerOwner } from './access/permissions.ts';
import type { ConsoleContext, Env, Routes } from './context.ts';
import { ForeignHashes } from './data/parts.tsx';
import { FirstSteps } from './first-steps.tsx';
import { LicenseLink, OwnerLink } from './licenses/parts.tsx';
import { HistoryTable } from './system/history-table.tsx';
import { BarChart } from './ui/chart.tsx';
import { type Link, Page } from './ui/layout.tsx';
import { Anchor, Badge, Banner, Card, Empty, Facts, Time } from './ui/parts.tsx';
import { type Markup, show } from './ui/render.tsx';
import { Table } from './ui/table.tsx';
import { UnfinishedBulkJobs } from './users/bulk-progress.tsx';
import { STATUS_LOOKS } from './users/parts.tsx';
import { UndoOffers } from './users/undo.tsx';

const REMEDIES: Partial<Record<Finding['topic'], Link>> = {
  settings: ['See the settings', '/admin/system/settings'],
  mail: ['See the mail', '/admin/mail'],
  webhooks: ['See the deliveries', '/admin/system/webhooks'],
  backup: ['See the backups', '/admin/data'],
};

function findingsFor(c: ConsoleContext, backups: BackupStatus | undefined): Finding[] {
  const { registry, admin, services } = c.var;
  const all = backups && isServerOwner(admin) ? services.findings(backups) : outboxFindings(registry, admin.provider);
  // Every page says already that this is a copy.
  const shown = all.filter(({ level, subject }) => level !== 'ok' && subject !== 'copy');
  return shown.sort((a, b) => Number(b.level === 'failure') - Number(a.level === 'failure'));
}

export const overviewRoutes: Routes = new Hono<Env>().get('/', allow('viewer'), async (c) => {
  const { registry, admin } = c.var;
  const { users, seats, registrations } = talliesOf(registry, admin.provider);
  const history = await fetchPage(
    registry.db,
    { ...historyListing({ provider: admin.provider, confinedTo: admin.provider }), count: 0 },
    { provider: admin.provider, size: 6 },
  );
  const backups = admin.provider === null ? await c.var.services.backups.status() : undefined;
  const findings = findingsFor(c, backups);
  return show(
    c,
    <Page title="Overview">
      {findings.map(({ level, topic, text }) => {
        const remedy = REMEDIES[topic];
        return (
          <Banner tone={level === 'failure' ? 'bad' : 'warn'} action={remedy && <a href={remedy[1]}>{remedy[0]}</a>}>
            {text}
          </Banner>
        );
      })}
      <UnfinishedBulkJobs />
      <UndoOffers />
      <ForeignHashes />
      {backups && <FirstSteps backups={backups} />}
      <div class="stats">
        {STATUSES.map((status) => (
          <a class="card stat" href={`/admin/users?status=${status}`}>
            <span class={`dot ${STATUS_LOOKS[status][0]}`}>{STATUS_LOOKS[status][1]}</span>
            <strong>{grouped(users[status])}</strong>
          </a>
        ))}
        <a class="card stat" href="/admin/licenses">
          <span>Seats used</span>
          <strong>
            {grouped(seats.used)} <small>of {grouped(seats.offered)}</small>
          </strong>
        </a>
      </div>
      <div class="columns">
        <Registrations days={registrations} />
        <Card title="Licences about to expire" aside={<a href="/admin/licenses?kind=expiring">See all</a>}>
          <Table
            rows={expiringLicenses(registry, admin.provider)}
            columns={[
              { head: 'Key', cell: (license) => <LicenseLink license={license} />, look: 'fit' },
              { head: 'Owner', cell: (license) => <OwnerLink license={license} />, look: 'wide' },
              { head: 'Last day', cell: ({ validUntil }) => validUntil, look: 'fit' },
            ]}
            empty={<Empty title="Nothing to renew">No licence ends in the next {EXPIRY_HORIZON_DAYS} days.</Empty>}
          />
        </Card>
      </div>
      {backups && <LastBackup c={c} status={backups} />}
      <Card title="Latest changes" aside={<a href="/admin/system/history">See all</a>}>
        <HistoryTable rows={history.rows} />
      </Card>
    </Page>,
  );
});

/** Names no file or folder, so that every role may see it. */
function LastBackup({ c, status }: { c: ConsoleContext; status: BackupStatus }): Markup {
  const { config, now } = c.var.registry;
  const { newest, verified, isChecking } = status;
  const { command } = config.backup;
  const hasFailed =
    backupFinding(config, { ...status, newest: newest && { ...newest, copy: undefined } }, now()).level === 'failure';
  const good = hasFailed ? (
    <Badge tone="bad">No: failed, damaged or overdue</Badge>
  ) : verified ? (
    <Badge tone="good">Yes, it matches its checksum</Badge>
  ) : (
    newest && (isChecking ? 'It is being checked' : 'It was, before it was moved away')
  );
  const copy = command && newest?.copy;
  const away = !command ? (
    <Badge tone="warn">No: no command copies it</Badge>
  ) : !copy ? (
    <Badge tone="warn">Not yet</Badge>
  ) : copy.error ? (
    <Badge tone="bad">No: the copy failed</Badge>
  ) : (
    <Badge tone="good">Yes, it was copied</Badge>
  );
  return (
    <Card title="The last backup" aside={isServerOwner(c.var.admin) && <a href="/admin/data">See all</a>} padded>
      <Facts
        facts={[
          ['Made (UTC)', newest ? <Time at={newest.at} /> : 'There is none yet'],
          ['Is it good?', good],
          ['Has it left this machine?', newest && away],
        ]}
      />
    </Card>
  );
}

function Registrations({ days }: { days: Tallies['registrations'] }): Markup {
  const total = days.reduce((sum, { count }) => sum + count, 0);
  const most = Math.max(...days.map(({ count }) => count));
  const summary = `${grouped(total)} in ${days.length} days`;
  if (total === 0) {
    return (
      <Card title="Registrations">
        <Empty title={`None in ${days.length} days`}>
          Users arrive through the <Anchor href="/admin/api/registeruser">API</Anchor> or a{' '}
          <Anchor href="/admin/data/import">CSV file</Anchor>, or you can{' '}
          <Anchor href="/admin/users/new">add one yourself</Anchor>.
        </Empty>
      </Card>
    );
  }
  return (
    <Card title="Registrations" aside={<span class="muted">{summary}</span>} padded>
      <div class="axis">
        <span>At most {grouped(most)} a day</span>
      </div>
      <BarChart
        title={`Registrations by day: ${summary}`}
        noun="user"
        bars={days.map(({ day, count }) => ({ label: day, value: count }))}
      />
      <div class="axis">
        <span>{days[0]?.day}</span>
        <span>Today</span>
      </div>
    </Card>
  );
}
