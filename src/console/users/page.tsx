import { PROFILE } from '../../db/profile.ts';
import { historyListing } from '../../registry/reports/activity.ts';
import { fetchPage } from '../../registry/reports/listing.ts';
import type { Scope } from '../../registry/scope.ts';
import { lockedUntil, recentWrongTries, temporaryLock } from '../../registry/secrets/lockout.ts';
import { pendingCode } from '../../registry/users/codes.ts';
import { userLock } from '../../registry/users/passwords.ts';
import { CAPABILITIES, type User } from '../../registry/users/user.ts';
import { mayOpen } from '../access/permissions.ts';
import { type ConsoleContext, scopeFor, visibleProviders, windowOf } from '../context.ts';
import { MailTable, mailListing } from '../mail/table.tsx';
import { HistoryTable } from '../system/history-table.tsx';
import { PostButton } from '../ui/forms.tsx';
import { Page } from '../ui/layout.tsx';
import { Banner, Card, Empty, Facts, LinkButton, Time } from '../ui/parts.tsx';
import { type Markup, show } from '../ui/render.tsx';
import { Pager, Table } from '../ui/table.tsx';
import { Depots, Devices, Licenses } from './belongings.tsx';
import { CAPABILITY_LABELS, StatusBadge, userPath } from './parts.tsx';
import { UndoOffers } from './undo.tsx';

export async function showUser(c: ConsoleContext, user: User): Promise<Response> {
  const scope = scopeFor(c, user.provider);
  const { provider } = c.var.admin;
  const [mail, history] = await Promise.all([
    fetchPage(scope.db, mailListing(c, { provider, userId: user.id }), { provider, size: 10 }),
    fetchPage(scope.db, historyListing({ provider, confinedTo: provider, userId: user.id }), {
      ...windowOf(c),
      size: 15,
    }),
  ]);
  const path = userPath(user);
  const actions = (
    <>
      <LinkButton href={`${path}/edit`}>Edit</LinkButton>
      {user.status === 'activated' && <PostButton action={`${path}/send-password`}>Send a password link</PostButton>}
      <LinkButton href={`${path}/download`}>Download their data</LinkButton>
      {mayOpen(c, `${path}/reset-password`) && (
        <details class="menu">
          <summary class="button">More</summary>
          <div>
            <a href={`${path}/reset-password`}>Reset the password</a>
            {user.activated === 1 && <a href={`${path}/deactivate`}>Deactivate</a>}
            {visibleProviders(c).some((code) => code !== user.provider) && (
              <a href={`${path}/move`}>Move to another provider</a>
            )}
          </div>
        </details>
      )}
      {user.disabled === 0 && (
        <LinkButton href={`${path}/disable`} look="danger">
          Disable
        </LinkButton>
      )}
      <LinkButton href={`${path}/remove`} look="danger">
        Remove
      </LinkButton>
    </>
  );
  return show(
    c,
    <Page
      title={user.username}
      parent={['Users', '/admin/users']}
      badges={<StatusBadge status={user.status} />}
      actions={actions}
    >
      <UndoOffers userId={user.id} />
      <Obstacles scope={scope} user={user} />
      <WrongTries scope={scope} user={user} />
      <Card padded>
        <Facts
          facts={[
            ['Email', user.email],
            ['Provider', user.provider],
            ...PROFILE.map(({ key, label }): [string, string] => [label, user[key]]),
            ['Registered (UTC)', <Time at={user.createdAt} />],
            [
              'Capabilities',
              CAPABILITIES.filter((name) => user[name])
                .map((name) => CAPABILITY_LABELS[name])
                .join(', '),
            ],
          ]}
        />
      </Card>
      <Licenses scope={scope} user={user} />
      <Devices scope={scope} user={user} />
      <Depots scope={scope} user={user} />
      <Card title="Mail">
        <MailTable
          rows={mail.rows}
          empty={<Empty title="No mail">Mail to this user shows here for 30 days after it is sent.</Empty>}
        />
      </Card>
      <Card title="History" aside={<a href={`/admin/system/history?user=${user.id}`}>Filter</a>}>
        <HistoryTable rows={history.rows} omit="user" />
        <Pager next={history.next} />
      </Card>
    </Page>,
  );
}

function WrongTries({ scope, user }: { scope: Scope; user: User }): Markup | null {
  const tries = recentWrongTries(scope, userLock(scope, user));
  if (tries.length === 0) return null;
  return (
    <Card title="Recent wrong tries">
      <Table
        rows={tries}
        columns={[
          {
            head: 'What was wrong',
            cell: ({ isTemporary }) => (isTemporary ? 'The temporary password' : 'The password'),
          },
          { head: 'Time (UTC)', cell: ({ at }) => <Time at={at} />, look: 'fit' },
        ]}
      />
    </Card>
  );
}

/** Answers "why can't this customer log in?", each reason with its remedy. */
function Obstacles({ scope, user }: { scope: Scope; user: User }): Markup {
  const locked = lockedUntil(scope, userLock(scope, user));
  const temporaryLocked = lockedUntil(scope, temporaryLock(userLock(scope, user)));
  const button = (action: string, label: string): Markup => (
    <PostButton action={`${userPath(user)}/${action}`} look="small">
      {label}
    </PostButton>
  );
  // One rule ends both.
  const enable = (label: string): Markup =>
    button('enable', user.toDelete && user.disabled ? 'Enable and keep' : label);
  return (
    <>
      {user.toDelete === 1 && (
        <Banner tone="bad" action={enable('Keep the account')}>
          Cannot log in: the account's deletion awaits their confirmation.
        </Banner>
      )}
      {user.disabled === 1 && (
        <Banner tone="bad" action={enable('Enable')}>
          Cannot log in: the account is disabled.
        </Banner>
      )}
      {user.activated === 0 && (
        <Banner tone="warn" action={[button('activate', 'Activate'), button('resend', 'Resend the mail')]}>
          Cannot log in: the account is not activated.{' '}
          {pendingCode(scope, user, 'activateuser')
            ? 'They need to follow the link in the activation mail.'
            : 'They have no link that works, so they need a new activation mail.'}
        </Banner>
      )}
      {locked && (
        <Banner tone="warn" action={button('unlock', 'Unlock')}>
          Cannot log in: locked after too many wrong passwords, until <Time at={locked} /> UTC.
        </Banner>
      )}
      {temporaryLocked && (
        <Banner tone="warn" action={!locked && button('unlock', 'Unlock')}>
          Cannot use the temporary password: locked after too many wrong tries, until <Time at={temporaryLocked} /> UTC.
        </Banner>
      )}
      {user.passwordHash === null && (
        <Banner tone="warn">
          Cannot log in: they have no password.{' '}
          {user.temporaryPassword
            ? 'They were sent a mail with a link to choose one.'
            : user.status === 'activated'
              ? 'Send them a password link.'
              : 'Once the account is active, you can send them a password link.'}
        </Banner>
      )}
      {user.mailbounced === 1 && (
        <Banner
          tone="warn"
          action={
            <LinkButton look="small" href={`${userPath(user)}/edit`}>
              Change the address
            </LinkButton>
          }
        >
          Mail to {user.email} has bounced.
        </Banner>
      )}
    </>
  );
}
