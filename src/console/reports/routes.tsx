import { Hono } from 'hono';
import { monthAfter } from '../../registry/days.ts';
import { monthsClosedAhead, openMonthOf, reopenMonths } from '../../registry/months/closing.ts';
import { countedMonths, countsOf, csvOfMonths, gapsIn } from '../../registry/months/report.ts';
import { Refusal } from '../../registry/refusal.ts';
import { isoDay, isoMonth } from '../../runtime/time.ts';
import { firstOf } from '../../text/words.ts';
import { allow } from '../access/permissions.ts';
import { addActions, simple } from '../actions.tsx';
import { type ConsoleContext, chosenScope, type Env, type Routes, windowOf } from '../context.ts';
import { sendQueries } from '../downloads.ts';
import { Input } from '../ui/forms.tsx';
import { show } from '../ui/render.tsx';
import { ReportPage } from './page.tsx';
import { monthIn, monthName } from './parts.tsx';

/** The chosen month, and the eleven before it. */
function yearIn(c: ConsoleContext): string[] {
  const last = monthIn(c) || isoMonth(c.var.registry.now());
  return Array.from({ length: 12 }, (_, index) => monthAfter(last, index - 11));
}

export const reportRoutes: Routes = new Hono<Env>()
  .get('/', allow('viewer'), async (c) => {
    const { registry } = c.var;
    const [months, { provider }] = [yearIn(c), windowOf(c)];
    const [counted, counts] = [await countedMonths(registry), await countsOf(registry, months, provider)];
    const month = months.at(-1) as string;
    const report = { month, months, provider, counted, counts, gaps: gapsIn(registry, month) };
    return show(c, <ReportPage {...report} />);
  })
  .get('/download', allow('viewer'), async (c) => {
    const months = yearIn(c).slice(c.req.query('months') === '12' ? 0 : -1);
    return sendQueries(c, 'report', await csvOfMonths(c.var.registry, months, windowOf(c).provider));
  });

addActions(
  reportRoutes,
  '',
  {
    need: 'owner of the whole server',
    load: () => undefined,
    scope: chosenScope,
    home: () => ['Reports', '/admin/reports'],
  },
  {
    reopen: {
      shown: (_, { var: { registry } }) => [openMonthOf(registry), isoMonth(registry.now())],
      ask: (_, { var: { registry } }) => {
        const months = monthsClosedAhead(registry).map(monthName);
        return {
          title: 'Open the months again?',
          text: `Do this only if the server's clock is right now. It deletes the stored figures of ${firstOf(months, 24) || 'no month'}. What was changed in them then counts in the present month.`,
          button: 'Open again',
          isDestructive: true,
          fields: (
            <Input
              name="today"
              label="Look at a calendar, and type today's date"
              hint="As YYYY-MM-DD, in UTC."
              required
            />
          ),
        };
      },
      run: simple((scope, _, { var: { form } }) => {
        if (form('today').trim() !== isoDay(scope.now()))
          throw new Refusal(
            'invalidRequest',
            "that is not the date of the server's clock, so nothing was done; correct the clock first",
          );
        reopenMonths(scope, scope.actor);
      }, 'Changes count in the present month.'),
    },
  },
);
