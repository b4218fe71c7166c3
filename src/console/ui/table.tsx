import { type Child, type Context, createContext, type PropsWithChildren, useContext } from 'hono/jsx';
import type { PageOfRows } from '../../registry/reports/listing.ts';
import { counted } from '../../text/words.ts';
import { withQuery } from '../context.ts';
import { Card, LinkButton } from './parts.tsx';
import { type Markup, useView } from './render.tsx';

export interface TableColumn<Row> {
  head: string;
  cell: (row: Row) => Child;
  /** `wide` is left out on a phone, `fit` does not wrap, `number` is set to the right, and `end` holds a row's buttons. */
  look?: string;
  /** Its name among the listing's sorts. */
  sort?: string;
}

interface TableProps<Row> {
  rows: Row[];
  columns: (TableColumn<Row> | false)[];
  empty?: Markup;
  /** How the rows are sorted, if that is the reader's choice: as in `Window`, and empty for the usual order. */
  sorted?: string;
}

/** Set inside a form with ticks. A link would lose them, so the form is sent to this address, with the link's query. */
export const TurnsAt: Context<string> = createContext('');

function Turn({ href, look, children }: PropsWithChildren<{ href: string; look?: string }>): Markup {
  const action = useContext(TurnsAt);
  return action ? (
    <button type="submit" class={look ?? 'link'} formaction={href.replace(/^[^?]*/, action)}>
      {children}
    </button>
  ) : (
    <a class={look && `button ${look}`} href={href}>
      {children}
    </a>
  );
}

function Heading({ head, look, sort, sorted }: Omit<TableColumn<never>, 'cell'> & { sorted?: string }): Markup {
  const isLink = sort !== undefined && sorted !== undefined;
  const direction = !isLink
    ? undefined
    : sorted === sort
      ? 'ascending'
      : sorted === `-${sort}`
        ? 'descending'
        : undefined;
  const href = withQuery(useView().c, { sort: sorted === sort ? `-${sort}` : sort, before: undefined });
  return (
    <th scope="col" class={look} aria-sort={direction}>
      {isLink ? (
        <Turn href={href}>{head}</Turn>
      ) : /end|tick/.test(look ?? '') ? (
        <span class="unseen">{head}</span>
      ) : (
        head
      )}
    </th>
  );
}

export function Table<Row>({ rows, columns, empty, sorted }: TableProps<Row>): Markup {
  if (rows.length === 0 && empty) return empty;
  const shown = columns.filter((column) => column !== false);
  return (
    <div class="table">
      <table>
        <thead>
          <tr>
            {shown.map(({ head, look, sort }) => (
              <Heading head={head} look={look} sort={sort} sorted={sorted} />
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

export function countOf({ count, hasMore }: PageOfRows<unknown>, noun: string): string {
  return `${hasMore ? 'More than ' : ''}${counted(count, noun)}`;
}

/** A spreadsheet splits at semicolons where numbers have a decimal comma, which the browser's language hints at. */
export function CsvLinks({ query }: { query?: Record<string, string> }): Markup {
  const { c } = useView();
  const href = (separator: string): string =>
    withQuery(c, { before: undefined, ticked: undefined, ...query, separator }, `${c.req.path}/download`);
  const isEnglish = /^en\b/i.test(c.req.header('accept-language') ?? '');
  const [usual, other] = isEnglish ? ['comma', 'semicolon'] : ['semicolon', 'comma'];
  return (
    <>
      <LinkButton look="small" href={href(usual)}>
        Download CSV
      </LinkButton>
      <a class="hint" href={href(other)}>
        or with {other}s
      </a>
    </>
  );
}

/** A list's frame: its count, its CSV and its pages. The CSV is at the page's own address, with /download. */
export function ListCard({
  page,
  noun,
  children,
}: PropsWithChildren<{ page: PageOfRows<unknown>; noun: string }>): Markup {
  return (
    <Card title={countOf(page, noun)} aside={page.count > 0 && <CsvLinks />}>
      {children}
      <Pager next={page.next} />
    </Card>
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
        <Turn look="small" href={withQuery(c, { [cursor]: undefined })}>
          ← First page
        </Turn>
      )}
      {next !== undefined && (
        <Turn look="small" href={withQuery(c, { [cursor]: next })}>
          Next page →
        </Turn>
      )}
    </nav>
  );
}

/** The provider's column, for an admin who sees more than one. */
export function useProviderColumn(sort?: string): TableColumn<{ provider: string }> | false {
  const { admin, registry } = useView().c.var;
  return (
    admin.provider === null &&
    registry.config.providers.size > 1 && { head: 'Provider', cell: (row) => row.provider, look: 'wide fit', sort }
  );
}
