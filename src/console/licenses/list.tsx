import { featureText } from '../../registry/licenses/terms.ts';
import { type LicenseFilter, type ListedLicense, licenseListing } from '../../registry/reports/licenses.ts';
import { fetchPage } from '../../registry/reports/listing.ts';
import { type ConsoleContext, isFiltered, queryDay, queryText, windowOf } from '../context.ts';
import { BehindFigure, FIGURE_PARAMETERS, licensesBehind } from '../reports/parts.tsx';
import { type Choice, Filters, Input, ProviderSelect, ReversedDays, Select } from '../ui/forms.tsx';
import { Page } from '../ui/layout.tsx';
import { Anchor, Empty, LinkButton } from '../ui/parts.tsx';
import { type Markup, show } from '../ui/render.tsx';
import { ListCard, Table } from '../ui/table.tsx';
import { LicenseBadge, LicenseLink, OwnerLink, seatCount, TYPE_LABELS } from './parts.tsx';

const KINDS: Choice[] = [
  ['', 'All'],
  ['paid', 'Paid'],
  ['expiring', 'About to expire'],
  ['expired', 'Expired'],
  ['disabled', 'Disabled'],
  ['deleted', 'Deleted'],
];

/** It is no longer offered, since a default may be paid. */
const BOOKMARKED: Choice = ['issued', 'All except defaults'];

/** A list of licences that end is sorted by their last day, unless the reader chooses otherwise. */
export async function licenseFilterIn(c: ConsoleContext): Promise<LicenseFilter> {
  const [kind, from, to] = [queryText(c, 'kind'), queryDay(c, 'from'), queryDay(c, 'to')];
  const window = windowOf(c);
  const sort = window.sort ?? (from || to || kind === 'expiring' ? 'end' : kind === 'expired' ? '-end' : undefined);
  return { ...window, sort, text: queryText(c, 'q'), kind, from, to, ids: await licensesBehind(c) };
}

export async function showLicenses(c: ConsoleContext): Promise<Response> {
  const { registry } = c.var;
  const filter = await licenseFilterIn(c);
  const licenses = await fetchPage(registry.db, await licenseListing(registry, filter), filter);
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
      <BehindFigure />
      <Filters keep={FIGURE_PARAMETERS}>
        <Input
          name="q"
          type="search"
          label="Search"
          value={filter.text}
          placeholder="Key, reference, contract or owner"
        />
        <Select
          name="kind"
          label="Show"
          value={filter.kind}
          choices={filter.kind === 'issued' ? [...KINDS, BOOKMARKED] : KINDS}
        />
        <Input name="from" type="date" label="Ends from" value={filter.from} />
        <Input name="to" type="date" label="Ends until" value={filter.to} />
        <ProviderSelect all />
      </Filters>
      <ReversedDays />
      <ListCard page={licenses} noun="licence">
        <LicenseTable rows={licenses.rows} sorted={filter.sort ?? ''} empty={emptyList(c)} />
      </ListCard>
    </Page>,
  );
}

function emptyList(c: ConsoleContext): Markup {
  return isFiltered(c) ? (
    <Empty title="No licence matches">
      Try fewer words or filters, or <a href="/admin/licenses">see all licences</a>.
    </Empty>
  ) : (
    <Empty title="No licences yet">
      <Anchor href="/admin/licenses/new">Create one</Anchor>, or call{' '}
      <Anchor href="/admin/api/createlicense">createlicense</Anchor> from your shop.
    </Empty>
  );
}

export function LicenseTable(props: { rows: ListedLicense[]; sorted?: string; empty?: Markup }): Markup {
  return (
    <Table
      {...props}
      columns={[
        {
          head: 'Key',
          sort: 'key',
          cell: (license) => (
            <>
              <LicenseLink license={license} />
              <small>
                {TYPE_LABELS[license.type]} {license.product} licence{license.isPaid ? '' : ', free'}
                {license.isDefault ? ', default' : ''}
              </small>
              <small>{[license.reference, license.contract].filter(Boolean).join(' · ')}</small>
              <small class="narrow-only">
                {license.owner && `${license.owner} · `}
                {seatCount(license)} seats
              </small>
            </>
          ),
        },
        { head: 'Owner', sort: 'owner', cell: (license) => <OwnerLink license={license} />, look: 'wide' },
        { head: 'Features', sort: 'features', cell: ({ features }) => featureText(features), look: 'wide' },
        { head: 'Seats', sort: 'seats', cell: seatCount, look: 'wide fit' },
        { head: 'Last day', sort: 'end', cell: ({ validUntil }) => validUntil, look: 'fit' },
        { head: 'Status', sort: 'status', cell: (license) => <LicenseBadge license={license} />, look: 'fit' },
      ]}
    />
  );
}
