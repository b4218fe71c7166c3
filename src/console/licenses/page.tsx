import { IS_OF_TERMS } from '../../registry/history/record.ts';
import { isSharedDefault, type License } from '../../registry/licenses/license.ts';
import { featureText } from '../../registry/licenses/terms.ts';
import { historyListing } from '../../registry/reports/activity.ts';
import { seatListing } from '../../registry/reports/licenses.ts';
import { fetchPage } from '../../registry/reports/listing.ts';
import { userById } from '../../registry/users/user.ts';
import { mayOpen } from '../access/permissions.ts';
import { type ConsoleContext, queryText, scopeFor, windowOf } from '../context.ts';
import { HistoryTable } from '../system/history-table.tsx';
import { PostButton, PostForm, TextArea } from '../ui/forms.tsx';
import { Page } from '../ui/layout.tsx';
import { Badge, Card, Empty, Facts, LinkButton, Time, UserLink } from '../ui/parts.tsx';
import { type Markup, show } from '../ui/render.tsx';
import { ListCard, Pager, Table } from '../ui/table.tsx';
import { UndoOffers } from '../users/undo.tsx';
import { LicenseBadge, licensePath, seatCount, TYPE_LABELS } from './parts.tsx';

export async function showLicense(c: ConsoleContext, license: License): Promise<Response> {
  const { db, provider } = scopeFor(c, license.provider);
  const confinedTo = c.var.admin.provider;
  const changes = historyListing({ provider: confinedTo, confinedTo, licenseId: license.id });
  const [seats, history] = await Promise.all([
    fetchPage(db, seatListing(license), { ...windowOf(c), size: 20 }),
    // Or new seats would push other changes off the page.
    fetchPage(
      db,
      { ...changes, conditions: [...changes.conditions, [IS_OF_TERMS]] },
      { ...windowOf(c, 'history'), size: 15 },
    ),
  ]);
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
      <UndoOffers licenseKey={license.key} />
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
            ['Language', license.language || (license.ownerId !== null && "The owner's")],
            ['Password', license.passwordHash ? 'Set' : license.temporaryPassword && 'A temporary one was mailed'],
            ['Created (UTC)', <Time at={license.createdAt} />],
          ]}
        />
      </Card>
      <Card title="Changes" aside={<a href={`/admin/system/history?license=${license.id}`}>See all, with the seats</a>}>
        <HistoryTable rows={history.rows} omit="license" />
        <Pager next={history.next} cursor="history" />
      </Card>
      <ListCard page={seats} noun="seat">
        <Table
          rows={seats.rows}
          sorted={queryText(c, 'sort')}
          columns={[
            {
              head: 'User',
              sort: 'name',
              cell: (seat) => (
                <>
                  <UserLink id={seat.userId} name={seat.username} provider={seat.provider} />
                  {seat.kind === 'reserved' && <small>Reserved</small>}
                </>
              ),
            },
            { head: 'Since (UTC)', sort: 'since', cell: ({ createdAt }) => <Time at={createdAt} />, look: 'wide fit' },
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
      </ListCard>
      {isLive && mayOpen(c, '/admin/users/bulk/seat', 'POST') && (
        <Card title="Give or free many seats" padded>
          <PostForm action={`/admin/users/bulk/seat?provider=${license.provider}`}>
            <input type="hidden" name="key" value={license.key} />
            <input type="hidden" name="pasted" value="true" />
            <TextArea
              name="names"
              label="Usernames or addresses"
              rows={3}
              hint="One on each line, or with commas. They need no device."
            />
            <div class="actions">
              <button type="submit">Give them seats</button>
              {license.used > 0 && (
                <button type="submit" formaction={`/admin/users/bulk/free-seat?provider=${license.provider}`}>
                  Free their seats
                </button>
              )}
            </div>
          </PostForm>
        </Card>
      )}
    </Page>,
  );
}

function Actions({ license }: { license: License }): Markup {
  const path = licensePath(license);
  return (
    <>
      {license.status === 'enabled' && (license.validUntil || license.seatLimit > 0) && (
        <LinkButton href={`${path}/renew`} look="primary">
          {license.validUntil ? 'Renew' : 'Add seats'}
        </LinkButton>
      )}
      <LinkButton href={`${path}/edit`}>Edit</LinkButton>
      <LinkButton href={`${path}/seat`}>Give a seat</LinkButton>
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
