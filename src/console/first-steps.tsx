import { Hono } from 'hono';
import type { Child } from 'hono/jsx';
import type { BackupStatus } from '../backup/status.ts';
import { API_PATH } from '../client/client.ts';
import { isLocal } from '../config/addresses.ts';
import { type Config, publicUrl } from '../config/config.ts';
import { readNote, writeNote } from '../db/notes.ts';
import { countUsers } from '../registry/reports/tallies.ts';
import type { Registry } from '../registry/scope.ts';
import { type FirstStep, firstStepsDone, unnamedProviders } from '../upkeep/first-steps.ts';
import { redirectWith } from './access/cookies.ts';
import { ENROLMENT_PAGE } from './access/guards.ts';
import { allow, isServerOwner } from './access/permissions.ts';
import type { Env, Routes } from './context.ts';
import { RELOAD } from './system/parts.ts';
import { PostButton } from './ui/forms.tsx';
import { Badge, Card, LinkButton, Prose } from './ui/parts.tsx';
import { type Markup, useView } from './ui/render.tsx';

export const firstStepsRoutes: Routes = new Hono<Env>()
  .post('/dismiss', allow('owner of the whole server'), async (c) => {
    await writeNote(c.var.registry.db, 'first_steps_dismissed', 'yes');
    return redirectWith(c, '/admin', 'The first steps are hidden. A button under System shows them again.');
  })
  .post('/show', allow('owner of the whole server'), async (c) => {
    await writeNote(c.var.registry.db, 'first_steps_dismissed', undefined);
    return c.redirect('/admin', 303);
  });

interface Advice {
  title: string;
  text: string;
  /** Each begins with its table. */
  lines?: string[];
  action?: Child;
}

function adviceFor(registry: Registry): Record<FirstStep, Advice> {
  const { config } = registry;
  const [unnamed = ''] = unnamedProviders(config);
  const { code } = config.defaultProvider;
  const isCodeOpen = unnamed === 'TDRS' && countUsers(registry, unnamed) === 0;
  const isClosed = isLocal(config.server.listen.host) && config.server.trusted_proxies.length === 0;
  const reach =
    'Only this machine can reach the server now. In `[server]`, name your reverse proxy with `trusted_proxies = ["127.0.0.1"]`. Without a proxy, set `listen = "0.0.0.0:8080"`, and `tls_cert` and `tls_key` for HTTPS, and restart. ';
  const rename =
    ' Its code, `TDRS`, begins each licence key. To have four letters of your own, change it in each heading before you create users.';
  return {
    provider: {
      title: 'Name your provider',
      text: `Your mail and pages show this name and address.${isCodeOpen ? rename : ''}`,
      lines: [`[providers.${unnamed}]`, 'name = "Example Ltd"', 'email = "office@example.com"'],
    },
    address: {
      title: 'Set the public address',
      text: 'Links in mail begin with it, so it must be the address at which your customers reach this server.',
      lines: ['[server]', 'public_url = "https://reg.example.com"'],
    },
    mail: {
      title: 'Deliver a test mail',
      text: config.smtp
        ? `No message has gone out through ${config.smtp.host} yet.`
        : 'Name your mail server. Until then, mail is held here.',
      lines: config.smtp
        ? undefined
        : ['[smtp]', 'host = "mail.example.com"', 'username = "tdrs"', 'password = "its password"'],
      action: config.smtp && (
        <LinkButton look="small" href="/admin/mail/test">
          Send a test message
        </LinkButton>
      ),
    },
    call: {
      title: "Answer your shop's first call",
      text: `${isClosed ? reach : ''}Add the shop's address to this list. It posts to \`${publicUrl(config)}${API_PATH}\`, and signs with \`APIChecksumSalt\` from the settings. A call from this console or from \`tdrs call\` does not count.`,
      lines: [`[providers.${code}]`, `API_IP_ACCESS = [${addressesOf(config)}]`],
    },
    backup: {
      title: 'Copy a backup away',
      text: config.backup.command
        ? 'The command in `[backup]` has not copied one yet. Make a backup to try it.'
        : 'A backup on this disk is lost with the disk. Name a command that copies each to another machine.',
      lines: config.backup.command
        ? undefined
        : ['[backup]', 'command = ["scp", "{file}", "{checksum}", "backup@vault.example.com:tdrs/"]'],
      action: config.backup.command && (
        <LinkButton look="small" href="/admin/data">
          Go to the backups
        </LinkButton>
      ),
    },
    alerts: {
      title: 'Be told when something fails',
      text: 'Alerts go through your mail server, so that must work first. `tdrs alerts test` tries them.',
      lines: ['[alerts]', 'to = ["ops@example.com"]'],
    },
    secondFactor: {
      title: 'Set up a second factor',
      text: 'A stolen password alone then does not open your account.',
      action: (
        <LinkButton look="small" href={ENROLMENT_PAGE}>
          Set it up
        </LinkButton>
      ),
    },
  };
}

function addressesOf({ defaultProvider }: Config): string {
  return [...defaultProvider.API_IP_ACCESS, '192.0.2.7'].map((address) => `"${address}"`).join(', ');
}

export const areFirstStepsDismissed = ({ db }: Registry): boolean =>
  readNote(db, 'first_steps_dismissed') !== undefined;

export function FirstSteps({ backups }: { backups: BackupStatus }): Markup | null {
  const { registry, admin, services } = useView().c.var;
  const { config } = registry;
  // Neither a copy nor a sandbox is meant to become a working server.
  if (!isServerOwner(admin) || areFirstStepsDismissed(registry) || config.isStaging || services.demoToken) return null;
  const steps = Object.entries(firstStepsDone(registry, backups, admin)) as [FirstStep, boolean][];
  const open = steps.filter(([, isDone]) => !isDone).map(([step]) => step);
  if (open.length === 0) return null;
  const advice = adviceFor(registry);
  const aside = [
    config.hasFile && (
      <PostButton look="small" action={RELOAD}>
        Reload the settings
      </PostButton>
    ),
    <PostButton look="small" action="/admin/first-steps/dismiss">
      Dismiss
    </PostButton>,
  ];
  return (
    <Card title={`First steps: ${steps.length - open.length} of ${steps.length} done`} aside={aside}>
      <ol class="steps">
        {steps.map(([step, isDone]) => (
          <li>
            <Badge tone={isDone ? 'good' : 'plain'}>{isDone ? '✓ Done' : 'To do'}</Badge>
            {isDone ? advice[step].title : <Step {...advice[step]} isNext={step === open[0]} />}
          </li>
        ))}
      </ol>
      <p class="hint padded">
        {config.hasFile ? (
          <Prose
            text={`Write the lines into \`${config.file}\`, and reload. If the file has that table or key already, change it there.`}
          />
        ) : (
          <Prose text="This server has no settings file. Give each key as a variable, such as `TDRS_SERVER__PUBLIC_URL`, and restart." />
        )}
      </p>
    </Card>
  );
}

function Step({ title, text, lines, action, isNext }: Advice & { isNext: boolean }): Markup {
  return (
    <details open={isNext}>
      <summary>{title}</summary>
      <div class="stack">
        <p>
          <Prose text={text} />
        </p>
        {lines && <pre class="snippet">{lines.join('\n')}</pre>}
        {action && <div class="actions">{action}</div>}
      </div>
    </details>
  );
}
