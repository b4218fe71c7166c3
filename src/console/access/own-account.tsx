// What every admin can do about their own account: its password, second factor and sessions.

import { Hono } from 'hono';
import { encode } from 'uqr';
import { actorOf } from '../../registry/admins/accounts.ts';
import {
  addSecondFactor,
  isTotpSecret,
  newTotpSecret,
  recoveryCodesLeft,
  totpLink,
} from '../../registry/admins/second-factor.ts';
import { closeSession, SESSION_LIFETIME, sessionIdOf, sessionsOf } from '../../registry/admins/sessions.ts';
import { counted } from '../../text/words.ts';
import { addActions } from '../actions.tsx';
import { type ConsoleContext, chosenScope, type Env, type Routes } from '../context.ts';
import { Input, PostButton, PostForm } from '../ui/forms.tsx';
import { Page } from '../ui/layout.tsx';
import { Badge, Banner, Card, CodeBlock, Facts, LinkButton, Time } from '../ui/parts.tsx';
import { type Markup, show, showRefusal } from '../ui/render.tsx';
import { Table } from '../ui/table.tsx';
import { redirectWith, sessionToken } from './cookies.ts';
import { passwordAction, secondFactorAction } from './credentials.tsx';
import { ENROLMENT_PAGE } from './guards.ts';
import { allow } from './permissions.ts';

const HOME = '/admin/account';

export const ownAccountRoutes: Routes = new Hono<Env>()
  .get('/', allow('viewer'), (c) => show(c, accountPage(c)))
  .get('/second-factor', allow('viewer'), (c) =>
    c.var.admin.totpSecret ? c.redirect(HOME, 303) : show(c, enrolmentPage(c, newTotpSecret())),
  )
  .post('/second-factor', allow('viewer'), (c) =>
    enrol(c).catch((error) => showRefusal(c, error, enrolmentPage(c, secretIn(c)))),
  )
  .post('/end-session', allow('viewer'), async (c) => {
    const { registry, admin } = c.var;
    await registry.db.write(() => closeSession(registry, admin, c.req.query('session') ?? ''));
    return redirectWith(c, HOME, 'The session is ended.');
  });

addActions(
  ownAccountRoutes,
  '',
  { need: 'viewer', load: (c) => c.var.admin, scope: chosenScope, home: () => ['Your account', HOME] },
  { password: passwordAction, 'remove-second-factor': secondFactorAction },
);

function secretIn(c: ConsoleContext): string {
  return isTotpSecret(c.var.form('secret')) ? c.var.form('secret') : newTotpSecret();
}

async function enrol(c: ConsoleContext): Promise<Response> {
  const { registry, admin, form } = c.var;
  const codes = await registry.db.write(() => {
    // The others were opened with the password alone.
    for (const { id } of sessionsOf(registry, admin))
      if (id !== sessionIdOf(sessionToken(c))) closeSession(registry, admin, id);
    return addSecondFactor(registry, actorOf(admin), admin, form('secret'), form('code'));
  });
  c.set('hasActed', true);
  return show(
    c,
    <Page
      title="Your recovery codes"
      actions={
        <LinkButton href="/admin" look="primary">
          I have saved them
        </LinkButton>
      }
    >
      <Banner tone="good">
        Your second factor is set up. Keep these codes away from your phone: each signs you in once without it. They are
        not shown again.
      </Banner>
      <CodeBlock title="Recovery codes">{codes.join('\n')}</CodeBlock>
    </Page>,
  );
}

function QrCode({ text }: { text: string }): Markup {
  const { size, data } = encode(text, { ecc: 'M', border: 4 });
  const squares = data.flatMap((row, y) => row.map((isDark, x) => (isDark ? `M${x} ${y}h1v1h-1z` : '')));
  return (
    <svg class="qr" viewBox={`0 0 ${size} ${size}`} role="img" aria-label="A QR code for your authenticator app">
      <path d={squares.join('')} />
    </svg>
  );
}

function enrolmentPage(c: ConsoleContext, secret: string): Markup {
  const { registry, admin } = c.var;
  return (
    <Page title="Set up a second factor">
      {registry.config.console.require_second_factor && (
        <Banner tone="warn">On this server, every account needs a second factor.</Banner>
      )}
      <div class="card padded narrow">
        <PostForm>
          <p>Scan this with an authenticator app, or type in the key. Then enter the code that the app shows.</p>
          <QrCode text={totpLink(registry, admin, secret, new URL(c.req.url))} />
          <p>
            Key: <code>{secret}</code>
          </p>
          <input type="hidden" name="secret" value={secret} />
          <Input name="code" label="Code" inputmode="numeric" autocomplete="one-time-code" isFresh required />
          <div class="actions">
            <button type="submit" class="primary">
              Set up
            </button>
          </div>
        </PostForm>
      </div>
    </Page>
  );
}

function accountPage(c: ConsoleContext): Markup {
  const { registry, admin } = c.var;
  const actions = [
    <LinkButton href={`${HOME}/password`}>Change your password</LinkButton>,
    admin.totpSecret ? (
      <LinkButton href={`${HOME}/remove-second-factor`}>Remove the second factor</LinkButton>
    ) : (
      <LinkButton href={ENROLMENT_PAGE} look="primary">
        Set up a second factor
      </LinkButton>
    ),
  ];
  const codesLeft = `${counted(recoveryCodesLeft(registry, admin), 'recovery code')} left`;
  return (
    <Page title="Your account" actions={actions}>
      <Card padded>
        <Facts
          facts={[
            ['Name', admin.name],
            ['Role', admin.role],
            ['Sees', admin.provider ?? 'All providers'],
            ['Second factor', admin.totpSecret ? `Yes; ${codesLeft}` : 'None'],
          ]}
        />
      </Card>
      <Card title="Sessions">
        <Table
          rows={sessionsOf(registry, admin)}
          columns={[
            {
              head: 'From',
              cell: ({ address, browser }) => (
                <>
                  {address || 'Unknown'}
                  <small>{browser}</small>
                </>
              ),
            },
            { head: 'Signed in (UTC)', cell: ({ expiresAt }) => <Time at={expiresAt - SESSION_LIFETIME} /> },
            {
              head: 'Actions',
              look: 'end',
              cell: ({ id }) =>
                id === sessionIdOf(sessionToken(c)) ? (
                  <Badge>This one</Badge>
                ) : (
                  <PostButton look="small" action={`${HOME}/end-session?session=${id}`}>
                    End
                  </PostButton>
                ),
            },
          ]}
        />
      </Card>
    </Page>
  );
}
