import { Hono } from 'hono';
import { monthAfter } from '../../registry/days.ts';
import { openMonthOf, reopenMonths } from '../../registry/months/closing.ts';
import { countedMonths, countsOf, csvOfMonths, gapsIn } from '../../registry/months/report.ts';
import { isoMonth } from '../../runtime/time.ts';
import { allow } from '../access/permissions.ts';
import { addActions, simple } from '../actions.tsx';
import { type ConsoleContext, chosenScope, type Env, type Routes, windowOf } from '../context.ts';
import { sendQueries } from '../downloads.ts';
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
      ask: (_, { var: { registry } }) => ({
        title: 'Open the months again?',
        text: `Do this only if the clock is right now, and it is ${monthName(isoMonth(registry.now()))}. The stored figures of this month and all later ones are deleted. What was changed while the clock was ahead counts in this month.`,
        button: 'Open again',
        isDestructive: true,
      }),
      run: simple((scope) => reopenMonths(scope, scope.actor), 'Changes count in the present month.'),
    },
  },
);
