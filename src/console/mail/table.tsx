import type { Entry } from '../../delivery/outbox.ts';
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

export function DeliveryBadge({ entry }: { entry: Entry }): Markup {
  if (entry.status === 'delivered') return <Badge tone="good">Delivered</Badge>;
  if (entry.status === 'failed') return <Badge tone="bad">Failed</Badge>;
  if (entry.kind === 'mail' && !useView().c.var.registry.config.smtp) return <Badge>Held</Badge>;
  return entry.attempts > 0 ? <Badge tone="warn">Retrying</Badge> : <Badge>Queued</Badge>;
}

/** Why the last attempt failed. The mail server's address is a setting, which a confined admin does not see. */
export function LastError({ entry }: { entry: Entry }): Markup {
  const isConfined = useView().c.var.admin.provider !== null;
  return (
    <>
      {isConfined
        ? entry.lastError.replace(
            /^(Connecting to|The greeting|Getting a token) .*/s,
            'Connecting to the mail server failed',
          )
        : entry.lastError}
    </>
  );
}

export function MailTable({ rows, empty }: { rows: Entry[]; empty?: Markup }): Markup {
  return (
    <Table
      rows={rows}
      columns={[
        {
          head: 'Message',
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
        { head: 'Status', cell: (mail) => <DeliveryBadge entry={mail} />, look: 'fit' },
        { head: 'Queued (UTC)', cell: ({ createdAt }) => <Time at={createdAt} />, look: 'wide fit' },
      ]}
      empty={empty}
    />
  );
}
