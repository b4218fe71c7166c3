import { setTimeout as sleep } from 'node:timers/promises';
import { Hono } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { SECOND } from '../runtime/time.ts';
import { allow } from './access/permissions.ts';
import type { ConsoleContext, Env, Respond, Routes } from './context.ts';
import type { Operation, Work } from './operations.ts';
import { Page } from './ui/layout.tsx';
import { Card, LinkButton } from './ui/parts.tsx';
import { type Markup, show } from './ui/render.tsx';

/** Quick work is answered directly. */
const DIRECT_WAIT = 3 * SECOND;

export async function runOperation(
  c: ConsoleContext,
  about: Pick<Operation<Respond>, 'title' | 'isDownload'>,
  work: Work<Respond>,
): Promise<Response> {
  const { token, done, cleanUp } = c.var.services.operations.start({ ...about, session: c.var.formToken }, work);
  const isQuick = await Promise.race([Promise.allSettled([done]), sleep(DIRECT_WAIT, false, { ref: false })]);
  if (!isQuick) return c.redirect(`/admin/jobs/${token}`, 303);
  return done.then((respond) => respond(c)).finally(() => cleanUp.dispose());
}

export const operationRoutes: Routes = new Hono<Env>().get('/:token', allow('viewer'), async (c) => {
  const operation = c.var.services.operations.find(c.req.param('token'), c.var.formToken);
  if (!operation) {
    const message =
      'This work is no longer known: it ended long ago, or the server was restarted. An export is also deleted after its download, and when a user is removed.';
    throw new HTTPException(404, { message });
  }
  const { isDone, isDownload, done, cleanUp } = operation;
  if (!isDone) c.header('Refresh', '2');
  if (!isDone || (isDownload && !c.req.query('download'))) return show(c, operationPage(operation, c.req.path));
  // Only after a whole download, so that one that breaks off can be tried again.
  if (isDownload && c.req.method === 'GET') c.env.outgoing.once('finish', () => cleanUp.dispose());
  return (await done)(c);
});

function operationPage({ title, doing, isDone }: Operation<Respond>, path: string): Markup {
  return (
    <Page title={title}>
      <Card padded>
        <div class="stack">
          <p role="status">{isDone ? 'The file is ready.' : `${doing}…`}</p>
          {!isDone && <p class="hint">The work goes on if you leave this page.</p>}
          <div class="actions">
            {isDone ? (
              <LinkButton look="primary" href={`${path}?download=1`}>
                Download
              </LinkButton>
            ) : (
              <LinkButton href={path}>Look again</LinkButton>
            )}
          </div>
        </div>
      </Card>
    </Page>
  );
}
