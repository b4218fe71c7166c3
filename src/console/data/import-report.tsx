// What an import would do, and what it has done.
import { counted, grouped, sentence } from '../../text/words.ts';
import type { CsvReport } from '../../transfer/csv/import.ts';
import { changeText, loginsText, nounOf } from '../../transfer/csv/wording.ts';
import { PostForm } from '../ui/forms.tsx';
import { Page } from '../ui/layout.tsx';
import { Badge, Banner, Card, Empty, LinkButton } from '../ui/parts.tsx';
import type { Markup } from '../ui/render.tsx';
import { Table } from '../ui/table.tsx';
import { PARENT, Reading } from './import-forms.tsx';
import type { Upload } from './uploads.ts';

const PROBLEMS_SHOWN = 200;

export function previewPage(report: CsvReport, upload: Upload): Markup {
  const { isRefused, badRows, notes, columns, kind } = report;
  const changed = report.created + report.updated;
  // With only bad rows and unchanged ones, the import still offers the skipped rows.
  const actions = !isRefused && changed + badRows > 0 && (
    <>
      <LinkButton href={PARENT[1]}>Cancel</LinkButton>
      <PostForm action="/admin/data/import/confirm">
        <input type="hidden" name="upload" value={upload.token} />
        <button type="submit" class="primary">
          Import {counted(changed, nounOf(report))}
          {badRows > 0 && `, and skip ${grouped(badRows)}`}
        </button>
      </PostForm>
    </>
  );
  const badges = (report.providers.length > 0 ? report.providers : [upload.provider]).map((code) => (
    <Badge>{code}</Badge>
  ));
  const title = isRefused ? 'The file cannot be imported' : 'What would change';
  return (
    <Page title={title} parent={PARENT} badges={badges} actions={actions}>
      {notes.map((note) => (
        <Banner tone="warn">{note}</Banner>
      ))}
      {isRefused ? (
        <Banner tone="bad" action={<a href={PARENT[1]}>Choose the file again</a>}>
          Nothing was changed. Fix {counted(report.problems.length, 'problem')} and try again, or skip the bad rows
          below.
        </Banner>
      ) : (
        <Totals report={report} isPreview />
      )}
      <Problems {...report} />
      {!isRefused && <Changes {...report} />}
      <Reading columns={columns} kinds={[kind]} upload={upload} />
    </Page>
  );
}

/** For an import that has skipped rows or taken something away. `download` is the address of those rows. */
export function resultPage(report: CsvReport, download: string | undefined): Markup {
  const actions = (
    <>
      <LinkButton href={`/admin/${report.kind}`}>Go to the {nounOf(report)}s</LinkButton>
      {download && (
        <LinkButton look="primary" href={download}>
          Download the skipped rows
        </LinkButton>
      )}
    </>
  );
  return (
    <Page title="The import is done" parent={PARENT} actions={actions}>
      {download && (
        <Banner tone="warn">
          Correct the skipped rows, and import them with the same provider, columns and options. You can download them
          once, within 30 minutes. They may hold passwords, so no copy is kept.
        </Banner>
      )}
      <Totals report={report} isPreview={false} />
      <Problems {...report} />
    </Page>
  );
}

function Totals({ report, isPreview }: { report: CsvReport; isPreview: boolean }): Markup {
  const { created, updated, unchanged, badRows, addressesChanged, passwordsReplaced } = report;
  const counts = { New: created, Updated: updated, Unchanged: unchanged, ...(badRows > 0 && { Skipped: badRows }) };
  return (
    <>
      <div class="stats">
        {Object.entries(counts).map(([label, count]) => (
          <div class="card stat">
            <span>{label}</span>
            <strong>{grouped(count)}</strong>
          </div>
        ))}
      </div>
      {report.kind === 'users' && (
        <Banner tone={addressesChanged + passwordsReplaced > 0 ? 'warn' : 'plain'}>
          {loginsText(report, isPreview)}
        </Banner>
      )}
      <List title="Licences that lose something" head="Loss" texts={report.losses} />
      <List title="Paid licences that are left out" head="Licence" texts={report.skippedLicenses} />
    </>
  );
}

function List({ title, head, texts }: { title: string; head: string; texts: string[] }): Markup | null {
  if (texts.length === 0) return null;
  return (
    <Card title={title}>
      <Table rows={texts} columns={[{ head, cell: (text) => text }]} />
    </Card>
  );
}

function Problems({ problems, isRefused }: CsvReport): Markup | null {
  if (problems.length === 0) return null;
  const which = problems.length > PROBLEMS_SHOWN ? `The first ${PROBLEMS_SHOWN} problems` : 'Problems';
  return (
    <Card title={isRefused ? which : `${which} of the skipped rows`}>
      <Table
        rows={problems.slice(0, PROBLEMS_SHOWN)}
        columns={[
          { head: 'Line', cell: ({ line }) => line, look: 'fit' },
          { head: 'Column', cell: ({ column }) => column },
          { head: 'Problem', cell: ({ message }) => sentence(message) },
        ]}
      />
    </Card>
  );
}

function Changes({ kind, created, updated, preview }: CsvReport): Markup {
  const isPart = created + updated > preview.length;
  return (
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
                {changes.map((change) => (
                  <small>{changeText(change)}</small>
                ))}
              </>
            ),
          },
        ]}
        empty={<Empty title="Nothing to do">No row differs from what is stored.</Empty>}
      />
    </Card>
  );
}
