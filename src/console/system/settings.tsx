import { Hono } from 'hono';
import { type Provider, providerAt, publicUrl } from '../../config/config.ts';
import * as schema from '../../config/schema.ts';
import { lastUseOf } from '../../registry/providers/key-use.ts';
import { countUsers } from '../../registry/reports/tallies.ts';
import { VERSION } from '../../runtime/version.ts';
import { counted } from '../../text/words.ts';
import { allow } from '../access/permissions.ts';
import { addressOf, type ConsoleContext, type Env, maySee, type Routes } from '../context.ts';
import { areFirstStepsDismissed } from '../first-steps.tsx';
import { PostButton } from '../ui/forms.tsx';
import { Page } from '../ui/layout.tsx';
import { Badge, Card, Facts, Prose, Time } from '../ui/parts.tsx';
import { type Markup, show, useView } from '../ui/render.tsx';
import { Table } from '../ui/table.tsx';
import { RELOAD, SYSTEM_TABS } from './parts.ts';
import { providerSection, type Section, serverSections, shownValue } from './sections.ts';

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
  const steps = areFirstStepsDismissed(registry) && (
    <PostButton action="/admin/first-steps/show">Show the first steps</PostButton>
  );
  return (
    <Page title="System" tabs={SYSTEM_TABS} actions={steps}>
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
  const { config } = c.var.registry;
  const reload = (
    <PostButton action={RELOAD} look="primary">
      Reload the settings
    </PostButton>
  );
  return (
    <Page title="System" tabs={SYSTEM_TABS} actions={reload}>
      <p class="muted">
        These are in force. A change to a variable takes a restart.{' '}
        {config.hasFile && (
          <>
            The file is <code>{config.file}</code>; after a change to it, reload.
          </>
        )}
      </p>
      {serverSections(config).map((section) => (
        <Card
          title={section.heading}
          aside={section.path === 'settings' && <a href="/admin/system/providers">The rest, by provider</a>}
        >
          <Settings {...section} />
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
          <Settings {...providerSection(provider, schema.provider)} />
          {provider.keys.length > 0 && <Keys provider={provider} />}
          <details class="inset">
            <summary>The settings in force for {provider.code}</summary>
            <Settings {...providerSection(provider, schema.providerSettings)} />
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

function Settings(section: Section): Markup {
  const { path, table } = section;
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
  const shown = ({ key }: (typeof rows)[number]): Markup => {
    const text = shownValue(section, key);
    if (text === '') return <span class="muted">not set</span>;
    return (
      <>
        <code>{text}</code>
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
