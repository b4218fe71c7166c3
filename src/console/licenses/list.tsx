import { featureText } from '../../registry/licenses/terms.ts';
import { type ListedLicense, listLicenses } from '../../registry/reports/licenses.ts';
import type { Page as Rows } from '../../registry/reports/page.ts';
import { queryText, type Visit, windowOf } from '../context.ts';
import { type Choice, Filters, Input, ProviderSelect, Select } from '../ui/forms.tsx';
import { Page } from '../ui/layout.tsx';
import { Card, Empty, LinkButton } from '../ui/parts.tsx';
import { type Markup, show } from '../ui/render.tsx';
import { Pager, Table } from '../ui/table.tsx';
import { LicenseBadge, LicenseLink, OwnerLink, seatCount, TYPE_LABELS } from './parts.tsx';

const KINDS: Choice[] = [
  ['', 'All'],
  ['issued', 'All but defaults'],
  ['expiring', 'About to expire'],
  ['expired', 'Expired'],
  ['disabled', 'Disabled'],
  ['deleted', 'Deleted'],
];

export async function showLicenses(c: Visit): Promise<Response> {
  const [text, kind] = [queryText(c, 'q'), queryText(c, 'kind')];
  const licenses = await listLicenses(c.var.registry, { ...windowOf(c), text, kind });
  return show(
    c,
    <Page
      title="Licences"
      actions={
        <LinkButton href="/admin/licenses/new" look="primary">
          New licence
        </LinkButton>
      }
    >
      <Filters>
        <Input name="q" type="search" label="Search" value={text} placeholder="Key, reference or owner" />
        <Select name="kind" label="Show" value={kind} choices={KINDS} />
        <ProviderSelect all />
      </Filters>
      <LicenseTable licenses={licenses} isFiltered={Object.values(c.req.query()).some(Boolean)} />
    </Page>,
  );
}

function LicenseTable({ licenses, isFiltered }: { licenses: Rows<ListedLicense>; isFiltered: boolean }): Markup {
  return (
    <Card>
      <Table
        rows={licenses.rows}
        columns={[
          {
            head: 'Key',
            cell: (license) => (
              <>
                <LicenseLink license={license} />
                <small>
                  {TYPE_LABELS[license.type]} {license.product} licence{license.isDefault ? ', default' : ''}
                </small>
              </>
            ),
          },
          { head: 'Owner', cell: (license) => <OwnerLink license={license} />, look: 'wide' },
          { head: 'Features', cell: ({ features }) => featureText(features), look: 'wide' },
          { head: 'Seats', cell: seatCount, look: 'wide fit' },
          { head: 'Last day', cell: ({ validUntil }) => validUntil, look: 'wide fit' },
          { head: 'Status', cell: (license) => <LicenseBadge license={license} />, look: 'fit' },
        ]}
        empty={
          isFiltered ? (
            <Empty title="No licence matches">
              Try the start of a key or a name, or a whole reference or address; or{' '}
              <a href="/admin/licenses">see all licences</a>.
            </Empty>
          ) : (
            <Empty title="No licences yet">
              <a href="/admin/licenses/new">Create one</a>, or call <a href="/admin/api/createlicense">createlicense</a>{' '}
              from your shop.
            </Empty>
          )
        }
      />
      <Pager next={licenses.next} />
    </Card>
  );
}
