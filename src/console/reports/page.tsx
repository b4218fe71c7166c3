import { featureText } from '../../registry/licenses/terms.ts';
import { openMonthOf } from '../../registry/months/closing.ts';
import { type Count, type Figure, OUTLOOK_DAYS } from '../../registry/months/figures.ts';
import { stateOfMonth } from '../../registry/months/report.ts';
import { isoDay, isoMonth, isoTime } from '../../runtime/time.ts';
import { counted as countedAs, grouped } from '../../text/words.ts';
import { withQuery } from '../context.ts';
import { TYPE_LABELS } from '../licenses/parts.tsx';
import { type Choice, Filters, ProviderSelect, Select } from '../ui/forms.tsx';
import { Page } from '../ui/layout.tsx';
import { Badge, Banner, Card, Empty, LinkButton } from '../ui/parts.tsx';
import { type Markup, useView } from '../ui/render.tsx';
import { CsvLinks, Table, useProviderColumn } from '../ui/table.tsx';
import { FIGURE_LABELS, monthName, pathBehind } from './parts.tsx';
import { Amount, type Report, Seats, type Total, Totals, totalOf } from './totals.tsx';
import { Year } from './year.tsx';

const CHANGES: Partial<Record<Figure, string>> = {
  new: 'Sold, imported, or upgraded from free',
  renewed: 'With a later last day',
  enlarged: 'With more seats or features',
  reduced: 'With fewer seats or features',
  resumed: 'Renewed after a lapse, or enabled again',
  lapsed: 'Expired, and not renewed',
  cancelled: 'Disabled or deleted while in force',
};

export function ReportPage(report: Report): Markup {
  const { month, counted } = report;
  const { registry } = useView().c.var;
  const [open, current] = [openMonthOf(registry), isoMonth(registry.now())];
  const choices = [...new Set([...counted, ...report.months, current])].sort().reverse();
  const hasFigures = counted.includes(month);
  const state = stateOfMonth(registry, month, counted);
  const label =
    state === 'open'
      ? `Open: as of ${isoDay(registry.now())}`
      : state === 'closed'
        ? 'Closed'
        : 'Closed, maybe incomplete';
  return (
    <Page
      title={`Report for ${monthName(month)}`}
      badges={hasFigures && <Badge tone={state === 'closed' ? 'good' : 'warn'}>{label}</Badge>}
    >
      {open > current && (
        <Banner
          tone="bad"
          action={
            <LinkButton look="small" href="/admin/reports/reopen">
              The clock is right now
            </LinkButton>
          }
        >
          The clock has shown {monthName(open)}, and now shows {monthName(current)}. The months between are closed, and
          changes count in {monthName(open)}. Check the clock.
        </Banner>
      )}
      <Filters button="Show">
        <Select name="month" label="Month" value={month} choices={choices.map((it): Choice => [it, monthName(it)])} />
        <ProviderSelect all />
      </Filters>
      {hasFigures ? <Month {...report} /> : <NoFigures {...report} />}
      {report.months.some((it) => counted.includes(it)) && <Year {...report} />}
    </Page>
  );
}

function NoFigures({ month, counted, gaps }: Report): Markup {
  const cause =
    month > (counted.at(-1) ?? '')
      ? 'It has not begun yet.'
      : gaps.upgradedOn
        ? `tdrs keeps figures since its upgrade on ${gaps.upgradedOn}. Earlier ones cannot be worked out.`
        : month < (counted[0] ?? '')
          ? 'This server had no users or licences yet.'
          : 'The server was off for years, or its clock jumped.';
  return (
    <Card>
      <Empty title={`There are no figures for ${monthName(month)}`}>{cause}</Empty>
    </Card>
  );
}

