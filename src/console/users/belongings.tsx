import { depotsOf } from '../../registry/depots/depot.ts';
import { type Device, devicesOf } from '../../registry/devices/device.ts';
import { defaultOf, entitlementOf, licenseOfDevice } from '../../registry/licenses/entitlement.ts';
import { isInForce, type License, licenseById, licensesOwnedBy } from '../../registry/licenses/license.ts';
import { type SeatKind, seatsOf } from '../../registry/licenses/seats.ts';
import { featureText } from '../../registry/licenses/terms.ts';
import type { Scope } from '../../registry/scope.ts';
import type { User } from '../../registry/users/user.ts';
import type { ConsoleContext } from '../context.ts';
import { LicenseBadge, LicenseLink, seatCount } from '../licenses/parts.tsx';
import { PostButton } from '../ui/forms.tsx';
import { Anchor, Badge, Card, Empty, LinkButton, Time } from '../ui/parts.tsx';
import type { Markup } from '../ui/render.tsx';
import { Table } from '../ui/table.tsx';
import { DeviceBadge, deviceName, userPath } from './parts.tsx';

interface Props {
  scope: Scope;
  user: User;
}

const SEAT_LABELS: Record<SeatKind, string> = {
  device: 'holds a seat',
  reserved: 'seat reserved',
  vacated: 'their next device takes a seat again',
};

/** The names of the user's devices that are still to be wiped. */
export function wipesOf(c: ConsoleContext, user: User): string[] {
  return devicesOf(c.var.registry.db, user).flatMap((device) => (device.status === 'towipe' ? deviceName(device) : []));
}

export function Licenses({ scope, user }: Props): Markup {
  const fallback = defaultOf(scope, user);
  const seating = seatsOf(scope.db, user);
  const all = [...(fallback ? [fallback] : []), ...licensesOwnedBy(scope.db, user), ...seating];
  const seats = new Map(seating.map(({ id, seat }) => [id, seat]));
  const seatLabel = (seat?: SeatKind): string | undefined => seat && SEAT_LABELS[seat];
  const roles = (license: License): string =>
    [license.ownerId === user.id && 'owner', license.id === fallback?.id && 'default', seatLabel(seats.get(license.id))]
      .filter(Boolean)
      .join(', ');
  const aside = [
    <LinkButton look="small" href={`${userPath(user)}/seat`}>
      Give a seat
    </LinkButton>,
    <LinkButton
      look="small"
      href={`/admin/licenses/new?provider=${user.provider}&owner=${encodeURIComponent(user.username)}`}
    >
      New licence
    </LinkButton>,
  ];
  return (
    <Card title="Licences" aside={aside}>
      <Table
        rows={[...new Map(all.map((license) => [license.id, license])).values()]}
        columns={[
          {
            head: 'Key',
            cell: (license) => (
              <>
                <LicenseLink license={license} />
                <small>{roles(license)}</small>
                {license.validUntil && <small class="narrow-only">until {license.validUntil}</small>}
              </>
            ),
          },
          { head: 'Features', cell: ({ features }) => featureText(features), look: 'wide' },
          { head: 'Seats', cell: seatCount, look: 'wide fit' },
          { head: 'Last day', cell: ({ validUntil }) => validUntil, look: 'wide fit' },
          { head: 'Status', cell: (license) => <LicenseBadge license={license} />, look: 'fit' },
          {
            head: 'Actions',
            look: 'end',
            cell: (license) =>
              seats.has(license.id) &&
              (license.id !== fallback?.id || seats.get(license.id) === 'reserved') && (
                <LinkButton look="small" href={`${userPath(user)}/free-seat?license=${license.id}`}>
                  Free seat
                </LinkButton>
              ),
          },
        ]}
        empty={<Empty title="No licence">They get a free one with their first device, or you can create one.</Empty>}
      />
    </Card>
  );
}

export function Devices({ scope, user }: Props): Markup {
  const carried = (device: Device): Markup | undefined => {
    const license = licenseOfDevice(scope, user, device);
    const assigned = licenseById(scope.db, device.licenseId);
    const features = featureText(entitlementOf(scope, user, device)?.features ?? 0) || 'no features';
    return (
      license && (
        <>
          <LicenseLink license={license} />
          {!isInForce(license, scope.now()) && <small>not in force, so it has {features}</small>}
          {assigned && assigned.id !== license.id && <small>while {assigned.key} is not in force</small>}
        </>
      )
    );
  };
  const buttons = ({ id, status }: Device): Markup => (
    <div class="actions">
      {status === 'inactive' && (
        <PostButton look="small" action={`${userPath(user)}/activate-device?device=${id}`}>
          Activate
        </PostButton>
      )}
      {status === 'activated' && (
        <LinkButton look="small" href={`${userPath(user)}/wipe-device?device=${id}`}>
          Wipe
        </LinkButton>
      )}
      <LinkButton look="small" href={`${userPath(user)}/remove-device?device=${id}`}>
        Remove
      </LinkButton>
    </div>
  );
  return (
    <Card title="Devices">
      <Table
        rows={devicesOf(scope.db, user)}
        columns={[
          {
            head: 'Device',
            cell: (device) => (
              <>
                {deviceName(device)}
                <small>
                  {device.platform} {device.version}
                </small>
              </>
            ),
          },
          { head: 'Licence', cell: carried, look: 'wide' },
          { head: 'Last seen (UTC)', cell: ({ activeAt }) => <Time at={activeAt} />, look: 'wide fit' },
          {
            head: 'Status',
            cell: ({ status }) => <DeviceBadge status={status} />,
            look: 'fit',
          },
          { head: 'Actions', cell: buttons, look: 'end' },
        ]}
        empty={
          <Empty title="No devices">
            Your software adds them with <Anchor href="/admin/api/registerdevice">registerdevice</Anchor>.
          </Empty>
        }
      />
    </Card>
  );
}

export function Depots({ scope, user }: Props): Markup {
  return (
    <Card title="Depots">
      <Table
        rows={depotsOf(scope.db, user)}
        columns={[
          {
            head: 'Host',
            cell: ({ hostUrl, isDefault }) => (
              <>
                {hostUrl || 'Unknown'} {isDefault === 1 && <Badge>Default</Badge>}
              </>
            ),
          },
          { head: 'Depot ID', cell: ({ depotId }) => depotId },
          {
            head: 'Actions',
            cell: ({ id }) => (
              <LinkButton look="small" href={`${userPath(user)}/remove-depot?depot=${id}`}>
                Remove
              </LinkButton>
            ),
            look: 'end',
          },
        ]}
        empty={
          <Empty title="No depots">
            Storage is recorded with <Anchor href="/admin/api/setdepotforuser">setdepotforuser</Anchor>.
          </Empty>
        }
      />
    </Card>
  );
}
