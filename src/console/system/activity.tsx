import { Hono } from 'hono';
import { retry } from '../../delivery/outbox.ts';
import { AUDIT_EVENTS, EVENTS } from '../../registry/history/record.ts';
import { type HistoryEntry, historyListing, type ListedEntry, outboxListing } from '../../registry/reports/activity.ts';
import { fetchPage, type Listing } from '../../registry/reports/listing.ts';
import { counted, maskedUrl } from '../../text/words.ts';
import { redirectWith } from '../access/cookies.ts';
import { allow, isServerOwner } from '../access/permissions.ts';
import { type ConsoleContext, type Env, idIn, queryDay, queryText, type Routes, windowOf } from '../context.ts';
import { sendList } from '../downloads.ts';
import { DeliveryBadge, STATUS_CHOICES } from '../mail/table.tsx';
import { type Choice, Filters, Input, PostButton, ProviderSelect, ReversedDays, Select } from '../ui/forms.tsx';
import { Page } from '../ui/layout.tsx';
import { Banner, Empty, Time } from '../ui/parts.tsx';
import { type Markup, show, useView } from '../ui/render.tsx';
import { ListCard, Table, useProviderColumn } from '../ui/table.tsx';
import { HistoryTable } from './history-table.tsx';
import { labelOf } from './history-words.ts';
import { SYSTEM_TABS } from './parts.ts';
import { StrandedEvents, strandedRoutes } from './stranded.tsx';

const TYPES = Object.keys({ ...EVENTS, ...AUDIT_EVENTS }).sort();
const KINDS: Choice[] = [
  ['', 'Any'],
  ...[...new Set(TYPES.map((type) => type.replace(/\..*/, '')))].map(
    (group): Choice => [group, `${labelOf(group)}: all`],
  ),
  ...TYPES.map((type): Choice => [type, labelOf(type)]),
];

export const activityRoutes: Routes = new Hono<Env>()
  .get('/history', allow('viewer'), showHistory)
  .get('/history/download', allow('viewer'), (c) => sendList(c, 'history', historyIn(c)))
  .get('/webhooks', allow('viewer'), showWebhooks)
  .get('/webhooks/download', allow('viewer'), (c) => sendList(c, 'webhooks', webhooksIn(c)))
  .route('/webhooks', strandedRoutes)
  .post('/webhooks/retry', allow('owner'), async (c) => {
    const { registry } = c.var;
    const count = await registry.db.write(() =>
      retry(registry.db, { kind: 'webhook', provider: windowOf(c).provider }, registry.now()),
    );
    return redirectWith(c, '/admin/system/webhooks', `${counted(count, 'webhook')} will be tried now.`);
  });

function historyIn(c: ConsoleContext): Listing<HistoryEntry> {
  const [userId, licenseId] = [idIn(c.req.query('user')), idIn(c.req.query('license'))];
  const [from, to, actor, kind] = [queryDay(c, 'from'), queryDay(c, 'to'), queryText(c, 'actor'), queryText(c, 'kind')];
  return historyListing({ ...windowOf(c), confinedTo: c.var.admin.provider, userId, licenseId, from, to, actor, kind });
}

function webhooksIn(c: ConsoleContext): Listing<ListedEntry> {
  return outboxListing({ ...windowOf(c), kind: 'webhook', status: queryText(c, 'status') });
}

async function showHistory(c: ConsoleContext): Promise<Response> {
  const history = await fetchPage(c.var.registry.db, historyIn(c), windowOf(c));
  const only = c.req.query('user') ? 'user' : c.req.query('license') && 'licence';
  return show(
    c,
    <Page title="System" tabs={SYSTEM_TABS}>
      {only && (
        <Banner tone="plain" action={<a href="/admin/system/history">See all</a>}>
          This is the history of one {only}.
        </Banner>
      )}
      <Filters button="Filter" keep={['user', 'license']}>
        <Input name="from" type="date" label="From" value={queryDay(c, 'from')} />
        <Input name="to" type="date" label="Until" value={queryDay(c, 'to')} />
        <Input name="actor" label="By" value={queryText(c, 'actor')} placeholder="Admin, key or address" />
        <Select name="kind" label="Kind" value={queryText(c, 'kind')} choices={KINDS} />
        <ProviderSelect all />
      </Filters>
      <ReversedDays />
      <ListCard page={history} noun="change">
        <HistoryTable rows={history.rows} sorted={queryText(c, 'sort')} />
      </ListCard>
    </Page>,
  );
}

async function showWebhooks(c: ConsoleContext): Promise<Response> {
  const status = queryText(c, 'status');
  const deliveries = await fetchPage(c.var.registry.db, webhooksIn(c), windowOf(c));
  return show(
    c,
    <Page
      title="System"
      tabs={SYSTEM_TABS}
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
      <StrandedEvents />
      <Filters button="Filter">
        <Select name="status" label="Status" value={status} choices={STATUS_CHOICES} />
        <ProviderSelect all />
      </Filters>
      <ListCard page={deliveries} noun="event">
        <DeliveryTable rows={deliveries.rows} sorted={queryText(c, 'sort')} />
      </ListCard>
    </Page>,
  );
}

function DeliveryTable(props: { rows: ListedEntry[]; sorted: string }): Markup {
  const seesSettings = isServerOwner(useView().c.var.admin);
  return (
    <Table<ListedEntry>
      {...props}
      columns={[
        {
          head: 'Event',
          sort: 'topic',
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
        { head: 'Status', sort: 'status', cell: (entry) => <DeliveryBadge entry={entry} />, look: 'fit' },
        { head: 'Queued (UTC)', sort: 'time', cell: ({ createdAt }) => <Time at={createdAt} />, look: 'wide fit' },
      ]}
      empty={
        <Empty title="No deliveries here">
          A <code>[[webhooks]]</code> table in the settings sends every change to a URL of yours.
        </Empty>
      }
    />
  );
}
