import { setTimeout as sleep } from 'node:timers/promises';
import { Hono } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { actorOf } from '../../registry/admins/accounts.ts';
import {
  abandonBulkJob,
  type BulkJob,
  bulkJobById,
  isFinished,
  skipListing,
  skipsOf,
  targetsOf,
  unfinishedBulkJobs,
} from '../../registry/bulk/jobs.ts';
import { beginUndo } from '../../registry/bulk/undo.ts';
import { Refusal } from '../../registry/refusal.ts';
import { fetchPage } from '../../registry/reports/listing.ts';
import { userById } from '../../registry/users/user.ts';
import { SECOND } from '../../runtime/time.ts';
import { grouped, sentence } from '../../text/words.ts';
import { redirectWith } from '../access/cookies.ts';
import { allow } from '../access/permissions.ts';
import { type ConsoleContext, type Env, idIn, maySee, type Routes, windowOf } from '../context.ts';
import { sendList } from '../downloads.ts';
import { PostButton } from '../ui/forms.tsx';
import { Page } from '../ui/layout.tsx';
import { Banner, Card, UserLink } from '../ui/parts.tsx';
import { type Markup, show, useView } from '../ui/render.tsx';
import { ListCard, Table } from '../ui/table.tsx';
import { bulkTitle } from './bulk-forms.tsx';
import { adminOf, UndoOffers } from './undo.tsx';

const jobPath = ({ id }: BulkJob): string => `/admin/bulk/${id}`;
const progressOf = ({ done, skipped, total }: BulkJob): string => `${grouped(done + skipped)} of ${grouped(total)}`;

export const bulkJobRoutes: Routes = new Hono<Env>()
  .get('/:id', allow('viewer'), async (c) => {
    // Most are done in a moment, and then need no second look.
    await Promise.race([c.var.services.bulk.ending(jobIn(c).id), sleep(SECOND, undefined, { ref: false })]);
    const job = jobIn(c);
    const isRunning = !isFinished(job) && c.var.services.bulk.ending(job.id) !== undefined;
    if (isRunning) c.header('Refresh', '1');
    return show(c, jobPage(c, job, isRunning));
  })
  .post('/:id/resume', allow('support'), (c) => {
    const job = jobIn(c);
    c.var.services.bulk.resume(job.id, actorOf(c.var.admin));
    return c.redirect(jobPath(job), 303);
  })
  .post('/:id/stop', allow('support'), async (c) => {
    await c.var.services.bulk.stop(jobIn(c).id);
    return c.redirect(jobPath(jobIn(c)), 303);
  })
  .post('/:id/forget', allow('support'), async (c) => {
    const { registry } = c.var;
    await registry.db.write(() => abandonBulkJob(registry, jobIn(c)));
    return redirectWith(c, '/admin/users', 'The rest of the users stay as they are.');
  })
  .post('/:id/undo', allow('support'), undo)
  .get('/:id/skipped', allow('viewer'), showSkipped)
  .get('/:id/skipped/download', allow('viewer'), (c) => sendList(c, 'skipped', skipListing(jobIn(c))));

async function undo(c: ConsoleContext): Promise<Response> {
  const { registry, services } = c.var;
  const [job, admin] = [jobIn(c), adminOf(c)];
  try {
    const id = await registry.db.write(() => beginUndo(registry, admin, job.id));
    services.bulk.resume(id, admin.actor);
    if (job.total > 1) return c.redirect(`/admin/bulk/${id}`, 303);
    await services.bulk.ending(id);
    return bulkJobById(registry.db, id)?.done
      ? redirectWith(c, `/admin/users/${targetsOf(registry.db, id)[0]}`, 'That is undone.')
      : c.redirect(`/admin/bulk/${id}`, 303);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return redirectWith(c, jobPath(job), sentence(error.message), 'bad');
  }
}

async function showSkipped(c: ConsoleContext): Promise<Response> {
  const job = jobIn(c);
  const skips = await fetchPage(c.var.registry.db, skipListing(job), windowOf(c));
  return show(
    c,
    <Page title="Skipped" parent={[bulkTitle(job.action, job.total), jobPath(job)]}>
      <ListCard page={skips} noun="user">
        <Table
          rows={skips.rows}
          columns={[
            {
              head: 'Who',
              cell: ({ id, username, provider }) => <UserLink id={id} name={username} provider={provider} />,
            },
            { head: 'Why', cell: ({ reason }) => sentence(reason) },
          ]}
        />
      </ListCard>
    </Page>,
  );
}

function jobIn(c: ConsoleContext): BulkJob {
  const job = bulkJobById(c.var.registry.db, idIn(c.req.param('id')));
  if (!job || !maySee(c, job.provider)) throw new HTTPException(404);
  return job;
}

export function UnfinishedBulkJobs(): Markup {
  const { c } = useView();
  return (
    <>
      {unfinishedBulkJobs(c.var.registry.db)
        .filter(({ provider }) => maySee(c, provider))
        .map((job) => (
          <Banner tone="warn" action={<a href={jobPath(job)}>See how far it came</a>}>
            “{bulkTitle(job.action, job.total)}” {c.var.services.bulk.ending(job.id) ? 'is at' : 'stopped after'}{' '}
            {progressOf(job)}.
          </Banner>
        ))}
    </>
  );
}

function jobPage(c: ConsoleContext, job: BulkJob, isRunning: boolean): Markup {
  const { db } = c.var.registry;
  const outcome = `${grouped(job.done)} done, and ${grouped(job.skipped)} skipped.`;
  const button = (action: string, label: string): Markup => (
    <PostButton action={`${jobPath(job)}/${action}`}>{label}</PostButton>
  );
  const names = (ids: number[]): Markup[] =>
    ids.map((id, index) => {
      const user = userById(db, id);
      return (
        <>
          {index > 0 && ', '}
          <UserLink id={id} name={user?.username ?? null} provider={user?.provider ?? null} />
        </>
      );
    });
  return (
    <Page title={bulkTitle(job.action, job.total)} parent={['Users', '/admin/users']}>
      {isFinished(job) ? (
        <Banner tone={job.skipped > 0 ? 'warn' : 'good'}>Finished: {outcome}</Banner>
      ) : isRunning ? (
        <Banner tone="plain" action={button('stop', 'Stop')}>
          At {progressOf(job)}. It goes on if you leave this page.
          <progress value={job.done + job.skipped} max={job.total} aria-label="Progress" />
        </Banner>
      ) : (
        <Banner tone="bad" action={[button('resume', 'Go on'), button('forget', 'Leave the rest')]}>
          It stopped after {progressOf(job)}: {outcome} The rest are unchanged.
        </Banner>
      )}
      <UndoOffers jobId={job.id} />
      {job.skipped > 0 && !isRunning && (
        <Card title="Skipped" aside={<a href={`${jobPath(job)}/skipped`}>See each of them</a>}>
          <Table
            rows={skipsOf(db, job)}
            columns={[
              { head: 'Why', cell: ({ reason }) => sentence(reason) },
              { head: 'Users', cell: ({ count }) => grouped(count), look: 'fit' },
              { head: 'Who', cell: ({ userIds, count }) => [names(userIds), count > userIds.length && ' and others'] },
            ]}
          />
        </Card>
      )}
    </Page>
  );
}
