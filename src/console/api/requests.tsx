import { Hono } from 'hono';
import type { LoggedRequest } from '../../registry/history/requests.ts';
import { requestById, requestListing } from '../../registry/reports/activity.ts';
import { fetchPage, type Listing } from '../../registry/reports/listing.ts';
import { sentence } from '../../text/words.ts';
import { allow, seesCodes } from '../access/permissions.ts';
import {
  type ConsoleContext,
  type Env,
  idIn,
  queryText,
  type Routes,
  requireVisible,
  visibleProviders,
  windowOf,
} from '../context.ts';
import { sendList } from '../downloads.ts';
import { Filters, ProviderSelect, Select } from '../ui/forms.tsx';
import { Page } from '../ui/layout.tsx';
import { Anchor, Banner, Card, CodeBlock, Empty, Facts, Time } from '../ui/parts.tsx';
import { type Markup, show } from '../ui/render.tsx';
import { ListCard, Table, useProviderColumn } from '../ui/table.tsx';
import { API_TABS, ResultBadge } from './parts.tsx';

const titleOf = ({ command }: LoggedRequest): string => command || 'Not read';

export const requestLogRoutes: Routes = new Hono<Env>()
  .use((c, next) => c.var.services.requestLog.flush().then(next))
  .get('/', allow('viewer'), showLog)
  .get('/download', allow('viewer'), (c) => sendList(c, 'calls', callsIn(c)))
  .get('/:id', allow('viewer'), showRequest);

function callsIn(c: ConsoleContext): Listing<LoggedRequest> {
  return requestListing({ ...windowOf(c), onlyRefused: queryText(c, 'result') === 'refused' });
}

async function showLog(c: ConsoleContext): Promise<Response> {
  const { db, config } = c.var.registry;
  const result = queryText(c, 'result');
  const requests = await fetchPage(db, callsIn(c), windowOf(c));
  const unlogged = visibleProviders(c).filter((code) => !config.providers.get(code)?.API_REQUEST_LOGGING);
  return show(
    c,
    <Page title="API" tabs={API_TABS}>
      {unlogged.length > 0 && (
        <Banner tone="plain">
          The calls of {unlogged.join(', ')} are not kept. To see them here, set <code>API_REQUEST_LOGGING = true</code>{' '}
          in the settings, and reload the server.
        </Banner>
      )}
      <Filters button="Filter">
        <Select
          name="result"
          label="Result"
          value={result}
          choices={[
            ['', 'Any'],
            ['refused', 'Refused'],
          ]}
        />
        <ProviderSelect all />
      </Filters>
      <ListCard page={requests} noun="call">
        <RequestTable rows={requests.rows} sorted={queryText(c, 'sort')} />
      </ListCard>
    </Page>,
  );
}

function RequestTable(props: { rows: LoggedRequest[]; sorted: string }): Markup {
  return (
    <Table<LoggedRequest>
      {...props}
      columns={[
        {
          head: 'Command',
          sort: 'command',
          cell: (call) => (
            <>
              <a class="key" href={`/admin/api/requests/${call.id}`}>
                {titleOf(call)}
              </a>
              {call.reason && <small>{sentence(call.reason)}</small>}
            </>
          ),
        },
        { head: 'Result', sort: 'result', cell: ({ code }) => <ResultBadge code={code} />, look: 'fit' },
        useProviderColumn(),
        {
          head: 'From',
          sort: 'address',
          cell: ({ address, keyName }) => [address, <small>{keyName && `key ${keyName}`}</small>],
          look: 'wide fit',
        },
        { head: 'Time (UTC)', sort: 'time', cell: ({ at }) => <Time at={at} />, look: 'wide fit' },
      ]}
      empty={
        <Empty title="No calls here">
          Make one from your portal, or <Anchor href="/admin/api">try a command</Anchor>.
        </Empty>
      }
    />
  );
}

function showRequest(c: ConsoleContext): Response | Promise<Response> {
  const call = requireVisible(c, requestById(c.var.registry.db, idIn(c.req.param('id'))));
  return show(
    c,
    <Page
      title={titleOf(call)}
      parent={['Request log', '/admin/api/requests']}
      badges={<ResultBadge code={call.code} />}
    >
      {call.reason && <Banner tone="bad">{sentence(call.reason)}</Banner>}
      <Card padded>
        <Facts
          facts={[
            ['Time (UTC)', <Time at={call.at} />],
            ['From', call.address],
            ['Provider', call.provider],
            ['Key', call.keyName],
          ]}
        />
      </Card>
      {!seesCodes(c.var.admin) && (
        <p class="hint">A viewer does not see the request and the reply, which may hold a code or a link.</p>
      )}
      {seesCodes(c.var.admin) && (
        <div class="columns even">
          <CodeBlock title="Request, with secrets masked">
            {call.request || '(The caller was turned away before the body was read.)'}
          </CodeBlock>
          <CodeBlock title="Reply">{call.reply}</CodeBlock>
        </div>
      )}
    </Page>,
  );
}
