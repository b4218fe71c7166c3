import { fetchPage, type Listing } from '../../registry/reports/listing.ts';
import { userListing } from '../../registry/reports/users.ts';
import { STATUSES, type User } from '../../registry/users/user.ts';
import { mayOpen } from '../access/permissions.ts';
import { type ConsoleContext, isFiltered, queryText, visibleProviders, windowOf, withQuery } from '../context.ts';
import { type Choice, Filters, Input, PostForm, ProviderSelect, Select } from '../ui/forms.tsx';
import { Page } from '../ui/layout.tsx';
import { Anchor, Empty, LinkButton, Time } from '../ui/parts.tsx';
import { type Markup, show } from '../ui/render.tsx';
import { countOf, ListCard, Table, useProviderColumn } from '../ui/table.tsx';
import { STATUS_LOOKS, StatusBadge, userPath } from './parts.tsx';

const BULK_BUTTONS = {
  disable: 'Disable',
  enable: 'Enable',
  password: 'Send a password link',
  seat: 'Give a seat',
  move: 'Move',
  remove: 'Remove',
};

/** The users that the address asks for. */
export function usersIn(c: ConsoleContext): Promise<Listing<User>> {
  const [text = '', status = '', department = ''] = ['q', 'status', 'department'].map((name) => queryText(c, name));
  return userListing(c.var.registry, { ...windowOf(c), text, status, department });
}

export async function showUsers(c: ConsoleContext): Promise<Response> {
  const users = await fetchPage(c.var.registry.db, await usersIn(c), windowOf(c));
  const statuses = STATUSES.map((value): Choice => [value, STATUS_LOOKS[value][1]]);
  const buttons = Object.entries(BULK_BUTTONS)
    .map(([action, label]) => ({
      action,
      label,
      path: withQuery(c, { before: undefined }, `/admin/users/bulk/${action}`),
    }))
    .filter(({ action, path }) => mayOpen(c, path, 'POST') && (action !== 'move' || visibleProviders(c).length > 1));
  const hasBulk = buttons.length > 0 && users.rows.length > 0;
  const table = <UserTable rows={users.rows} sorted={queryText(c, 'sort')} hasTicks={hasBulk} empty={emptyList(c)} />;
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
        <Input
          name="q"
          type="search"
          label="Search"
          value={queryText(c, 'q')}
          placeholder="Name, address, department or reference"
        />
        <Input name="department" label="Department" value={queryText(c, 'department')} />
        <Select name="status" label="Status" value={queryText(c, 'status')} choices={[['', 'Any'], ...statuses]} />
        <ProviderSelect all />
      </Filters>
      <ListCard page={users} noun="user">
        {hasBulk ? (
          <PostForm id="bulk" class="bulk" action={buttons[0]?.path}>
            <div class="actions toolbar">
              <span id="selection" class="muted" aria-live="polite">
                With those you tick, or else {users.hasMore ? 'all who match' : `all ${countOf(users, 'user')}`}:
              </span>
              {buttons.map(({ label, path }) => (
                <button type="submit" class="small" formaction={path}>
                  {label}
                </button>
              ))}
            </div>
            {table}
          </PostForm>
        ) : (
          table
        )}
      </ListCard>
    </Page>,
  );
}

function emptyList(c: ConsoleContext): Markup {
  return isFiltered(c) ? (
    <Empty title="Nobody matches">
      Try a shorter part of the text, or <a href="/admin/users">see all users</a>.
    </Empty>
  ) : (
    <Empty title="No users yet">
      <Anchor href="/admin/users/new">Create one</Anchor>, <Anchor href="/admin/data/import">import a CSV file</Anchor>,
      or call <Anchor href="/admin/api/registeruser">registeruser</Anchor> from your portal.
    </Empty>
  );
}

export function UserTable({
  hasTicks = false,
  ...props
}: {
  rows: User[];
  sorted?: string;
  hasTicks?: boolean;
  empty?: Markup;
}): Markup {
  return (
    <Table<User>
      {...props}
      columns={[
        hasTicks && {
          head: 'Ticked',
          cell: ({ id, username }) => <input type="checkbox" name="id" value={id} aria-label={`Tick ${username}`} />,
          look: 'tick',
        },
        {
          head: 'User',
          sort: 'name',
          cell: (user) => (
            <>
              <a class="lead" href={userPath(user)}>
                {user.username}
              </a>
              <small>{user.email}</small>
              <small class="narrow-only">{[user.department, user.reference].filter(Boolean).join(' · ')}</small>
            </>
          ),
        },
        { head: 'Department', sort: 'department', cell: ({ department }) => department, look: 'wide' },
        { head: 'Reference', sort: 'reference', cell: ({ reference }) => reference, look: 'wide' },
        useProviderColumn('provider'),
        { head: 'Status', sort: 'status', cell: ({ status }) => <StatusBadge status={status} />, look: 'fit' },
        {
          head: 'Registered (UTC)',
          sort: 'created',
          cell: ({ createdAt }) => <Time at={createdAt} />,
          look: 'wide fit',
        },
      ]}
    />
  );
}
