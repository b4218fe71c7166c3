import { Hono } from 'hono';
import {
  type DeviceFilter,
  deviceListing,
  type ListedDevice,
  MOST_RELEASES,
  type Release,
  releasesOf,
} from '../registry/reports/devices.ts';
import { fetchPage } from '../registry/reports/listing.ts';
import { grouped } from '../text/words.ts';
import { allow } from './access/permissions.ts';
import {
  type ConsoleContext,
  type Env,
  isFiltered,
  queryDay,
  queryText,
  type Routes,
  windowOf,
  withQuery,
} from './context.ts';
import { sendList } from './downloads.ts';
import { BehindFigure, lastIdIn } from './reports/parts.tsx';
import { type Choice, Filters, Input, ProviderSelect, ReversedDays, Select } from './ui/forms.tsx';
import { Page } from './ui/layout.tsx';
import { Anchor, Card, Empty, Time, UserLink } from './ui/parts.tsx';
import { type Markup, show, useView } from './ui/render.tsx';
import { ListCard, Table, useProviderColumn } from './ui/table.tsx';
import { DEVICE_LOOKS, DeviceBadge, deviceName } from './users/parts.tsx';

const STATUSES: Choice[] = [
  ['', 'Not wiped'],
  ...Object.entries(DEVICE_LOOKS).map(([status, [, label]]): Choice => [status, label]),
  ['any', 'Any'],
];

export const deviceRoutes: Routes = new Hono<Env>()
  .get('/', allow('viewer'), showDevices)
  .get('/download', allow('viewer'), async (c) => sendList(c, 'devices', deviceListing(await filterIn(c))));

async function filterIn(c: ConsoleContext): Promise<DeviceFilter> {
  const [platform = '', version = '', status = ''] = ['platform', 'version', 'status'].map((name) =>
    queryText(c, name),
  );
  const [from, to, lastId] = [queryDay(c, 'from'), queryDay(c, 'to'), await lastIdIn(c, 'devices')];
  return { ...windowOf(c), platform, version, status, from, to, lastId };
}

async function showDevices(c: ConsoleContext): Promise<Response> {
  const { db } = c.var.registry;
  const filter = await filterIn(c);
  const [devices, releases] = await Promise.all([
    fetchPage(db, deviceListing(filter), filter),
    filter.cursor ? [] : releasesOf(db, filter),
  ]);
  return show(
    c,
    <Page title="Devices">
      <BehindFigure />
      <Filters button="Filter" keep={['month']}>
        <Input name="platform" label="Platform" value={filter.platform} />
        <Input name="version" label="Version" value={filter.version} placeholder="4.1" />
        <Input name="from" type="date" label="Last seen from" value={filter.from} />
        <Input name="to" type="date" label="Last seen until" value={filter.to} />
        <Select name="status" label="Status" value={filter.status} choices={STATUSES} />
        <ProviderSelect all />
      </Filters>
      <ReversedDays />
      {releases.length > 1 && <Releases releases={releases} />}
      <ListCard page={devices} noun="device">
        <DeviceTable rows={devices.rows} />
      </ListCard>
    </Page>,
  );
}

function Releases({ releases }: { releases: Release[] }): Markup {
  const { c } = useView();
  return (
    <Card title={releases.length < MOST_RELEASES ? 'By version' : `The ${MOST_RELEASES} most common versions`}>
      <Table
        rows={releases}
        columns={[
          {
            head: 'Version',
            cell: ({ platform, version }) =>
              version ? <a href={withQuery(c, { platform, version: `"${version}"` })}>{version}</a> : 'Unknown',
          },
          { head: 'Platform', cell: ({ platform }) => platform || 'Unknown' },
          { head: 'Devices', cell: ({ count }) => grouped(count), look: 'number' },
          { head: 'Last seen (UTC)', cell: ({ activeAt }) => <Time at={activeAt} />, look: 'wide fit' },
        ]}
      />
    </Card>
  );
}

function DeviceTable({ rows }: { rows: ListedDevice[] }): Markup {
  const { c } = useView();
  const empty = isFiltered(c) ? (
    <Empty title="No device matches">
      Try fewer filters, or <a href="/admin/devices">see all devices</a>.
    </Empty>
  ) : (
    <Empty title="No devices yet">
      Your software adds them with <Anchor href="/admin/api/registerdevice">registerdevice</Anchor>.
    </Empty>
  );
  return (
    <Table<ListedDevice>
      rows={rows}
      sorted={queryText(c, 'sort')}
      empty={empty}
      columns={[
        {
          head: 'User',
          sort: 'user',
          cell: (device) => (
            <>
              <UserLink id={device.userId} name={device.username} provider={device.provider} />
              <small>{deviceName(device)}</small>
              <small class="narrow-only">
                {device.platform}, <Time at={device.activeAt} />
              </small>
            </>
          ),
        },
        useProviderColumn(),
        { head: 'Platform', sort: 'platform', cell: ({ platform }) => platform, look: 'wide' },
        { head: 'Version', sort: 'version', cell: ({ version }) => <span class="name">{version}</span> },
        { head: 'Last seen (UTC)', sort: 'seen', cell: ({ activeAt }) => <Time at={activeAt} />, look: 'wide fit' },
        { head: 'Status', sort: 'status', cell: ({ status }) => <DeviceBadge status={status} />, look: 'fit' },
      ]}
    />
  );
}
