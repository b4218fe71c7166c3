// Where the search box of every page leads.

import { Hono } from 'hono';
import { licenseListing } from '../registry/reports/licenses.ts';
import { fetchPage, type PageOfRows } from '../registry/reports/listing.ts';
import { userListing } from '../registry/reports/users.ts';
import { allow } from './access/permissions.ts';
import { type Env, queryText, type Routes } from './context.ts';
import { LicenseTable } from './licenses/list.tsx';
import { Page } from './ui/layout.tsx';
import { Card, Empty } from './ui/parts.tsx';
import { type Markup, show } from './ui/render.tsx';
import { countOf } from './ui/table.tsx';
import { UserTable } from './users/list.tsx';

export const searchRoutes: Routes = new Hono<Env>().get('/', allow('viewer'), async (c) => {
  const { registry, admin } = c.var;
  const text = queryText(c, 'q');
  const filter = { provider: admin.provider, size: 20, text, status: '', department: '', kind: '', from: '', to: '' };
  const [users, licenses] = await Promise.all([
    userListing(registry, filter).then((listing) => fetchPage(registry.db, listing, filter)),
    licenseListing(registry, filter).then((listing) => fetchPage(registry.db, listing, filter)),
  ]);
  const found = (page: PageOfRows<unknown>, noun: string, list: string, table: Markup): Markup | false =>
    page.count > 0 && (
      <Card
        title={countOf(page, noun)}
        aside={<a href={`/admin/${list}?q=${encodeURIComponent(text)}`}>Open these {noun}s as a list</a>}
      >
        {table}
      </Card>
    );
  return show(
    c,
    <Page title={text ? `Results for “${text}”` : 'Everything'}>
      {found(users, 'user', 'users', <UserTable rows={users.rows} />)}
      {found(licenses, 'licence', 'licenses', <LicenseTable rows={licenses.rows} />)}
      {users.count + licenses.count === 0 && (
        <Card>
          <Empty title="Nothing matches">
            Each word must be a part of a name, address, department, reference, contract number or licence key.
          </Empty>
        </Card>
      )}
    </Page>,
  );
});
