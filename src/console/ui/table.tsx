import type { Child } from 'hono/jsx';
import { withQuery } from '../context.ts';
import { LinkButton } from './parts.tsx';
import { type Markup, useView } from './render.tsx';

export interface Column<Row> {
  head: string;
  cell: (row: Row) => Child;
  /** `wide` is left out on a phone, `fit` does not wrap, and `end` holds a row's buttons. */
  look?: string;
}

interface TableProps<Row> {
  rows: Row[];
  columns: (Column<Row> | false)[];
  empty?: Markup;
}

export function Table<Row>({ rows, columns, empty }: TableProps<Row>): Markup {
  if (rows.length === 0 && empty) return empty;
  const shown = columns.filter((column) => column !== false);
  return (
    <div class="table">
      <table>
        <thead>
          <tr>
            {shown.map(({ head, look }) => (
              <th scope="col" class={look}>
                {look?.includes('end') ? <span class="unseen">{head}</span> : head}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row) => (
            <tr>
              {shown.map(({ cell, look }) => (
                <td class={look}>{cell(row)}</td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

/** A page with two lists gives the second a `cursor` of its own. */
export function Pager({ next, cursor = 'before' }: { next?: number; cursor?: string }): Markup | null {
  const { c } = useView();
  const isFirst = !c.req.query(cursor);
  if (isFirst && next === undefined) return null;
  return (
    <nav class="pager" aria-label="Pages">
      {!isFirst && (
        <LinkButton look="small" href={withQuery(c, { [cursor]: undefined })}>
          ← Newest
        </LinkButton>
      )}
      {next !== undefined && (
        <LinkButton look="small" href={withQuery(c, { [cursor]: next })}>
          Older →
        </LinkButton>
      )}
    </nav>
  );
}

/** The provider's column, for an admin who sees more than one. */
export function useProviderColumn(): Column<{ provider: string }> | false {
  const { admin, registry } = useView().c.var;
  return (
    admin.provider === null &&
    registry.config.providers.size > 1 && { head: 'Provider', cell: (row) => row.provider, look: 'wide fit' }
  );
}
