import { actorOf } from '../../registry/admins/accounts.ts';
import type { BulkOptions } from '../../registry/bulk/actions.ts';
import { type BulkJob, type BulkOrder, targetsOf, UNDO_TIME } from '../../registry/bulk/jobs.ts';
import { type Former, hasStepsLeft, whySeatIsFinal, withdrawSeatUndoably } from '../../registry/bulk/steps.ts';
import { offerUndo, undoableJobs } from '../../registry/bulk/undo.ts';
import type { License } from '../../registry/licenses/license.ts';
import { isHeld, seatOn } from '../../registry/licenses/seats.ts';
import type { Scope } from '../../registry/scope.ts';
import { type User, userById } from '../../registry/users/user.ts';
import { isoTime, MINUTE } from '../../runtime/time.ts';
import { counted } from '../../text/words.ts';
import { mayOpen } from '../access/permissions.ts';
import { type ConsoleContext, maySee, scopeFor } from '../context.ts';
import { PostButton } from '../ui/forms.tsx';
import { Banner } from '../ui/parts.tsx';
import { type Markup, useView } from '../ui/render.tsx';

export const UNDOABLE: string = `You can undo this for ${UNDO_TIME / MINUTE} minutes.`;

/** `{}` stands for the users, and `<>` for the job's value or key. */
const DEEDS: Partial<Record<BulkJob['action'], string>> = {
  disable: 'You disabled {}',
  department: 'You changed the department of {}',
  language: 'You changed the language of {}',
  edit: 'You changed the <> of {}',
  'free-seat': 'You took the seat on <> from {}',
};

export function adminOf({ var: { admin } }: ConsoleContext): Omit<BulkOrder, 'action'> {
  return { actor: actorOf(admin), provider: admin.provider };
}

/** In the transaction of a change of one user. */
export function offer(
  c: ConsoleContext,
  action: BulkJob['action'],
  user: User,
  former?: Former,
  options: BulkOptions = {},
): void {
  if (former) offerUndo(c.var.registry, { ...adminOf(c), action }, options, user, former);
}

function whyFinal(c: ConsoleContext, user: User, license: License): string | undefined {
  if (!maySee(c, user.provider)) return "the user is another provider's";
  return whySeatIsFinal(scopeFor(c, user.provider), user, license);
}

export function seatWayBack(c: ConsoleContext, user: User, license: License): string {
  const cause = whyFinal(c, user, license);
  return cause ? `This cannot be undone, because ${cause}.` : UNDOABLE;
}

/** Returns the notice. */
export function freeSeat(scope: Scope, c: ConsoleContext, user: User, license: License): string {
  const isFinal = whyFinal(c, user, license) !== undefined;
  const former = withdrawSeatUndoably(scope, user, license);
  if (!isFinal) offer(c, 'free-seat', user, former, { key: license.key });
  return isHeld(seatOn(scope.db, user, license))
    ? 'The seat stays, because this is their default licence.'
    : 'The seat is free.';
}

interface Concern {
  /** Only what was done to this user alone. */
  userId?: number;
  licenseKey?: string;
  jobId?: number;
  most?: number;
}

export function UndoOffers({ userId, licenseKey, jobId, most }: Concern): Markup {
  const { c } = useView();
  const { registry } = c.var;
  const optionsOf = (job: BulkJob): BulkOptions => JSON.parse(job.options);
  const onlyUserOf = (job: BulkJob): number | undefined =>
    job.total === 1 ? targetsOf(registry.db, job.id)[0] : undefined;
  const concerns = (job: BulkJob): boolean =>
    (!userId || onlyUserOf(job) === userId) &&
    (!licenseKey || optionsOf(job).key === licenseKey) &&
    (!jobId || job.id === jobId);
  const deedOf = (job: BulkJob): string => {
    const user = userById(registry.db, onlyUserOf(job) ?? null);
    const whom = user && maySee(c, user.provider) ? user.username : counted(job.done, 'user');
    const { key, value = '' } = optionsOf(job);
    return (DEEDS[job.action] ?? '').replace(/\{\}|<>/g, (mark) => (mark === '{}' ? whom : (key ?? value)));
  };
  const jobs = mayOpen(c, '/admin/bulk/0/undo', 'POST') ? undoableJobs(registry, adminOf(c)).filter(concerns) : [];
  const offers = jobs.map((job) => ({ job, isOpen: hasStepsLeft(registry.db, job.id) }));
  // A user's or a job's own page says why its offer is gone.
  const shown = offers.filter(({ isOpen }) => isOpen || userId || jobId).slice(0, most);
  const button = ({ id }: BulkJob): Markup => (
    <PostButton look="small" action={`/admin/bulk/${id}/undo`}>
      Undo
    </PostButton>
  );
  return (
    <>
      {shown.map(({ job, isOpen }) => (
        <Banner tone="plain" action={isOpen && button(job)}>
          {deedOf(job)}.{' '}
          {isOpen
            ? `You can undo that until ${isoTime(job.undoUntil ?? 0).slice(11, 16)} UTC.`
            : 'A later command has addressed them, so Undo would skip them.'}
        </Banner>
      ))}
    </>
  );
}
