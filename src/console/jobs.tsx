// Work that may take longer than a proxy waits for an answer. It goes on in the background, and a page shows how far it is.
import { setTimeout as sleep } from 'node:timers/promises';
import { Hono } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { randomToken } from '../registry/secrets/random.ts';
import type { Progress } from '../runtime/progress.ts';
import { MINUTE, SECOND } from '../runtime/time.ts';
import { grouped } from '../text/words.ts';
import type { ConsoleContext, Env, Routes } from './context.ts';
import { Page } from './ui/layout.tsx';
import { Card, LinkButton } from './ui/parts.tsx';
import { type Markup, show } from './ui/render.tsx';

/** Answers the request that finds the work done, which need not be the one that began it. */
export type Respond = (c: ConsoleContext) => Response | Promise<Response>;

interface Job {
  title: string;
  session: string;
  /** Its answer is a file, which the browser saves without leaving the page. */
  isDownload?: boolean;
  doing: string;
  respond?: Respond;
}

/** Quick work is answered directly. */
const DIRECT_WAIT = 3 * SECOND;
const RESULT_LIFETIME = 30 * MINUTE;

const jobs = new Map<string, Job>();

/** `cleanUp` is disposed of when the result is forgotten. */
export async function runAsJob(
  c: ConsoleContext,
  { title, isDownload }: Pick<Job, 'title' | 'isDownload'>,
  work: (progress: Progress, cleanUp: DisposableStack) => Promise<Respond>,
): Promise<Response> {
  const job: Job = { title, isDownload, session: c.var.formToken, doing: 'Starting' };
  const cleanUp = new DisposableStack();
  const progress: Progress = (doing, count) => {
    job.doing = count === undefined ? doing : `${doing}: ${grouped(count)}`;
  };
  const done = work(progress, cleanUp).catch(
    (error): Respond =>
      () =>
        Promise.reject(error),
  );
  const respond = await Promise.race([done, sleep(DIRECT_WAIT, undefined, { ref: false })]);
  if (respond) return Promise.resolve(respond(c)).finally(() => cleanUp.dispose());
  const token = randomToken();
  jobs.set(token, job);
  cleanUp.defer(() => jobs.delete(token));
  void done.then((respond) => {
    job.respond = respond;
    setTimeout(() => cleanUp.dispose(), RESULT_LIFETIME).unref();
  });
  return c.redirect(`/admin/jobs/${token}`, 303);
}

export const jobRoutes: Routes = new Hono<Env>().get('/:token', (c) => {
  const job = jobs.get(c.req.param('token'));
  if (job?.session !== c.var.formToken) {
    const message = 'This work is no longer known: it ended long ago, or the server was restarted.';
    throw new HTTPException(404, { message });
  }
  if (job.respond && (!job.isDownload || c.req.query('download'))) return job.respond(c);
  if (!job.respond) c.header('Refresh', '2');
  return show(c, jobPage(job, c.req.path));
});

function jobPage({ title, doing, respond }: Job, path: string): Markup {
  return (
    <Page title={title}>
      <Card padded>
        <div class="stack">
          <p role="status">{respond ? 'The file is ready.' : `${doing}…`}</p>
          {!respond && <p class="hint">The work goes on if you leave this page.</p>}
          <div class="actions">
            {respond ? (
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
