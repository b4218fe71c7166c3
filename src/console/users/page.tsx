import { listHistory, listOutbox } from '../../registry/reports/activity.ts';
import type { Scope } from '../../registry/scope.ts';
import { lockedUntil } from '../../registry/secrets/lockout.ts';
import { pendingCode } from '../../registry/users/codes.ts';
import { userLock } from '../../registry/users/passwords.ts';
import { CAPABILITIES, type User } from '../../registry/users/user.ts';
import { scopeFor, type Visit, visibleProviders, windowOf } from '../context.ts';
import { MailTable } from '../mail/table.tsx';
import { HistoryTable } from '../system/history-table.tsx';
import { PostButton } from '../ui/forms.tsx';
import { Page } from '../ui/layout.tsx';
import { Banner, Card, Empty, Facts, LinkButton, Time } from '../ui/parts.tsx';
import { type Markup, show } from '../ui/render.tsx';
import { Pager } from '../ui/table.tsx';
import { Depots, Devices, Licenses } from './belongings.tsx';
import { CAPABILITY_LABELS, StatusBadge, userPath } from './parts.tsx';

export async function showUser(c: Visit, user: User): Promise<Response> {
  const scope = scopeFor(c, user.provider);
  const { provider } = c.var.admin;
  const mail = await listOutbox(scope.db, { provider, kind: 'mail', userId: user.id, size: 10 });
  const history = await listHistory(scope.db, { ...windowOf(c), userId: user.id, size: 15 });
  const path = userPath(user);
  const actions = (
    <>
      <LinkButton href={`${path}/edit`}>Edit</LinkButton>
      {user.status === 'activated' && <PostButton action={`${path}/send-password`}>Send a password</PostButton>}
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
      <Obstacles scope={scope} user={user} />
      <Card padded>
        <Facts
          facts={[
            ['Email', user.email],
            ['Provider', user.provider],
            ['Department', user.department],
            ['Language', user.language],
            ['Reference', user.reference],
            ['Auth ID', user.authId],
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
      <Card title="History">
        <HistoryTable rows={history.rows} omit="user" />
        <Pager next={history.next} />
      </Card>
    </Page>,
  );
}

/** Answers "why can't this customer log in?", each reason with its remedy. */
function Obstacles({ scope, user }: { scope: Scope; user: User }): Markup {
  const locked = lockedUntil(scope, userLock(scope, user));
  const button = (action: string, label: string): Markup => (
    <PostButton action={`${userPath(user)}/${action}`} look="small">
      {label}
    </PostButton>
  );
  return (
    <>
      {user.toDelete === 1 && (
        <Banner tone="bad" action={button('enable', 'Keep the account')}>
          Cannot log in: the account's deletion awaits their confirmation.
        </Banner>
      )}
      {user.disabled === 1 && (
        <Banner tone="bad" action={button('enable', 'Enable')}>
          Cannot log in: the account is disabled.
        </Banner>
      )}
      {user.activated === 0 && (
        <Banner tone="warn" action={[button('activate', 'Activate'), button('resend', 'Resend the mail')]}>
          Cannot log in: the account is not activated.{' '}
          {pendingCode(scope.db, user, 'activateuser')
            ? 'They need to follow the link in the activation mail.'
            : 'Their address has changed, so they need a new activation mail.'}
        </Banner>
      )}
      {locked && (
        <Banner tone="warn" action={button('unlock', 'Unlock')}>
          Cannot log in: locked after too many wrong passwords, until <Time at={locked} /> UTC.
        </Banner>
      )}
      {user.passwordHash === null && (
        <Banner tone="warn">
          Cannot log in: they have no password.{' '}
          {user.temporaryPassword
            ? 'A temporary one was mailed, with which they can choose one.'
            : user.status === 'activated'
              ? 'Send them a temporary one.'
              : 'Once the account is active, you can send them a temporary one.'}
        </Banner>
      )}
      {user.mailbounced === 1 && (
        <Banner tone="warn" action={<a href={`${userPath(user)}/edit`}>Change the address</a>}>
          Mail to {user.email} has bounced.
        </Banner>
      )}
    </>
  );
}
