import { isSharedDefault, type License } from '../../registry/licenses/license.ts';
import { featureText } from '../../registry/licenses/terms.ts';
import { listHistory } from '../../registry/reports/activity.ts';
import { listSeats } from '../../registry/reports/licenses.ts';
import { userById } from '../../registry/users/user.ts';
import { scopeFor, type Visit, windowOf } from '../context.ts';
import { HistoryTable } from '../system/history-table.tsx';
import { PostButton } from '../ui/forms.tsx';
import { Page } from '../ui/layout.tsx';
import { Badge, Card, Empty, Facts, LinkButton, Time, UserLink } from '../ui/parts.tsx';
import { type Markup, show } from '../ui/render.tsx';
import { Pager, Table } from '../ui/table.tsx';
import { LicenseBadge, licensePath, seatCount, TYPE_LABELS } from './parts.tsx';

export async function showLicense(c: Visit, license: License): Promise<Response> {
  const { db, provider } = scopeFor(c, license.provider);
  const seats = await listSeats(db, license, { ...windowOf(c), size: 20 });
  const history = await listHistory(db, { ...windowOf(c, 'history'), licenseId: license.id, size: 10 });
  const owner = userById(db, license.ownerId);
  const path = licensePath(license);
  const isLive = license.status !== 'deleted';
  const badges = [
    <LicenseBadge license={license} />,
    isSharedDefault(provider, license) ? (
      <Badge>Everyone's default</Badge>
    ) : (
      license.isDefault === 1 && <Badge>Default</Badge>
    ),
  ];
  return show(
    c,
    <Page
      title={license.key}
      parent={['Licences', '/admin/licenses']}
      badges={badges}
      actions={isLive && <Actions license={license} />}
    >
      <Card padded>
        <Facts
          facts={[
            ['Owner', owner && <UserLink id={owner.id} name={owner.username} provider={owner.provider} />],
            ['Product', license.product === 'client' ? 'Client' : 'Server'],
            ['Type', TYPE_LABELS[license.type]],
            ['Features', featureText(license.features)],
            ['Seats', seatCount(license)],
            ['Last day', license.validUntil ?? 'No end'],
            ['Reference', license.reference],
            ['Contract', license.contract],
            ['Email', license.email],
            ['Language', license.language],
            ['Password', license.passwordHash ? 'Set' : license.temporaryPassword && 'A temporary one was mailed'],
            ['Created (UTC)', <Time at={license.createdAt} />],
          ]}
        />
      </Card>
      <Card
        title="Seats"
        aside={
          isLive && (
            <LinkButton look="small" href={`${path}/seat`}>
              Give a seat
            </LinkButton>
          )
        }
      >
        <Table
          rows={seats.rows}
          columns={[
            {
              head: 'User',
              cell: (seat) => (
                <>
                  <UserLink id={seat.userId} name={seat.username} provider={seat.provider} />{' '}
                  {seat.kind === 'reserved' && <Badge>Reserved</Badge>}
                </>
              ),
            },
            { head: 'Since (UTC)', cell: ({ createdAt }) => <Time at={createdAt} />, look: 'wide fit' },
            {
              head: 'Actions',
              cell: ({ userId }) => (
                <LinkButton look="small" href={`${path}/free-seat?user=${userId}`}>
                  Free seat
                </LinkButton>
              ),
              look: 'end',
            },
          ]}
          empty={<Empty title="Nobody holds a seat">Give one to a user, with or without a device.</Empty>}
        />
        <Pager next={seats.next} />
      </Card>
      <Card title="History">
        <HistoryTable rows={history.rows} omit="license" />
        <Pager next={history.next} cursor="history" />
      </Card>
    </Page>,
  );
}

function Actions({ license }: { license: License }): Markup {
  const path = licensePath(license);
  return (
    <>
      <LinkButton href={`${path}/edit`}>Edit</LinkButton>
      {license.ownerId === null ? (
        <LinkButton href={`${path}/owner`}>Set the owner</LinkButton>
      ) : (
        <LinkButton href={`${path}/disown`}>Remove the owner</LinkButton>
      )}
      <LinkButton href={`${path}/reset-password`}>Reset the password</LinkButton>
      {license.status === 'disabled' ? (
        <PostButton action={`${path}/enable`}>Enable</PostButton>
      ) : (
        <LinkButton href={`${path}/disable`} look="danger">
          Disable
        </LinkButton>
      )}
      <LinkButton href={`${path}/delete`} look="danger">
        Delete
      </LinkButton>
    </>
  );
}
