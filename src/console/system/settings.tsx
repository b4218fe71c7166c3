import { Hono } from 'hono';
import { type Provider, providerAt, publicUrl } from '../../config/config.ts';
import * as schema from '../../config/schema.ts';
import { writeInterval } from '../../config/values.ts';
import { lastUseOf } from '../../registry/providers/key-use.ts';
import { countUsers } from '../../registry/reports/tallies.ts';
import { VERSION } from '../../runtime/version.ts';
import { counted, maskedUrl } from '../../text/words.ts';
import { allow } from '../access/permissions.ts';
import { addressOf, type ConsoleContext, type Env, maySee, type Routes } from '../context.ts';
import { Page } from '../ui/layout.tsx';
import { Badge, Card, Facts, Prose, Time } from '../ui/parts.tsx';
import { type Markup, show, useView } from '../ui/render.tsx';
import { Table } from '../ui/table.tsx';
import { SYSTEM_TABS } from './parts.ts';

export const settingsRoutes: Routes = new Hono<Env>()
  .get('/', allow('viewer'), (c) => show(c, aboutPage(c)))
  .get('/settings', allow('owner of the whole server'), (c) => show(c, settingsPage(c)))
  .get('/providers', allow('owner of the whole server'), (c) => show(c, providersPage(c)));

function aboutPage(c: ConsoleContext): Markup {
  const { registry } = c.var;
  const address = addressOf(c);
  const provider = providerAt(registry.config, address)?.code;
  const caller = provider
    ? maySee(c, provider)
      ? `It calls the API as ${provider}.`
      : "It is another provider's."
    : 'It may not call the API.';
  return (
    <Page title="System" tabs={SYSTEM_TABS}>
      <Card title="Your address" padded>
        <div class="stack">
          <p>
            The server sees you coming from <code>{address}</code>. {caller}
          </p>
          <p class="hint">
            If that is your proxy's address and not yours, the proxy must set{' '}
            <code>{registry.config.server.proxy_header}</code> and be listed in <code>trusted_proxies</code>.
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
    </Page>
  );
}

function settingsPage(c: ConsoleContext): Markup {
  const { file, hasFile, server, settings, smtp, backup, alerts, retention, tdns, webhooks } = c.var.registry.config;
  return (
    <Page title="System" tabs={SYSTEM_TABS}>
      <p class="muted">
        These are in force. A change to a variable takes a restart.{' '}
        {hasFile && (
          <>
            The file is <code>{file}</code>; after a change to it, send the server SIGHUP.
          </>
        )}
      </p>
      <Card title="[server]">
        <Settings
          path="server"
          table={schema.server}
          values={{ ...server, listen: `${server.listen.host}:${server.listen.port}` }}
        />
      </Card>
      <Card title="[settings]" aside={<a href="/admin/system/providers">The rest, by provider</a>}>
        <Settings path="settings" table={schema.serverSettings} values={settings} />
      </Card>
      <Card title="[console]">
        <Settings path="console" table={schema.consoleSettings} values={c.var.registry.config.console} />
      </Card>
      {smtp && (
        <Card title="[smtp]">
          <Settings path="smtp" table={schema.smtp} values={smtp} />
        </Card>
      )}
      {smtp?.oauth2 && (
        <Card title="[smtp.oauth2]">
          <Settings
            path="smtp.oauth2"
            table={schema.oauth2}
            values={{ ...smtp.oauth2, token_url: maskedUrl(smtp.oauth2.token_url) }}
          />
        </Card>
      )}
      <Card title="[backup]">
        <Settings
          path="backup"
          table={schema.backup}
          values={{
            ...backup,
            every: writeInterval(backup.every),
            command_timeout: writeInterval(backup.command_timeout),
          }}
        />
      </Card>
      <Card title="[alerts]">
        <Settings
          path="alerts"
          table={schema.alerts}
          values={{ ...alerts, command_timeout: writeInterval(alerts.command_timeout) }}
        />
      </Card>
      <Card title="[retention]">
        <Settings
          path="retention"
          table={schema.retention}
          values={Object.fromEntries(Object.entries(retention).map(([key, time]) => [key, writeInterval(time)]))}
        />
      </Card>
      {tdns && (
        <Card title="[tdns]">
          <Settings path="tdns" table={schema.tdns} values={{ ...tdns, peers: tdns.peers.map(maskedUrl) }} />
        </Card>
      )}
      {webhooks.map((webhook, index) => (
        <Card title="[[webhooks]]">
          <Settings
            path={`webhooks.${index}`}
            table={schema.webhook}
            values={{ ...webhook, url: maskedUrl(webhook.url) }}
          />
        </Card>
      ))}
    </Page>
  );
}

function providersPage(c: ConsoleContext): Markup {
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
    <Page title="System" tabs={SYSTEM_TABS}>
      {[...registry.config.providers.values()].map((provider) => (
        <Card title={`[providers.${provider.code}]`} aside={aside(provider)}>
          <Settings path={`providers.${provider.code}`} table={schema.provider} values={provider} />
          {provider.keys.length > 0 && <Keys provider={provider} />}
          <details class="inset">
            <summary>The settings in force for {provider.code}</summary>
            <Settings path={`providers.${provider.code}`} table={schema.providerSettings} values={provider} />
          </details>
        </Card>
      ))}
    </Page>
  );
}

function Keys({ provider }: { provider: Provider }): Markup {
  const { db, config } = useView().c.var.registry;
  const hasOwnSalt = provider.API_IP_ACCESS.length > 0;
  const origins = (index: number): string =>
    [...config.origins]
      .filter(([path, origin]) => path.startsWith(`providers.${provider.code}.keys.${index}.`) && origin !== 'file')
      .map(([, variable]) => `from ${variable}`)
      .join(', ');
  return (
    <div class="inset">
      <Table
        rows={[...provider.keys, ...(hasOwnSalt ? [undefined] : [])]}
        columns={[
          {
            head: 'Key',
            cell: (key) => (
              <>
                <strong>{key?.name ?? 'APIChecksumSalt'}</strong>
                <small>{(key?.access ?? provider.API_IP_ACCESS).join(', ')}</small>
                {key && <small>{origins(provider.keys.indexOf(key))}</small>}
              </>
            ),
          },
          { head: 'Commands', cell: (key) => (!key || key.commands.includes('*') ? 'All' : key.commands.join(', ')) },
          {
            head: 'Last used (UTC)',
            cell: (key) => {
              const at = lastUseOf(db, provider, key);
              return at ? <Time at={at} /> : 'Not yet';
            },
          },
        ]}
      />
    </div>
  );
}

function Settings({ path, table, values }: { path: string; table: schema.Table; values: object }): Markup {
  const { origins } = useView().c.var.registry.config;
  const originOf = (key: string): string => {
    const inherited = key in schema.providerSettings ? origins.get(`settings.${key}`) : undefined;
    const origin = origins.get(`${path}.${key}`) ?? origins.get(`${path}.${key}_file`) ?? inherited;
    return origin ? `from ${origin === 'file' ? 'the file' : origin}` : 'the default';
  };
  const rows = Object.entries(table).map(([key, setting]) => ({
    key,
    ...(schema.explanations.get(setting) as schema.Explanation),
  }));
  const shown = ({ key, secret }: (typeof rows)[number]): Markup => {
    const value = (values as Record<string, unknown>)[key];
    const text = value === undefined ? '' : [value].flat().join(', ');
    if (text === '') return <span class="muted">not set</span>;
    return (
      <>
        <code>{secret ? '••••••••' : text}</code>
        <small>{originOf(key)}</small>
      </>
    );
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
