import { Hono } from 'hono';
import { Failure } from '../../runtime/failure.ts';
import type { Progress } from '../../runtime/progress.ts';
import { counted, grouped, sentence } from '../../text/words.ts';
import type { CsvReport } from '../../transfer/csv-import.ts';
import { redirectWith } from '../access/cookies.ts';
import { chosenScope, type Env, type Routes, scopeFor, type Visit } from '../context.ts';
import { type Respond, runAsJob } from '../jobs.tsx';
import { Input, PostForm, ProviderSelect } from '../ui/forms.tsx';
import { Page } from '../ui/layout.tsx';
import { Badge, Banner, Card, CodeBlock, Empty, LinkButton } from '../ui/parts.tsx';
import { type Markup, show } from '../ui/render.tsx';
import { Table } from '../ui/table.tsx';
import { dataTabs } from './parts.ts';
import { keepUpload, runImport, takeUpload } from './uploads.ts';

export const MAX_UPLOAD_BYTES: number = 64 * 1024 * 1024;

const PROBLEMS_SHOWN = 200;
const SAMPLE =
  'UserName;Email;Password;Distributor;ExtReference;Department;Language\nalice;alice@example.com;;;crm-2041;Sales;de';

export const importRoutes: Routes = new Hono<Env>()
  .get('/', (c) => show(c, uploadPage(c)))
  .post('/', (c) => runAsJob(c, { title: 'Checking the file' }, (progress) => preview(c, progress).catch(showFailure)))
  .post('/confirm', (c) => runAsJob(c, { title: 'Importing' }, (progress) => confirm(c, progress).catch(showFailure)));

function showFailure(error: unknown): Respond {
  if (!(error instanceof Failure)) throw error;
  return (c) => show(c, uploadPage(c), 422, { tone: 'bad', text: error.message });
}

async function preview(c: Visit, progress: Progress): Promise<Respond> {
  const scope = chosenScope(c);
  if (!c.var.upload?.size) throw new Failure('Choose a CSV file that is not empty.');
  const bytes = await c.var.upload.bytes();
  const report = await runImport(scope, bytes, true, progress);
  if (report.problems.length > 0) return (c) => show(c, problemsPage(report), 422);
  const token = keepUpload(c.var.formToken, scope.provider.code, bytes);
  return (c) => show(c, previewPage(report, scope.provider.code, token));
}

async function confirm(c: Visit, progress: Progress): Promise<Respond> {
  const upload = takeUpload(c.var.formToken, c.var.form('upload'));
  if (!upload) throw new Failure('That file has been imported already, or has waited too long. Choose it again.');
  const report = await runImport(scopeFor(c, upload.provider), upload.bytes, false, progress);
  if (report.problems.length > 0) return (c) => show(c, problemsPage(report), 422);
  const notice = `${counted(report.created, 'user')} created, and ${grouped(report.updated)} updated.`;
  return (c) => redirectWith(c, '/admin/users', notice);
}

function uploadPage(c: Visit): Markup {
  return (
    <Page title="Data" tabs={dataTabs(c)}>
      <Card title="Import users from a CSV file" padded>
        <PostForm action="/admin/data/import" upload>
          <p>
            New users are activated and get no mail. A row that names an existing user updates them, and an empty cell
            changes nothing. You see what would change first.
          </p>
          <div class="pair">
            <Input
              name="file"
              type="file"
              label="CSV file"
              accept=".csv,.tsv,.txt,text/csv"
              required
              hint="As your spreadsheet saves it. Only UserName and Email are needed."
            />
            <ProviderSelect />
          </div>
          <div class="actions">
            <button type="submit" class="primary">
              Preview
            </button>
          </div>
        </PostForm>
      </Card>
      <CodeBlock title="An example">{SAMPLE}</CodeBlock>
    </Page>
  );
}

function problemsPage({ problems }: CsvReport): Markup {
  return (
    <Page title="The file cannot be imported" parent={['Import', '/admin/data/import']}>
      <Banner tone="bad" action={<a href="/admin/data/import">Choose the file again</a>}>
        Nothing was changed. Mend {counted(problems.length, 'problem')} and try again.
        {problems.length > PROBLEMS_SHOWN && ` These are the first ${PROBLEMS_SHOWN}.`}
      </Banner>
      <Card>
        <Table
          rows={problems.slice(0, PROBLEMS_SHOWN)}
          columns={[
            { head: 'Line', cell: ({ line }) => line, look: 'fit' },
            { head: 'Column', cell: ({ column }) => column, look: 'fit' },
            { head: 'Problem', cell: ({ message }) => sentence(message) },
          ]}
        />
      </Card>
    </Page>
  );
}

function previewPage(
  { created, updated, unchanged, preview, notes }: CsvReport,
  provider: string,
  token: string,
): Markup {
  const changed = created + updated;
  const actions = changed > 0 && (
    <>
      <LinkButton href="/admin/data/import">Cancel</LinkButton>
      <PostForm action="/admin/data/import/confirm">
        <input type="hidden" name="upload" value={token} />
        <button type="submit" class="primary">
          Import {counted(changed, 'user')}
        </button>
      </PostForm>
    </>
  );
  return (
    <Page
      title="What would change"
      parent={['Import', '/admin/data/import']}
      badges={<Badge>{provider}</Badge>}
      actions={actions}
    >
      {notes.map((note) => (
        <Banner tone="warn">{note}</Banner>
      ))}
      <div class="stats">
        {Object.entries({ New: created, Updated: updated, Unchanged: unchanged }).map(([label, count]) => (
          <div class="card stat">
            <span>{label}</span>
            <strong>{grouped(count)}</strong>
          </div>
        ))}
      </div>
      <Card title={changed > preview.length ? `The first ${preview.length} rows that change something` : undefined}>
        <Table
          rows={preview}
          columns={[
            { head: 'Line', cell: ({ line }) => line, look: 'fit' },
            {
              head: 'User',
              cell: ({ username, email }) => (
                <>
                  {username || 'A generated name'}
                  <small>{email}</small>
                </>
              ),
            },
            {
              head: 'Change',
              cell: ({ isNew, changes }) => (
                <>
                  {isNew ? <Badge tone="good">New</Badge> : <Badge tone="warn">Update</Badge>}
                  {changes.map(({ column, from, to }) => (
                    <small>
                      {column}: {from && `${from} → `}
                      {to}
                    </small>
                  ))}
                </>
              ),
            },
          ]}
          empty={<Empty title="Nothing to do">Every row says what is stored already.</Empty>}
        />
      </Card>
    </Page>
  );
}
