// What the report shares with the lists that its figures link to.

import { featureText } from '../../registry/licenses/terms.ts';
import { type Figure, isLicenseFigure, type LicenseFigure, OUTLOOK_DAYS } from '../../registry/months/figures.ts';
import { type Counted, idsBehind } from '../../registry/months/report.ts';
import { Refusal } from '../../registry/refusal.ts';
import { present } from '../../text/words.ts';
import { type ConsoleContext, idIn, queryText, windowOf } from '../context.ts';
import { TYPE_LABELS } from '../licenses/parts.tsx';
import { Banner } from '../ui/parts.tsx';
import { type Markup, useView } from '../ui/render.tsx';

export const FIGURE_LABELS: Record<Figure, string> = {
  paid: 'Paid licences',
  new: 'New',
  renewed: 'Renewed',
  enlarged: 'Enlarged',
  reduced: 'Reduced',
  resumed: 'Back in force',
  lapsed: 'Lapsed',
  cancelled: 'Cancelled',
  ending: `Ending in ${OUTLOOK_DAYS} days`,
  users: 'Users',
  devices: 'Active devices',
};

export const FIGURE_PARAMETERS: string[] = ['month', 'figure', 'product', 'type', 'features'];

const MONTHS = 'January February March April May June July August September October November December'.split(' ');

export const monthName = (month: string): string => `${MONTHS[Number(month.slice(5)) - 1]} ${month.slice(0, 4)}`;

/** YYYY-MM, or empty. */
export function monthIn(c: ConsoleContext): string {
  const month = queryText(c, 'month');
  if (/^([1-9]\d{3}-(0[1-9]|1[0-2]))?$/.test(month)) return month;
  throw new Refusal('dateInvalid', 'a month must be written as YYYY-MM');
}

function termsLabel({ product, type, features }: Pick<Counted, 'product' | 'type' | 'features'>): string {
  return present(
    type !== undefined && TYPE_LABELS[type],
    product && `${product} licence`,
    features !== undefined && `with ${featureText(features) || 'no features'}`,
  ).join(' ');
}

function countedIn(c: ConsoleContext): (Counted & { figure: LicenseFigure }) | undefined {
  const [month, figure] = [monthIn(c), queryText(c, 'figure')];
  if (!month || !isLicenseFigure(figure)) return undefined;
  const [type, features] = ['type', 'features'].map((name) =>
    queryText(c, name) ? idIn(queryText(c, name)) : undefined,
  );
  const product = (queryText(c, 'product') || undefined) as Counted['product'];
  return { month, figure, provider: windowOf(c).provider, product, type, features };
}

export async function licensesBehind(c: ConsoleContext): Promise<number[] | undefined> {
  const counted = countedIn(c);
  return counted && idsBehind(c.var.registry, counted);
}

/** The newest user or device of the month that the address names, if it names one. */
export async function lastIdIn(c: ConsoleContext, figure: 'users' | 'devices'): Promise<number | undefined> {
  const month = monthIn(c);
  return month
    ? ((await idsBehind(c.var.registry, { month, figure, provider: windowOf(c).provider }))[0] ?? 0)
    : undefined;
}

export function pathBehind({ figure, ...counted }: Counted): string {
  const [list, own] = isLicenseFigure(figure)
    ? ['licenses', { figure, sort: figure === 'ending' ? 'end' : null }]
    : [figure, figure === 'devices' ? { from: `${counted.month}-01`, status: 'any' } : {}];
  const entries = Object.entries({ ...counted, ...own }).filter(([, value]) => value !== undefined && value !== null);
  return `/admin/${list}?${new URLSearchParams(entries.map(([name, value]): [string, string] => [name, String(value)]))}`;
}

/** On a list that a figure has led to. */
export function BehindFigure(): Markup | null {
  const { c } = useView();
  const [month, counted] = [monthIn(c), countedIn(c)];
  const name = month && monthName(month);
  const text = {
    '/admin/users': `These users were registered by the end of ${name}, and are still here.`,
    '/admin/devices': `These devices were registered by the end of ${name}, and are still here. tdrs keeps only their last activity, so one that was idle in that month may be among them.`,
    '/admin/licenses':
      counted &&
      `The report for ${name} counts these as “${present(FIGURE_LABELS[counted.figure], termsLabel(counted)).join(': ')}”. They are shown as they are today.`,
  }[c.req.path.replace(/\/$/, '')];
  if (!month || !text) return null;
  const report = `/admin/reports?${new URLSearchParams({ month, provider: queryText(c, 'provider') })}`;
  return (
    <Banner tone="plain" action={[<a href={report}>Back to the report</a>, <a href={c.req.path}>See all</a>]}>
      {text}
    </Banner>
  );
}
