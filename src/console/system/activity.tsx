import { Hono } from 'hono';
import { type Entry, retry } from '../../delivery/outbox.ts';
import { listHistory, listOutbox } from '../../registry/reports/activity.ts';
import { counted, maskedUrl } from '../../text/words.ts';
import { redirectWith } from '../access/cookies.ts';
import { type Env, queryText, type Routes, type Visit, visibleProviders, windowOf } from '../context.ts';
import { DeliveryBadge, STATUS_CHOICES } from '../mail/table.tsx';
import { Filters, PostButton, ProviderSelect, Select } from '../ui/forms.tsx';
import { Page } from '../ui/layout.tsx';
import { Card, Empty, Time } from '../ui/parts.tsx';
import { type Markup, show, useView } from '../ui/render.tsx';
import { Pager, Table, useProviderColumn } from '../ui/table.tsx';
import { HistoryTable } from './history-table.tsx';
import { systemTabs } from './parts.ts';

export const activityRoutes: Routes = new Hono<Env>()
  .get('/history', showHistory)
  .get('/webhooks', showWebhooks)
  .post('/webhooks/retry', async (c) => {
    const { registry } = c.var;
    const count = await registry.db.write(() =>
      retry(registry.db, { kind: 'webhook', provider: windowOf(c).provider }, registry.now()),
    );
    return redirectWith(c, '/admin/system/webhooks', `${counted(count, 'webhook')} will be tried now.`);
  });

async function showHistory(c: Visit): Promise<Response> {
  const history = await listHistory(c.var.registry.db, windowOf(c));
  return show(
    c,
    <Page title="System" tabs={systemTabs(c)}>
      {visibleProviders(c).length > 1 && (
        <Filters button="Filter">
          <ProviderSelect all />
        </Filters>
      )}
      <Card>
        <HistoryTable rows={history.rows} />
        <Pager next={history.next} />
      </Card>
    </Page>,
  );
}

async function showWebhooks(c: Visit): Promise<Response> {
  const status = queryText(c, 'status');
  const deliveries = await listOutbox(c.var.registry.db, { ...windowOf(c), kind: 'webhook', status });
  return show(
    c,
    <Page
      title="System"
      tabs={systemTabs(c)}
      actions={
        deliveries.rows.length > 0 && (
          <PostButton
            action={`/admin/system/webhooks/retry?provider=${encodeURIComponent(windowOf(c).provider ?? '')}`}
          >
            Retry all
          </PostButton>
        )
      }
    >
      <Filters button="Filter">
        <Select name="status" label="Status" value={status} choices={STATUS_CHOICES} />
        <ProviderSelect all />
      </Filters>
      <Card>
        <DeliveryTable rows={deliveries.rows} />
        <Pager next={deliveries.next} />
      </Card>
    </Page>,
  );
}

function DeliveryTable({ rows }: { rows: Entry[] }): Markup {
  const seesSettings = useView().c.var.admin.provider === null;
  return (
    <Table<Entry>
      rows={rows}
      columns={[
        {
          head: 'Event',
          cell: ({ topic, lastError }) => (
            <>
              <span class="key">{topic}</span>
              {lastError && seesSettings && <small class="error">{lastError}</small>}
            </>
          ),
        },
        seesSettings && { head: 'Receiver', cell: ({ lane }) => maskedUrl(lane), look: 'wide' },
        useProviderColumn(),
        { head: 'Attempts', cell: ({ attempts }) => attempts, look: 'wide fit' },
        { head: 'Status', cell: (entry) => <DeliveryBadge entry={entry} />, look: 'fit' },
        { head: 'Queued (UTC)', cell: ({ createdAt }) => <Time at={createdAt} />, look: 'wide fit' },
      ]}
      empty={
        <Empty title="No deliveries here">
          A <code>[[webhooks]]</code> table in the settings sends every change to a URL of yours.
        </Empty>
      }
    />
  );
}
