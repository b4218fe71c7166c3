import { Hono } from 'hono';
import { HTTPException } from 'hono/http-exception';
import {
  type Admin,
  addAdmin,
  adminByName,
  authenticate,
  hasAdmins,
  hashAdminPassword,
} from '../../registry/admins/accounts.ts';
import { proveCode } from '../../registry/admins/second-factor.ts';
import { adminOfSession, closeSession, openSession, sessionIdOf } from '../../registry/admins/sessions.ts';
import { Refusal } from '../../registry/refusal.ts';
import { isSameSecret } from '../../registry/secrets/random.ts';
import { addressOf, type ConsoleContext, type Env, type Routes, withQuery } from '../context.ts';
import { Input, NewPassword, newPasswordIn, PostForm } from '../ui/forms.tsx';
import { SignedOutPage } from '../ui/layout.tsx';
import { type Markup, show, showRefusal } from '../ui/render.tsx';
import { redirectWith, sessionToken, setSession } from './cookies.ts';
import { readForm } from './guards.ts';

const smallForm = readForm(() => 16 * 1024);

/** The only pages that need no session. */
export const signInRoutes: Routes = new Hono<Env>()
  .get('/login', (c) => show(c, loginPage(c)))
  .post('/login', smallForm, (c) => signIn(c).catch((error) => showFailedSignIn(c, error, loginPage(c))))
  .get('/login/code', (c) => (awaitedAdmin(c) ? show(c, codePage()) : c.redirect('/admin/login', 303)))
  .post('/login/code', smallForm, (c) => enterCode(c).catch((error) => showFailedSignIn(c, error, codePage())))
  .get('/setup', (c) => show(requireTicket(c), setupPage()))
  .post('/setup', smallForm, (c) => setUp(requireTicket(c)).catch((error) => showRefusal(c, error, setupPage())))
  .get('/demo', async (c) => {
    const { registry, services } = c.var;
    if (!services.demoToken || !isSameSecret(c.req.query('token') ?? '', services.demoToken))
      throw new HTTPException(404);
    // Made on first use, so that a sandbox is empty until then.
    const passwordHash = await hashAdminPassword(services.demoToken);
    const admin = (): Admin =>
      adminByName(registry.db, 'demo') ?? addAdmin(registry, 'sandbox', { name: 'demo' }, passwordHash);
    setSession(c, await registry.db.write(() => openSession(registry, admin(), originOf(c))));
    return c.redirect('/admin', 303);
  });

async function signIn(c: ConsoleContext): Promise<Response> {
  const { registry, form } = c.var;
  const admin = await authenticate(registry, form('name'), form('password'), addressOf(c));
  const awaitsCode = admin.totpSecret !== null;
  setSession(c, await registry.db.write(() => openSession(registry, admin, originOf(c), awaitsCode)));
  return awaitsCode ? c.redirect(withQuery(c, {}, '/admin/login/code'), 303) : goOn(c);
}

const awaitedAdmin = (c: ConsoleContext): Admin | undefined => adminOfSession(c.var.registry, sessionToken(c), true);

async function enterCode(c: ConsoleContext): Promise<Response> {
  const { registry, form } = c.var;
  const admin = awaitedAdmin(c);
  if (!admin) return redirectWith(c, '/admin/login', 'That took too long. Sign in again.', 'bad');
  const useCode = await proveCode(registry, admin, form('code'));
  const token = await registry.db.write(() => {
    useCode();
    closeSession(registry, admin, sessionIdOf(sessionToken(c)));
    return openSession(registry, admin, originOf(c));
  });
  setSession(c, token);
  return goOn(c);
}

export function originOf(c: ConsoleContext): { address: string; browser: string } {
  return { address: addressOf(c), browser: (c.req.header('user-agent') ?? '').slice(0, 200) };
}

/** docs/security.md has a filter for this line. A name that is no account's is left out: it may be a password. */
function showFailedSignIn(c: ConsoleContext, error: unknown, page: Markup): Response | Promise<Response> {
  const { registry, services, form } = c.var;
  if (error instanceof Refusal) {
    const account = (adminByName(registry.db, form('name')) ?? awaitedAdmin(c))?.name;
    services.log.warn({ address: addressOf(c), account, cause: error.message }, 'Console sign-in failed');
  }
  return showRefusal(c, error, page);
}

function goOn(c: ConsoleContext): Response {
  const next = c.req.query('next') ?? '';
  return c.redirect(/^\/admin\/[\w/.?&=%+*~-]*$/.test(next) && !next.includes('..') ? next : '/admin', 303);
}

function requireTicket(c: ConsoleContext): ConsoleContext {
  if (c.var.services.setupTicket.admits(c.req.query('token') ?? '')) return c;
  throw new HTTPException(403, {
    message:
      'This link has been used or has expired. Sign in, or make an account on the server with "tdrs admin add NAME".',
  });
}

async function setUp(c: ConsoleContext): Promise<Response> {
  const { registry, form, services } = c.var;
  const passwordHash = await hashAdminPassword(newPasswordIn(form));
  const session = await registry.db.write(() => {
    requireTicket(c);
    return openSession(registry, addAdmin(registry, 'setup link', { name: form('name') }, passwordHash), originOf(c));
  });
  services.setupTicket.spend();
  setSession(c, session);
  return redirectWith(c, '/admin', 'Your account is ready.');
}

function loginPage(c: ConsoleContext): Markup {
  return (
    <SignedOutPage title="Sign in">
      <PostForm>
        <Input name="name" label="Name" autocomplete="username" required autofocus />
        <Input name="password" label="Password" type="password" autocomplete="current-password" required />
        <button type="submit" class="primary">
          Sign in
        </button>
      </PostForm>
      {hasAdmins(c.var.registry.db) ? (
        <p class="hint">
          Locked out? Run <code>tdrs admin password NAME</code> on the server.
        </p>
      ) : (
        <p class="hint">
          There is no account yet. Open the link that <code>tdrs serve</code> printed, or run{' '}
          <code>tdrs admin add NAME</code>.
        </p>
      )}
    </SignedOutPage>
  );
}

function codePage(): Markup {
  return (
    <SignedOutPage title="Enter your code">
      <PostForm>
        <Input
          name="code"
          label="Code"
          hint="From your authenticator app, or one of your recovery codes."
          autocomplete="one-time-code"
          isFresh
          required
          autofocus
        />
        <button type="submit" class="primary">
          Sign in
        </button>
      </PostForm>
      <p class="hint">
        Lost both? Run <code>tdrs admin reset-second-factor NAME</code> on the server.
      </p>
    </SignedOutPage>
  );
}

function setupPage(): Markup {
  return (
    <SignedOutPage title="Create the first admin">
      <PostForm>
        <Input name="name" label="Name" autocomplete="username" required autofocus />
        <NewPassword />
        <button type="submit" class="primary">
          Create account
        </button>
      </PostForm>
    </SignedOutPage>
  );
}
