import { Hono } from 'hono';
import { HTTPException } from 'hono/http-exception';
import {
  type Admin,
  addAdmin,
  adminByName,
  authenticate,
  hasAdmins,
  hashAdminPassword,
  MIN_ADMIN_PASSWORD,
} from '../../registry/admins/accounts.ts';
import { openSession } from '../../registry/admins/sessions.ts';
import { Refusal } from '../../registry/refusal.ts';
import { isSameSecret } from '../../registry/secrets/random.ts';
import { addressOf, type Env, type Routes, type Visit } from '../context.ts';
import { Input, PostForm } from '../ui/forms.tsx';
import { Doorway } from '../ui/layout.tsx';
import { type Markup, show, showRefusal } from '../ui/render.tsx';
import { redirectWith, setSession } from './cookies.ts';
import { readForm } from './guards.ts';

const smallForm = readForm(() => 16 * 1024);

/** The only pages that need no session. */
export const signInRoutes: Routes = new Hono<Env>()
  .get('/login', (c) => show(c, loginPage(c)))
  .post('/login', smallForm, (c) => signIn(c).catch((error) => showRefusal(c, error, loginPage(c))))
  .get('/setup', (c) => show(requireTicket(c), setupPage()))
  .post('/setup', smallForm, (c) => setUp(requireTicket(c)).catch((error) => showRefusal(c, error, setupPage())))
  .get('/demo', async (c) => {
    const { registry, services } = c.var;
    if (!services.demoToken || !isSameSecret(c.req.query('token') ?? '', services.demoToken))
      throw new HTTPException(404);
    // Made on first use, so that a sandbox is empty until then.
    const passwordHash = await hashAdminPassword(services.demoToken);
    const admin = (): Admin => adminByName(registry.db, 'demo') ?? addAdmin(registry, 'sandbox', 'demo', passwordHash);
    setSession(c, await registry.db.write(() => openSession(registry, admin())));
    return c.redirect('/admin', 303);
  });

async function signIn(c: Visit): Promise<Response> {
  const { registry, form } = c.var;
  const admin = await authenticate(registry, form('name'), form('password'), addressOf(c));
  setSession(c, await registry.db.write(() => openSession(registry, admin)));
  const next = c.req.query('next') ?? '';
  return c.redirect(/^\/admin\/[\w/.?&=%+*~-]*$/.test(next) && !next.includes('..') ? next : '/admin', 303);
}

function requireTicket(c: Visit): Visit {
  if (c.var.services.setupTicket.admits(c.req.query('token') ?? '')) return c;
  throw new HTTPException(403, {
    message:
      'This link has been used or has expired. Sign in, or make an account on the server with "tdrs admin add NAME".',
  });
}

async function setUp(c: Visit): Promise<Response> {
  const { registry, form, services } = c.var;
  if (form('repeat') !== form('password')) throw new Refusal('invalidRequest', 'the two passwords differ');
  const passwordHash = await hashAdminPassword(form('password'));
  const session = await registry.db.write(() => {
    requireTicket(c);
    return openSession(registry, addAdmin(registry, 'setup link', form('name'), passwordHash));
  });
  services.setupTicket.spend();
  setSession(c, session);
  return redirectWith(c, '/admin', 'Your account is ready.');
}

function loginPage(c: Visit): Markup {
  return (
    <Doorway title="Sign in">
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
    </Doorway>
  );
}

function setupPage(): Markup {
  return (
    <Doorway title="Create the first admin">
      <PostForm>
        <Input name="name" label="Name" autocomplete="username" required autofocus />
        <Input
          name="password"
          label="Password"
          type="password"
          autocomplete="new-password"
          hint={`At least ${MIN_ADMIN_PASSWORD} characters.`}
          required
        />
        <Input name="repeat" label="Password again" type="password" autocomplete="new-password" required />
        <button type="submit" class="primary">
          Create account
        </button>
      </PostForm>
    </Doorway>
  );
}
