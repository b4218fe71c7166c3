import { counted, grouped, sentence } from '../../text/words.ts';
import { columnsOf } from '../../transfer/csv/columns.ts';
import type { CsvOptions, CsvReport } from '../../transfer/csv/import.ts';
import { isServerOwner } from '../access/permissions.ts';
import type { ConsoleContext } from '../context.ts';
import { Checkbox, type Choice, Input, PostForm, ProviderSelect, Select } from '../ui/forms.tsx';
import { type Link, Page } from '../ui/layout.tsx';
import { Badge, Banner, Card, CodeBlock, Empty, LinkButton } from '../ui/parts.tsx';
import type { Markup } from '../ui/render.tsx';
import { Table } from '../ui/table.tsx';
import { DATA_TABS, ForeignHashes } from './parts.tsx';
import type { Upload } from './uploads.ts';

const PARENT: Link = ['Import', '/admin/data/import'];
const PROBLEMS_SHOWN = 200;
const USERS =
  'UserName;Email;PasswordHash;Department;Status;Created\nalice;alice@example.com;;Sales;activated;2021-03-01';
const LICENSES =
  'Key;Owner;Product;Type;Features;Limit;ValidUntil;Default;Seats\nOLD-0001;alice;client;yearly;Professional;5;2027-12-31;true;alice,bob';
const DATE_ORDERS: Choice[] = [
  ['', 'As the file shows'],
  ['dmy', 'Day first: 31/12/2027'],
  ['mdy', 'Month first: 12/31/2027'],
];

export const nounOf = ({ kind }: CsvReport): string => (kind === 'users' ? 'user' : 'licence');

export function uploadPage(c: ConsoleContext): Markup {
  return (
    <Page title="Data" tabs={isServerOwner(c.var.admin) ? DATA_TABS : undefined}>
      <ForeignHashes />
      <Card title="Import users or licences from a CSV file" padded>
        <PostForm action="/admin/data/import" upload>
          <p>
            Import the users first. A row that names an existing user or key updates it, and an empty cell changes
            nothing. You see what would change before it does.
          </p>
          <div class="pair">
            <Input
              name="file"
              type="file"
              label="CSV file"
              accept=".csv,.tsv,.txt,text/csv"
              required
              hint="As your spreadsheet saves it. Users need only an address."
            />
            <ProviderSelect />
          </div>
          <Options options={{}} />
          <div class="actions">
            <button type="submit" class="primary">
              Preview
            </button>
          </div>
        </PostForm>
      </Card>
      <CodeBlock title="An example of users">{USERS}</CodeBlock>
      <CodeBlock title="An example of licences">{LICENSES}</CodeBlock>
    </Page>
  );
}

function Options({ options }: { options: CsvOptions }): Markup {
  return (
    <>
      <div class="pair">
        <Input
          name="encoding"
          label="Encoding"
          value={options.encoding}
          hint="Such as windows-1251. Empty for UTF-8, UTF-16 or Windows-1252."
        />
        <Select name="dateOrder" label="Date order" value={options.dateOrder} choices={DATE_ORDERS} />
      </div>
      <Checkbox name="updateStatus" label="Update the status of those that exist" checked={options.updateStatus} />
      <Checkbox name="invite" label="Invite new users who have no password" checked={options.invite} />
    </>
  );
}

