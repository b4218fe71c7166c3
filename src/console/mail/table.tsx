import { shownCause } from '../../delivery/mail/failures.ts';
import { asItStands } from '../../registry/mail/overtaken.ts';
import { type ListedEntry, type OutboxFilter, outboxListing } from '../../registry/reports/activity.ts';
import type { Listing } from '../../registry/reports/listing.ts';
import { isServerOwner, seesCodes } from '../access/permissions.ts';
import type { ConsoleContext } from '../context.ts';
import type { Link } from '../ui/layout.tsx';
import { Badge, Time } from '../ui/parts.tsx';
import { type Markup, useView } from '../ui/render.tsx';
import { Table } from '../ui/table.tsx';

export const MAIL_TABS: Link[] = [
  ['Queue', '/admin/mail'],
  ['Templates', '/admin/mail/templates'],
];

export const STATUS_CHOICES: [string, string][] = [
  ['', 'Any'],
  ['queued', 'Waiting'],
  ['failed', 'Failed'],
  ['delivered', 'Delivered'],
];

export const MAIL_STATUS_CHOICES: [string, string][] = [...STATUS_CHOICES, ['skipped', 'Skipped']];

export function mailListing(c: ConsoleContext, filter: Omit<OutboxFilter, 'kind'>): Listing<ListedEntry> {
  return outboxListing({ ...filter, kind: 'mail', hidesSubject: !seesCodes(c.var.admin) });
}

export function DeliveryBadge({ entry }: { entry: ListedEntry }): Markup {
  if (entry.status === 'delivered') return <Badge tone="good">Delivered</Badge>;
  if (entry.status === 'failed') return <Badge tone="bad">Failed</Badge>;
  if (entry.status === 'skipped') return <Badge>Skipped</Badge>;
  const { smtp, isStaging, providers } = useView().c.var.registry.config;
  if (isStaging || (entry.kind === 'mail' && !(smtp && providers.has(entry.provider)))) return <Badge>Held</Badge>;
  return entry.attempts > 0 ? <Badge tone="warn">Retrying</Badge> : <Badge>Queued</Badge>;
}

/** Why the last attempt failed. */
export function LastError({ entry: { lastError } }: { entry: ListedEntry }): Markup {
  const { admin } = useView().c.var;
  return <>{isServerOwner(admin) ? lastError : shownCause(lastError, { seesCodes: seesCodes(admin) })}</>;
}

export function MailTable({ rows, empty, sorted }: { rows: ListedEntry[]; empty?: Markup; sorted?: string }): Markup {
  const { registry, admin } = useView().c.var;
  return (
    <Table
      rows={rows.map((row) => ({ ...asItStands(registry, row), ...(!seesCodes(admin) && { subject: row.topic }) }))}
      sorted={sorted}
      columns={[
        {
          head: 'Message',
          sort: 'topic',
          cell: (mail) => (
            <>
              <a class="lead" href={`/admin/mail/${mail.id}`}>
                {mail.subject}
              </a>
              <small>to {mail.recipient}</small>
              {mail.lastError && (
                <small class="error">
                  <LastError entry={mail} />
                </small>
              )}
            </>
          ),
        },
        { head: 'Status', sort: 'status', cell: (mail) => <DeliveryBadge entry={mail} />, look: 'fit' },
        { head: 'Queued (UTC)', sort: 'time', cell: ({ createdAt }) => <Time at={createdAt} />, look: 'wide fit' },
      ]}
      empty={empty}
    />
  );
}
