import { Hono } from 'hono';
import { AddressList } from '../../config/addresses.ts';
import { type Provider, providerAt, publicUrl } from '../../config/config.ts';
import * as schema from '../../config/schema.ts';
import { listAdmins } from '../../registry/admins/accounts.ts';
import { countUsers } from '../../registry/reports/tallies.ts';
import { HOUR, SECOND } from '../../runtime/time.ts';
import { VERSION } from '../../runtime/version.ts';
import { counted } from '../../text/words.ts';
import { addressOf, type Env, maySee, type Routes, requireUnconfined, type Visit } from '../context.ts';
import { Page } from '../ui/layout.tsx';
import { Badge, Card, Facts, Prose, Time } from '../ui/parts.tsx';
import { type Markup, show } from '../ui/render.tsx';
import { Table } from '../ui/table.tsx';
import { maskedUrl, systemTabs } from './parts.ts';

export const settingsRoutes: Routes = new Hono<Env>()
  .get('/', (c) => show(c, aboutPage(c)))
  .get('/settings', (c) => show(c, settingsPage(c)))
  .get('/providers', (c) => show(c, providersPage(c)));

function aboutPage(c: Visit): Markup {
  const { registry, admin } = c.var;
  const address = addressOf(c);
  const provider = providerAt(registry.config, address)?.code;
  const caller = provider
    ? maySee(c, provider)
      ? `It calls the API as ${provider}.`
      : "It is another provider's."
    : 'It may not call the API.';
  return (
    <Page title="System" tabs={systemTabs(c)}>
      <Card title="Your address" padded>
        <div class="stack">
          <p>
            The server sees you coming from <code>{address}</code>. {caller}
          </p>
          <p class="hint">
            If that is your proxy's address and not yours, the proxy must set <code>X-Forwarded-For</code> and be listed
            in <code>trusted_proxies</code>.
          </p>
        </div>
      </Card>
      <Card title="This server" padded>
        <Facts
          facts={[
            ['Version', VERSION],
            ['Address in links', publicUrl(registry.config)],
            ['Running since (UTC)', <Time at={performance.timeOrigin} />],
            ['Time now (UTC)', <Time at={registry.now()} />],
          ]}
        />
      </Card>
      {admin.provider === null && (
        <Card title="Console accounts">
          <Table
            rows={listAdmins(registry.db)}
            columns={[
              { head: 'Name', cell: ({ name }) => name },
              { head: 'Sees', cell: ({ provider }) => provider ?? 'All providers' },
              { head: 'Created (UTC)', cell: ({ createdAt }) => <Time at={createdAt} />, look: 'wide fit' },
            ]}
          />
          <p class="hint padded">
            Add, change and remove them on the server, with <code>tdrs admin</code>.
          </p>
        </Card>
      )}
    </Page>
  );
}

function settingsPage(c: Visit): Markup {
  requireUnconfined(c);
  const { file, server, settings, smtp, backup, tdns, webhooks } = c.var.registry.config;
  const duration = (time: number): string =>
    time === 0 ? 'off' : time % HOUR === 0 ? `${time / HOUR}h` : `${time / SECOND}s`;
  return (
    <Page title="System" tabs={systemTabs(c)}>
      <p class="muted">
        These are in force, from <code>{file}</code>. To change one, edit that file and send the server SIGHUP.
      </p>
      <Card title="[server]">
        <Settings table={schema.server} values={{ ...server, listen: `${server.listen.host}:${server.listen.port}` }} />
      </Card>
      <Card title="[settings]" aside={<a href="/admin/system/providers">The rest, by provider</a>}>
        <Settings table={schema.serverSettings} values={settings} />
      </Card>
      {smtp && (
        <Card title="[smtp]">
          <Settings table={schema.smtp} values={smtp} />
        </Card>
      )}
      <Card title="[backup]">
        <Settings
          table={schema.backup}
          values={{ ...backup, every: duration(backup.every), command_timeout: duration(backup.command_timeout) }}
        />
      </Card>
      {tdns && (
        <Card title="[tdns]">
          <Settings table={schema.tdns} values={{ ...tdns, peers: tdns.peers.map(maskedUrl) }} />
        </Card>
      )}
      {webhooks.map((webhook) => (
        <Card title="[[webhooks]]">
          <Settings table={schema.webhook} values={{ ...webhook, url: maskedUrl(webhook.url) }} />
        </Card>
      ))}
    </Page>
  );
}

function providersPage(c: Visit): Markup {
  requireUnconfined(c);
  const { registry } = c.var;
  const aside = ({ code }: Provider): Markup => {
    const users = countUsers(registry, code);
    return (
      <>
        {code === registry.config.defaultProvider.code && <Badge>Default</Badge>}
        <a href={`/admin/users?provider=${code}`}>{counted(users, 'user')}</a>
      </>
    );
  };
  return (
    <Page title="System" tabs={systemTabs(c)}>
      {[...registry.config.providers.values()].map((provider) => (
        <Card title={`[providers.${provider.code}]`} aside={aside(provider)}>
          <Settings table={schema.provider} values={provider} />
          <details class="inset">
            <summary>The settings in force for {provider.code}</summary>
            <Settings table={schema.providerSettings} values={provider} />
          </details>
        </Card>
      ))}
    </Page>
  );
}

function Settings({ table, values }: { table: schema.Table; values: object }): Markup {
  const rows = Object.entries(table).map(([key, setting]) => ({
    key,
    ...(schema.explanations.get(setting) as schema.Explanation),
  }));
  const shown = ({ key, secret }: (typeof rows)[number]): Markup => {
    const value = (values as Record<string, unknown>)[key];
    const text = value === undefined ? '' : [value instanceof AddressList ? value.entries : value].flat().join(', ');
    return text === '' ? <span class="muted">not set</span> : <code>{secret ? '••••••••' : text}</code>;
  };
  return (
    <Table
      rows={rows}
      columns={[
        {
          head: 'Setting',
          cell: ({ key, text }) => (
            <>
              <strong>{key}</strong>
              <small>
                <Prose text={text} />
              </small>
            </>
          ),
          look: 'most',
        },
        { head: 'Value', cell: shown },
      ]}
    />
  );
}
