import { featureText } from '../../registry/licenses/terms.ts';
import { openMonthOf } from '../../registry/months/closing.ts';
import { type Count, type Figure, OUTLOOK_DAYS } from '../../registry/months/figures.ts';
import { type Counted, type Gaps, stateOfMonth } from '../../registry/months/report.ts';
import { isoDay, isoMonth, isoTime } from '../../runtime/time.ts';
import { counted as countedAs, grouped } from '../../text/words.ts';
import { withQuery } from '../context.ts';
import { TYPE_LABELS } from '../licenses/parts.tsx';
import { BarChart } from '../ui/chart.tsx';
import { type Choice, Filters, ProviderSelect, Select } from '../ui/forms.tsx';
import { Page } from '../ui/layout.tsx';
import { Badge, Banner, Card, Empty, LinkButton } from '../ui/parts.tsx';
import { type Markup, useView } from '../ui/render.tsx';
import { CsvLinks, Table, type TableColumn, useProviderColumn } from '../ui/table.tsx';
import { FIGURE_LABELS, monthName, pathBehind } from './parts.tsx';

interface Report {
  month: string;
  /** Twelve, up to `month`. */
  months: string[];
  provider: string | null;
  /** All that have figures. */
  counted: string[];
  counts: Count[];
  gaps: Gaps;
}

type Slice = Pick<Counted, 'month' | 'provider'>;
type Total = Pick<Count, 'amount' | 'seats' | 'unlimited' | 'used'>;

const CHANGES: Partial<Record<Figure, string>> = {
  new: 'Sold, imported, or upgraded from free',
  renewed: 'With a later last day',
  enlarged: 'With more seats or features',
  reduced: 'With fewer seats or features',
  resumed: 'Renewed after a lapse, or enabled again',
  lapsed: 'Expired, and not renewed',
  cancelled: 'Disabled or deleted while in force',
};

function totalOf({ counts }: Report, { month, provider }: Slice, figure: Figure): Total {
  const rows = counts.filter(
    (it) => it.month === month && it.figure === figure && it.provider === (provider ?? it.provider),
  );
  const sum = (name: keyof Total): number => rows.reduce((total, row) => total + row[name], 0);
  return { amount: sum('amount'), seats: sum('seats'), unlimited: sum('unlimited'), used: sum('used') };
}

function Amount({ amount, ...counted }: Counted & Pick<Count, 'amount'>): Markup {
  return amount > 0 ? <a href={pathBehind(counted)}>{grouped(amount)}</a> : <span class="muted">0</span>;
}

function Seats({ seats, unlimited }: Total): Markup {
  return (
    <>
      {(seats !== 0 || unlimited === 0) && grouped(seats)}
      {unlimited > 0 && <small>{seats !== 0 ? `and ${grouped(unlimited)} unlimited` : 'unlimited'}</small>}
    </>
  );
}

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

function Year(report: Report): Markup {
  const { months, counted, provider } = report;
  const { c } = useView();
  const monthCell = ({ month }: Slice): Markup => {
    const state = stateOfMonth(c.var.registry, month, counted);
    return (
      <>
        <a href={withQuery(c, { month })}>{monthName(month)}</a>
        {state !== 'closed' && <small>{state === 'open' ? 'Still open' : 'Maybe incomplete'}</small>}
      </>
    );
  };
  const chart = (title: string, name: keyof Total): Markup => {
    const bars = months.map((month) => ({
      label: monthName(month),
      value: counted.includes(month) ? totalOf(report, { month, provider }, 'paid')[name] : undefined,
    }));
    return (
      <Card title={title} padded>
        <BarChart
          title={`${title} at the end of each month`}
          noun={name === 'seats' ? 'seat' : 'licence'}
          bars={bars}
          hasValues
        />
      </Card>
    );
  };
  return (
    <>
      <div class="columns">
        {chart('Paid licences', 'amount')}
        {chart('Paid seats', 'seats')}
      </div>
      <Card title="Twelve months" aside={<CsvLinks query={{ month: report.month, months: '12' }} />}>
        <Totals
          report={report}
          slices={months.flatMap((month) => (counted.includes(month) ? { month, provider } : [])).reverse()}
          first={{ head: 'Month', cell: monthCell }}
        />
        {months.some((month) => !counted.includes(month)) && (
          <p class="hint padded">There are no figures for the other months. Choose one to see why.</p>
        )}
      </Card>
    </>
  );
}

function Totals({ report, slices, first }: { report: Report; slices: Slice[]; first: TableColumn<Slice> }): Markup {
  const column = (figure: Figure, look = 'wide', head = FIGURE_LABELS[figure]): TableColumn<Slice> => ({
    head,
    cell: (slice) => <Amount {...slice} figure={figure} amount={totalOf(report, slice, figure).amount} />,
    look: `number ${look}`,
  });
  return (
    <Table
      rows={slices}
      columns={[
        { ...first, look: 'fit' },
        column('paid', '', 'Paid'),
        { head: 'Seats', cell: (slice) => grouped(totalOf(report, slice, 'paid').seats), look: 'number' },
        ...(['new', 'renewed', 'enlarged', 'resumed', 'lapsed', 'cancelled'] as const).map((figure) => column(figure)),
        column('users', ''),
        column('devices', 'wide', 'Devices'),
      ]}
    />
  );
}
