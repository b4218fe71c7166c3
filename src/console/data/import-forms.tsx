import { columnsOf } from '../../transfer/csv/columns.ts';
import type { CsvOptions, CsvReport } from '../../transfer/csv/import.ts';
import { isServerOwner } from '../access/permissions.ts';
import type { ConsoleContext } from '../context.ts';
import { Checkbox, type Choice, Input, PostForm, ProviderSelect, Select } from '../ui/forms.tsx';
import { type Link, Page } from '../ui/layout.tsx';
import { Card, CodeBlock } from '../ui/parts.tsx';
import type { Markup } from '../ui/render.tsx';
import { DATA_TABS, ForeignHashes } from './parts.tsx';
import type { Upload } from './uploads.ts';

export const PARENT: Link = ['Import', '/admin/data/import'];
const USERS =
  'UserName;Email;PasswordHash;Department;Status;Created\nalice;alice@example.com;;Sales;activated;2021-03-01';
const LICENSES =
  'Key;Owner;Product;Type;Features;Limit;ValidUntil;Default;Seats\nOLD-0001;alice;client;yearly;Professional;5;2027-12-31;true;alice,bob';
const DATE_ORDERS: Choice[] = [
  ['', 'As the file shows'],
  ['dmy', 'Day first: 31/12/2027'],
  ['mdy', 'Month first: 12/31/2027'],
];

/** Messages name each by its option on the command line. */
export const SWITCHES = [
  { name: 'skipBadRows', label: 'Skip bad rows, and import the rest', hint: '--skip-bad-rows' },
  { name: 'invite', label: 'Invite new users who have no password', hint: '--invite' },
  { name: 'updateStatus', label: 'Update the status of those that exist', hint: '--update-status' },
  { name: 'overwrite', label: 'Let rows take time, seats or features from a licence', hint: '--overwrite' },
  { name: 'passwordsArePlain', label: 'The passwords are real, also if they look odd', hint: '--passwords-are-plain' },
] as const;

export function uploadPage(c: ConsoleContext): Markup {
  return (
    <Page title="Data" tabs={isServerOwner(c.var.admin) ? DATA_TABS : undefined}>
      <ForeignHashes />
      <Card title="Import users or licences from a file" padded>
        <PostForm action="/admin/data/import" upload>
          <p>
            Import the users first. A row that names an existing user or key updates it, and an empty cell changes
            nothing. You see what would change before it does.
          </p>
          <div class="pair">
            <Input
              name="file"
              type="file"
              label="CSV file or LDIF"
              accept=".csv,.tsv,.txt,.ldif,.ldf,text/csv"
              required
              hint="As your spreadsheet or old system saves it. Users need only an address."
            />
            <ProviderSelect all={`As the file says, else ${c.var.registry.config.defaultProvider.code}`} />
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
      {SWITCHES.map((field) => (
        <Checkbox {...field} checked={options[field.name]} />
      ))}
    </>
  );
}

export function Reading({
  columns,
  kinds,
  upload,
}: Pick<CsvReport, 'columns'> & { kinds: CsvReport['kind'][]; upload: Upload }): Markup {
  const { options, token } = upload;
  const ours = [...new Set(kinds.flatMap(columnsOf))].map((column): Choice => [column, column]);
  return (
    <Card title="How the file is read" padded>
      <PostForm action="/admin/data/import">
        <p class="hint">Where a message names --map, choose the column here.</p>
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
