import { stateOfMonth } from '../../registry/months/report.ts';
import { withQuery } from '../context.ts';
import { BarChart } from '../ui/chart.tsx';
import { Card } from '../ui/parts.tsx';
import { type Markup, useView } from '../ui/render.tsx';
import { CsvLinks } from '../ui/table.tsx';
import { monthName } from './parts.tsx';
import { type Report, type Slice, type Total, Totals, totalOf } from './totals.tsx';

export function Year(report: Report): Markup {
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