function Reading({
  columns,
  kinds,
  upload,
}: Pick<CsvReport, 'columns'> & { kinds: CsvReport['kind'][]; upload: Upload }): Markup {
  const { options, token } = upload;
  const ours = [...new Set(kinds.flatMap(columnsOf))].map((column): Choice => [column, column]);
  return (
    <Card title="How the file is read" padded>
      <PostForm action="/admin/data/import">
        <input type="hidden" name="upload" value={token} />
        <input type="hidden" name="shownEncoding" value={options.encoding} />
        <div class="pair">
          {columns
            .filter(({ heading }) => heading)
            .map(({ heading, column }, n) => {
              const chosen = options.map?.find(([mapped]) => mapped === heading)?.[1];
              const automatic = chosen === undefined ? `Automatic: ${column ?? 'left out'}` : 'Automatic';
              return (
                <>
                  <input type="hidden" name={`heading${n}`} value={heading} />
                  <Select
                    name={`column${n}`}
                    label={heading}
                    value={chosen ?? 'auto'}
                    choices={[['auto', automatic], ['', 'Leave it out'], ...ours]}
                    isFresh
                  />
                </>
              );
            })}
        </div>
        <Options options={options} />
        <div class="actions">
          <button type="submit">Preview again</button>
        </div>
      </PostForm>
    </Card>
  );
}

/** For a file that could not be read at all. */
export function unreadPage(headings: string[], upload: Upload): Markup {
  return (
    <Page title="The file cannot be imported" parent={PARENT}>
      <Reading columns={headings.map((heading) => ({ heading }))} kinds={['users', 'licenses']} upload={upload} />
    </Page>
  );
}

export function previewPage(report: CsvReport, upload: Upload): Markup {
  const { problems, notes, columns, kind } = report;
  const changed = problems.length > 0 ? 0 : report.created + report.updated;
  const actions = changed > 0 && (
    <>
      <LinkButton href={PARENT[1]}>Cancel</LinkButton>
      <PostForm action="/admin/data/import/confirm">
        <input type="hidden" name="upload" value={upload.token} />
        <button type="submit" class="primary">
          Import {counted(changed, nounOf(report))}
        </button>
      </PostForm>
    </>
  );
  const title = problems.length > 0 ? 'The file cannot be imported' : 'What would change';
  return (
    <Page title={title} parent={PARENT} badges={<Badge>{upload.provider}</Badge>} actions={actions}>
      {notes.map((note) => (
        <Banner tone="warn">{note}</Banner>
      ))}
      {problems.length > 0 ? <Problems {...report} /> : <Changes {...report} />}
      <Reading columns={columns} kinds={[kind]} upload={upload} />
    </Page>
  );
}

function Problems({ problems }: CsvReport): Markup {
  return (
    <>
      <Banner tone="bad" action={<a href={PARENT[1]}>Choose the file again</a>}>
        Nothing was changed. Fix {counted(problems.length, 'problem')} and try again.
        {problems.length > PROBLEMS_SHOWN && ` These are the first ${PROBLEMS_SHOWN}.`}
      </Banner>
      <Card>
        <Table
          rows={problems.slice(0, PROBLEMS_SHOWN)}
          columns={[
            { head: 'Line', cell: ({ line }) => line, look: 'fit' },
            { head: 'Column', cell: ({ column }) => column },
            { head: 'Problem', cell: ({ message }) => sentence(message) },
          ]}
        />
      </Card>
    </>
  );
}

function Changes({ kind, created, updated, unchanged, preview }: CsvReport): Markup {
  const isPart = created + updated > preview.length;
  return (
    <>
      <div class="stats">
        {Object.entries({ New: created, Updated: updated, Unchanged: unchanged }).map(([label, count]) => (
          <div class="card stat">
            <span>{label}</span>
            <strong>{grouped(count)}</strong>
          </div>
        ))}
      </div>
      <Card title={isPart ? `The first ${preview.length} rows that change something` : undefined}>
        <Table
          rows={preview}
          columns={[
            { head: 'Line', cell: ({ line }) => line, look: 'fit' },
            {
              head: kind === 'users' ? 'User' : 'Licence',
              cell: ({ label, detail }) => (
                <>
                  {label || `A generated ${kind === 'users' ? 'name' : 'key'}`}
                  <small>{detail}</small>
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
          empty={<Empty title="Nothing to do">All rows are the same as what is stored.</Empty>}
        />
      </Card>
    </>
  );
}
