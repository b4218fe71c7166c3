import { Hono } from 'hono';
import { HTTPException } from 'hono/http-exception';
import type { BackupFile } from '../../backup/folder.ts';
import { readBackup } from '../../backup/reach.ts';
import type { BackupStatus } from '../../backup/status.ts';
import { OperatorError } from '../../runtime/errors.ts';
import type { Progress } from '../../runtime/progress.ts';
import { byteSize } from '../../text/words.ts';
import { backupFinding } from '../../upkeep/backup-finding.ts';
import { databaseBytes, freeBytes } from '../../upkeep/findings.ts';
import { redirectWith } from '../access/cookies.ts';
import { allow, isServerOwner } from '../access/permissions.ts';
import type { ConsoleContext, Env, Respond, Routes } from '../context.ts';
import { noteDownload, sendExport, sendFile } from '../downloads.ts';
import { runOperation } from '../operation-page.tsx';
import { PostButton } from '../ui/forms.tsx';
import { Page } from '../ui/layout.tsx';
import { Badge, Banner, Card, Empty, Facts, LinkButton, Time } from '../ui/parts.tsx';
import { type Markup, show } from '../ui/render.tsx';
import { Table } from '../ui/table.tsx';
import { DATA_TABS } from './parts.tsx';

export const backupRoutes: Routes = new Hono<Env>()
  .get('/', allow('owner'), async (c) =>
    isServerOwner(c.var.admin)
      ? show(c, dataPage(c, await c.var.services.backups.status()))
      : c.redirect('/admin/data/import', 303),
  )
  .post('/backups', allow('owner of the whole server'), (c) =>
    runOperation(c, { title: 'Backing up' }, ({ progress }) => backUp(c, progress).catch(backupFailure)),
  )
  .get('/backups/:name', allow('owner of the whole server'), (c) =>
    sendBackup(c, c.req.param('name')).catch((error) => backupFailure(error)(c)),
  )
  .post('/export', allow('owner of the whole server'), (c) => {
    const format = (['csv', 'licenses'] as const).find((known) => known === c.req.query('format')) ?? 'jsonl';
    return sendExport(c, { format }, { jsonl: 'everything', csv: 'users', licenses: 'licenses' }[format]);
  });

async function sendBackup(c: ConsoleContext, name: string): Promise<Response> {
  const { files } = await c.var.services.backups.status();
  if (!files.some((file) => file.name === name)) throw new HTTPException(404);
  const { stream, size } = await readBackup(c.var.registry.config.backup.dir, name);
  await noteDownload(c, 'data.downloaded', { details: { backup: name } });
  return sendFile(c, stream, size, name);
}

function backupFailure(error: unknown): Respond {
  if (!(error instanceof OperatorError)) throw error;
  return (c) => redirectWith(c, '/admin/data', error.message, 'bad');
}

async function backUp(c: ConsoleContext, progress: Progress): Promise<Respond> {
  progress('Writing and verifying the backup');
  const name = await c.var.services.backups.runNow();
  return (c) => redirectWith(c, '/admin/data', `${name} is written and verified.`);
}

const KIND_LABELS = {
  scheduled: 'Scheduled',
  console: 'From the console',
  'command line': 'From the command line',
  upgrade: 'Before an upgrade',
};

function copyLabel({ copy }: BackupFile): Markup {
  if (!copy) return <Badge>Not yet</Badge>;
  return copy.error ? <Badge tone="bad">Failed</Badge> : <Badge tone="good">Copied</Badge>;
}

function dataPage(c: ConsoleContext, status: BackupStatus): Markup {
  const { config, now } = c.var.registry;
  const { level, text } = backupFinding(config, status, now());
  return (
    <Page
      title="Data"
      tabs={DATA_TABS}
      actions={
        <PostButton action="/admin/data/backups" look="primary">
          Back up now
        </PostButton>
      }
    >
      <Banner tone={({ ok: 'good', warning: 'warn', failure: 'bad' } as const)[level]}>{text}</Banner>
      <Card padded>
        <Facts
          facts={[
            ['Database', byteSize(databaseBytes(config))],
            ['Free disk', byteSize(freeBytes(config))],
            ['Backups kept', config.backup.keep],
            ['Backup folder', config.backup.dir],
          ]}
        />
      </Card>
      <Card title="Backups">
        <Table
          rows={status.files}
          columns={[
            {
              head: 'Made (UTC)',
              cell: ({ at, name }) => (
                <>
                  <Time at={at} />
                  <small>{name}</small>
                </>
              ),
            },
            { head: 'Kind', cell: ({ kind }) => (kind ? KIND_LABELS[kind] : 'No checksum'), look: 'wide fit' },
            config.backup.command !== undefined && { head: 'Command', cell: copyLabel, look: 'fit' },
            { head: 'Size', cell: ({ size }) => byteSize(size), look: 'wide fit' },
            {
              head: 'Actions',
              cell: ({ name }) => (
                <LinkButton look="small" href={`/admin/data/backups/${name}`}>
                  Download
                </LinkButton>
              ),
              look: 'end',
            },
          ]}
          empty={
            <Empty title="No backups yet">
              Choose “Back up now”, then download the file and keep it on another machine.
            </Empty>
          }
        />
        <p class="hint padded">
          To go back to one, stop the server and run <code>tdrs restore FILE</code>. Keep a copy of the settings file
          too: it is not in the backup.
        </p>
      </Card>
      <Card title="Export" padded>
        <div class="stack">
          <p>
            The full export holds everything, password hashes included, as JSON Lines. The CSV files hold no secrets.
          </p>
          <div class="actions">
            <PostButton action="/admin/data/export?format=jsonl">Export everything</PostButton>
            <PostButton action="/admin/data/export?format=csv">Export the user list (CSV)</PostButton>
            <PostButton action="/admin/data/export?format=licenses">Export the licences (CSV)</PostButton>
          </div>
        </div>
      </Card>
    </Page>
  );
}