function Month(report: Report): Markup {
  const { month, provider, counts, gaps } = report;
  const total = (figure: Figure): Total => totalOf(report, report, figure);
  const { c } = useView();
  const codes = [...new Set(counts.flatMap((count) => (count.month === month ? count.provider : [])))];
  const when = month === openMonthOf(c.var.registry) ? 'now' : 'at its end';
  const stat = (figure: Figure, label: string, amount: number, more?: string): Markup => (
    <a class="card stat" href={pathBehind({ month, figure, provider })}>
      <span>{label}</span>
      <strong>
        {grouped(amount)} {more && <small>{more}</small>}
      </strong>
    </a>
  );
  const [paid, ending] = [total('paid'), total('ending')];
  const rowsOf = (figure: Figure): Count[] =>
    counts.filter((count) => count.month === month && count.figure === figure);
  return (
    <>
      {gaps.upgradedOn && (
        <Banner tone="warn">
          tdrs was upgraded on {gaps.upgradedOn}. What was new, renewed, enlarged or cancelled in this month before that
          is not counted. Nor are devices that were removed before it.
        </Banner>
      )}
      {gaps.losses.map(({ from, to }) => (
        <Banner tone="warn">
          The data of {isoTime(from).slice(0, 16)} was put back at {isoTime(to).slice(0, 16)} UTC, from a backup or an
          export. If anything changed between those times, it is missing here.
        </Banner>
      ))}
      {gaps.shifts.map(({ shown, counted }) => (
        <Banner tone="warn">
          The clock went back. What changed while it showed {monthName(shown)} again counts in {monthName(counted)}.
        </Banner>
      ))}
      <div class="stats">
        {stat('paid', FIGURE_LABELS.paid, paid.amount)}
        {stat(
          'paid',
          'Paid seats',
          paid.seats,
          `${grouped(paid.used)} in use${paid.unlimited > 0 ? `; ${countedAs(paid.unlimited, 'licence')} unlimited` : ''}`,
        )}
        {stat('ending', FIGURE_LABELS.ending, ending.amount, countedAs(ending.seats, 'seat'))}
        {stat('users', FIGURE_LABELS.users, total('users').amount)}
        {stat('devices', FIGURE_LABELS.devices, total('devices').amount)}
      </div>
      {codes.length > 1 && (
        <Card title="By provider">
          <Totals
            report={report}
            slices={codes.map((provider) => ({ month, provider }))}
            first={{
              head: 'Provider',
              cell: (slice) => <a href={withQuery(c, { provider: slice.provider ?? '' })}>{slice.provider}</a>,
            }}
          />
        </Card>
      )}
      <Card title={`Paid licences in force ${when}`} aside={<CsvLinks query={{ month }} />}>
        <ByTerms rows={rowsOf('paid')} empty={<Empty title="None">Free defaults are not counted.</Empty>} />
      </Card>
      <div class="columns even">
        <Card title="Changes in the month">
          <Table
            rows={Object.keys(CHANGES) as Figure[]}
            columns={[
              { head: 'Change', cell: (figure) => [FIGURE_LABELS[figure], <small>{CHANGES[figure]}</small>] },
              {
                head: 'Licences',
                cell: (figure) => (
                  <Amount month={month} figure={figure} provider={provider} amount={total(figure).amount} />
                ),
                look: 'number',
              },
              { head: 'Seats', cell: (figure) => <Seats {...total(figure)} />, look: 'number' },
            ]}
          />
        </Card>
        <Card title={`Ending within ${OUTLOOK_DAYS} days ${when === 'now' ? 'from today' : 'after it'}`}>
          <ByTerms
            rows={rowsOf('ending')}
            empty={<Empty title="Nothing to renew">No paid licence ends so soon.</Empty>}
          />
        </Card>
      </div>
    </>
  );
}

function ByTerms({ rows, empty }: { rows: Count[]; empty: Markup }): Markup {
  const showsProvider = useProviderColumn() !== false;
  const termsOf = ({ provider, product, type, features }: Count): Markup => (
    <>
      {TYPE_LABELS[type]} {product} licence
      <small>
        {showsProvider && `${provider} · `}
        {featureText(features) || 'No features'}
      </small>
    </>
  );
  const amountOf = ({ month, figure, provider, product, type, features, amount }: Count): Markup => (
    <Amount {...{ month, figure, provider, product, type, features, amount }} />
  );
  return (
    <Table
      rows={rows}
      empty={empty}
      columns={[
        { head: 'Terms', cell: termsOf },
        { head: 'Licences', cell: amountOf, look: 'number' },
        { head: 'Seats', cell: (count) => <Seats {...count} />, look: 'number' },
        rows[0]?.figure === 'paid' && { head: 'In use', cell: ({ used }) => grouped(used), look: 'number' },
      ]}
    />
  );
}
