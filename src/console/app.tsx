import { Hono } from 'hono';
import { HTTPException } from 'hono/http-exception';
import type { ContentfulStatusCode } from 'hono/utils/http-status';
import { asRefusal, HttpRefusal } from '../api/answer.ts';
import { closeSession, sessionIdOf } from '../registry/admins/sessions.ts';
import { readAsset } from '../runtime/assets.ts';
import { sentence } from '../text/words.ts';
import { sessionToken, setSession } from './access/cookies.ts';
import { readForm, refuseCrossSite, requireListedAddress, requireSession, securityHeaders } from './access/guards.ts';
import { ownAccountRoutes } from './access/own-account.tsx';
import { allow, mayOpen, permissionsOf } from './access/permissions.ts';
import { answerRepeats } from './access/repeats.ts';
import { signInRoutes } from './access/sign-in.tsx';
import { explorerRoutes } from './api/explorer.tsx';
import { requestLogRoutes } from './api/requests.tsx';
import type { ConsoleContext, ConsoleServices, Env, Routes } from './context.ts';
import { backupRoutes } from './data/backups.tsx';
import { importRoutes, MAX_UPLOAD_BYTES } from './data/import.tsx';
import { deviceRoutes } from './devices.tsx';
import { firstStepsRoutes } from './first-steps.tsx';
import { licenseRoutes } from './licenses/routes.ts';
import { mailRoutes } from './mail/queue.tsx';
import { templateRoutes } from './mail/templates.tsx';
import { operationRoutes } from './operation-page.tsx';
import { overviewRoutes } from './overview.tsx';
import { reportRoutes } from './reports/routes.tsx';
import { searchRoutes } from './search.tsx';
import { accountRoutes } from './system/accounts.tsx';
import { activityRoutes } from './system/activity.tsx';
import { reloadRoutes } from './system/reload.tsx';
import { settingsRoutes } from './system/settings.tsx';
import { Page, SignedOutPage } from './ui/layout.tsx';
import { show } from './ui/render.tsx';
import { bulkJobRoutes } from './users/bulk-progress.tsx';
import { userRoutes } from './users/routes.ts';

const ASSET_TYPES = { 'console.css': 'text/css', 'console.js': 'text/javascript', 'icon.svg': 'image/svg+xml' };

/** All that is behind the sign-in. */
export const screens: Routes = new Hono<Env>()
  .basePath('/admin')
  .post('/logout', allow('viewer'), signOut)
  .route('/', overviewRoutes)
  .route('/users', userRoutes)
  .route('/licenses', licenseRoutes)
  .route('/devices', deviceRoutes)
  .route('/reports', reportRoutes)
  .route('/first-steps', firstStepsRoutes)
  .route('/system/settings', reloadRoutes)
  .route('/search', searchRoutes)
  .route('/bulk', bulkJobRoutes)
  .route('/account', ownAccountRoutes)
  .route('/system/accounts', accountRoutes)
  .route('/mail/templates', templateRoutes)
  .route('/mail', mailRoutes)
  .route('/api/requests', requestLogRoutes)
  .route('/api', explorerRoutes)
  .route('/data/import', importRoutes)
  .route('/data', backupRoutes)
  .route('/system', settingsRoutes)
  .route('/system', activityRoutes)
  .route('/jobs', operationRoutes);

export function createConsole(services: ConsoleServices): Routes {
  const app = new Hono<Env>({ strict: false });
  const mayUse = permissionsOf(screens);
  app.use((c, next) => {
    c.set('services', services);
    c.set('registry', services.registry);
    c.set('mayUse', mayUse);
    return next();
  });
  app.use(securityHeaders, requireListedAddress, refuseCrossSite);
  for (const [name, type] of Object.entries(ASSET_TYPES)) {
    const content = readAsset(`src/console/assets/${name}`);
    app.get(`/admin/assets/${name}`, (c) =>
      c.body(content, 200, { 'Content-Type': `${type}; charset=utf-8`, 'Cache-Control': 'max-age=3600' }),
    );
  }
  app.route('/admin', signInRoutes);

  app.use(requireSession, readForm(formLimit), answerRepeats());
  app.route('/', screens);

  app.notFound((c) => showError(new HTTPException(404), c));
  app.onError(showError);
  return app;
}

/** Only who may import can make the server read a large file. */
function formLimit(c: ConsoleContext): number {
  return c.req.path === '/admin/data/import' && mayOpen(c, c.req.path, 'POST') ? MAX_UPLOAD_BYTES : 1024 * 1024;
}

async function signOut(c: ConsoleContext): Promise<Response> {
  const { registry, admin } = c.var;
  await registry.db.write(() => closeSession(registry, admin, sessionIdOf(sessionToken(c))));
  setSession(c, undefined);
  return c.redirect('/admin/login', 303);
}

function showError(error: Error, c: ConsoleContext): Response | Promise<Response> {
  const [status, text] = describe(error, c);
  const Frame = c.var.admin ? Page : SignedOutPage;
  const page = (
    <Frame title={status === 404 ? 'Not found' : status >= 500 ? 'Something went wrong' : 'That did not work'}>
      <p>{text}</p>
      <p>
        <a href="/admin">{c.var.admin ? 'Go to the overview' : 'Go to the sign-in'}</a>
      </p>
    </Frame>
  );
  return show(c, page, status as ContentfulStatusCode);
}

function describe(error: Error, c: ConsoleContext): [status: number, text: string] {
  if (error instanceof HTTPException)
    return [error.status, error.message || 'There is nothing at this address. It may have been removed.'];
  const refusal = asRefusal(error, c.var.services.log);
  return [
    refusal instanceof HttpRefusal ? refusal.status : refusal.reason === 'accessDenied' ? 403 : 400,
    sentence(refusal.message),
  ];
}
