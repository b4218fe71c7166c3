import type { Page as Rows } from '../../registry/reports/page.ts';
import { listUsers } from '../../registry/reports/users.ts';
import { STATUSES, type User } from '../../registry/users/user.ts';
import { queryText, type Visit, windowOf } from '../context.ts';
import { type Choice, Filters, Input, ProviderSelect, Select } from '../ui/forms.tsx';
import { Page } from '../ui/layout.tsx';
import { Card, Empty, LinkButton, Time } from '../ui/parts.tsx';
import { type Markup, show } from '../ui/render.tsx';
import { Pager, Table, useProviderColumn } from '../ui/table.tsx';
import { STATUS_LOOKS, StatusBadge, userPath } from './parts.tsx';

export async function showUsers(c: Visit): Promise<Response> {
  const [text, status] = [queryText(c, 'q'), queryText(c, 'status')];
  const users = await listUsers(c.var.registry.db, { ...windowOf(c), text, status });
  const statuses = STATUSES.map((value): Choice => [value, STATUS_LOOKS[value][1]]);
  return show(
    c,
    <Page
      title="Users"
      actions={
        <LinkButton href="/admin/users/new" look="primary">
          New user
        </LinkButton>
      }
    >
      <Filters>
        <Input name="q" type="search" label="Search" value={text} placeholder="Name, address or reference" />
        <Select name="status" label="Status" value={status} choices={[['', 'Any'], ...statuses]} />
        <ProviderSelect all />
      </Filters>
      <UserTable users={users} isFiltered={Object.values(c.req.query()).some(Boolean)} />
    </Page>,
  );
}

function UserTable({ users, isFiltered }: { users: Rows<User>; isFiltered: boolean }): Markup {
  return (
    <Card>
      <Table<User>
        rows={users.rows}
        columns={[
          {
            head: 'User',
            cell: (user) => (
              <>
                <a class="lead" href={userPath(user)}>
                  {user.username}
                </a>
                <small>{user.email}</small>
              </>
            ),
          },
          { head: 'Department', cell: ({ department }) => department, look: 'wide' },
          { head: 'Reference', cell: ({ reference }) => reference, look: 'wide' },
          useProviderColumn(),
          { head: 'Status', cell: ({ status }) => <StatusBadge status={status} />, look: 'fit' },
          { head: 'Registered (UTC)', cell: ({ createdAt }) => <Time at={createdAt} />, look: 'wide fit' },
        ]}
        empty={
          isFiltered ? (
            <Empty title="Nobody matches">
              Try three or more characters of a name or address, or <a href="/admin/users">see all users</a>.
            </Empty>
          ) : (
            <Empty title="No users yet">
              <a href="/admin/users/new">Create one</a>, <a href="/admin/data/import">import a CSV file</a>, or call{' '}
              <a href="/admin/api/registeruser">registeruser</a> from your portal.
            </Empty>
          )
        }
      />
      <Pager next={users.next} />
    </Card>
  );
}
