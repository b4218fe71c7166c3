import { Hono } from 'hono';
import { admitsToConsole, type Config } from '../../config/config.ts';
import * as schema from '../../config/schema.ts';
import { unstaged } from '../../config/staging.ts';
import { actorOf } from '../../registry/admins/accounts.ts';
import { recordForServer } from '../../registry/history/record.ts';
import { enumerated, firstOf, present } from '../../text/words.ts';
import { settingsFindings } from '../../upkeep/findings.ts';
import { allow } from '../access/permissions.ts';
import { addressOf, type ConsoleContext, type Env, type Routes } from '../context.ts';
import { type Difference, DifferenceTable } from '../review.tsx';
import { PostButton } from '../ui/forms.tsx';
import { Page } from '../ui/layout.tsx';
import { Banner, Card, Empty, LinkButton } from '../ui/parts.tsx';
import { type Markup, show } from '../ui/render.tsx';
import { RELOAD } from './parts.ts';
import { keySections, providerSection, serverSections, shownValue, valueIn } from './sections.ts';

/** The settings that name a file, and the property that has its contents. */
const CONTENTS: Record<string, string> = { logo: 'logoImage', ca_file: 'ca' };

/** By name. `held` also tells two secrets, or two contents of a file, apart. */
function settingsOf(inForce: Config): Map<string, { shown: string; held: string }> {
  const config = unstaged(inForce);
  const ofProviders = [...config.providers.values()].flatMap((provider) => {
    // What it inherits stands once, under [settings].
    const isOwn = ([key]: [string, unknown]): boolean =>
      key in schema.provider ||
      ['', '_file'].some((end) => config.origins.has(`providers.${provider.code}.${key}${end}`));
    const own = Object.fromEntries(Object.entries(schema.TABLES['providers.CODE']).filter(isOwn));
    return [providerSection(provider, own), ...keySections(provider)];
  });
  const inherited = {
    heading: '[settings]',
    path: 'settings',
    table: schema.providerSettings,
    values: config.settings,
  };
  const entries = [...serverSections(config), inherited, ...ofProviders].flatMap((section) => {
    const number = /^webhooks\.(\d+)$/.exec(section.path)?.[1];
    const heading = number ? `${section.heading} ${Number(number) + 1}` : section.heading;
    return Object.keys(section.table).map((key) => {
      const held = JSON.stringify([valueIn(section, key), valueIn(section, CONTENTS[key] ?? key)]);
      return [`${key} in ${heading}`, { shown: shownValue(section, key), held }] as const;
    });
  });
  const tables = [...config.providers.keys()].map(
    (code) => [`[providers.${code}]`, { shown: 'present', held: '' }] as const,
  );
  return new Map([...tables, ...entries].filter(([, { shown }]) => shown !== ''));
}

function differencesBetween(before: Config, after: Config): Difference[] {
  const [old, next] = [settingsOf(before), settingsOf(after)];
  return [...new Set([...old.keys(), ...next.keys()])].flatMap((name): Difference[] => {
    const [was, is] = [old.get(name), next.get(name)];
    if (was?.held === is?.held) return [];
    return [
      [name, was?.shown ?? 'not set', was?.shown === is?.shown ? `${is?.shown} (changed)` : (is?.shown ?? 'not set')],
    ];
  });
}

export const reloadRoutes: Routes = new Hono<Env>().post('/reload', allow('owner of the whole server'), async (c) => {
  const { registry, services, admin } = c.var;
  const before = registry.config;
  const outcome = services.reload();
  if ('problem' in outcome) {
    const text = `The server keeps its old settings. ${outcome.problem}`;
    return show(c, frame('The settings were not reloaded'), 422, { tone: 'bad', text });
  }
  const differences = differencesBetween(before, registry.config);
  if (differences.length > 0) {
    const details = {
      changed: firstOf(
        differences.map(([name]) => name),
        10,
      ),
    };
    // On a full disk, the reload matters more, and the log has it.
    await registry.db
      .write(() => recordForServer(registry, actorOf(admin), 'settings.reloaded', { details }))
      .catch(() => {});
  }
  return show(c, frame('The settings are reloaded', <Outcome c={c} differences={differences} {...outcome} />));
});

function frame(title: string, content?: Markup): Markup {
  const actions = [
    <LinkButton href="/admin">Go to the overview</LinkButton>,
    <PostButton action={RELOAD}>Reload again</PostButton>,
  ];
  return (
    <Page title={title} parent={['Settings', '/admin/system/settings']} actions={actions}>
      {content}
    </Page>
  );
}

function Outcome({
  c,
  differences,
  needRestart,
}: {
  c: ConsoleContext;
  differences: Difference[];
  needRestart: string[];
}): Markup {
  const { config } = c.var.registry;
  const warnings = present(
    needRestart.length > 0 && `The change of ${enumerated(needRestart)} in [server] takes a restart.`,
    !admitsToConsole(config, addressOf(c)) &&
      `Your address, ${addressOf(c)}, is no longer in access of [console], so this is the last page that you can open. If you did not mean that, correct the file and restart the server.`,
    ...settingsFindings(config).map(({ subject, text }) => subject !== 'copy' && text),
  );
  return (
    <>
      {warnings.map((text) => (
        <Banner tone="warn">{text}</Banner>
      ))}
      <Card>
        {differences.length > 0 ? (
          <DifferenceTable rows={differences} heads={['Setting', 'Before', 'Now']} />
        ) : (
          <Empty title="No setting in force has changed">
            If you expected a change, check that the line does not begin with <code>#</code>, and that no variable
            overrides it.
          </Empty>
        )}
      </Card>
    </>
  );
}
