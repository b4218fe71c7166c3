import { fetchPage, type PageOfRows } from '../../registry/reports/listing.ts';
import { departmentsLike, userListing } from '../../registry/reports/users.ts';
import { STATUSES, type User } from '../../registry/users/user.ts';
import { fold } from '../../text/fold.ts';
import { grouped } from '../../text/words.ts';
import { mayOpen } from '../access/permissions.ts';
import { type ConsoleContext, isFiltered, queryText, visibleProviders, withQuery } from '../context.ts';
import { BehindFigure } from '../reports/parts.tsx';
import { Checkbox, type Choice, Filters, Input, PostForm, ProviderSelect, Select } from '../ui/forms.tsx';
import { Page } from '../ui/layout.tsx';
import { Anchor, Empty, LinkButton, Time } from '../ui/parts.tsx';
import { type Markup, show, useView } from '../ui/render.tsx';
import { ListCard, Table, TurnsAt, useProviderColumn } from '../ui/table.tsx';
import { STATUS_LOOKS, StatusBadge, userPath } from './parts.tsx';
import { ticksInAddress, userFilterIn } from './selection.ts';
import { UndoOffers } from './undo.tsx';

const TURN = '/admin/users/turn';

const BULK_BUTTONS = {
  disable: 'Disable',
  enable: 'Enable',
  password: 'Send a password link',
  department: 'Set department',
  language: 'Set language',
  seat: 'Give a seat',
  'free-seat': 'Free a seat',
  move: 'Move',
  remove: 'Remove',
};

export async function showUsers(c: ConsoleContext): Promise<Response> {
  const { registry } = c.var;
  const filter = await userFilterIn(c);
  const users = await fetchPage(registry.db, await userListing(registry, filter), filter);
  const departments = users.count === 0 && filter.department ? await departmentsLike(registry, filter) : [];
  const statuses = STATUSES.map((value): Choice => [value, STATUS_LOOKS[value][1]]);
  const hasBulk = users.rows.length > 0 && mayOpen(c, TURN, 'POST');
  const ticks = hasBulk ? ticksInAddress(c) : undefined;
  const list = (
    <ListCard page={users} noun="user">
      {ticks && <BulkBar users={users} ticks={ticks} />}
      <UserTable rows={users.rows} sorted={queryText(c, 'sort')} ticks={ticks} empty={emptyList(c, departments)} />
    </ListCard>
  );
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
      <UndoOffers most={1} />
      <BehindFigure />
      <Filters keep={['month']}>
        <Input
          name="q"
          type="search"
          label="Search"
          value={filter.text}
          placeholder="Name, address, department or reference"
        />
        <Input name="department" label="Department" value={filter.department} />
        <Select name="status" label="Status" value={filter.status} choices={[['', 'Any'], ...statuses]} />
        <ProviderSelect all />
      </Filters>
      {hasBulk ? (
        <PostForm id="bulk" action={withQuery(c, { ticked: undefined }, TURN)}>
          <TurnsAt.Provider value={TURN}>{list}</TurnsAt.Provider>
        </PostForm>
      ) : (
        list
      )}
    </Page>,
  );
}

function BulkBar({ users, ticks }: { users: PageOfRows<User>; ticks: number[] }): Markup {
  const { c } = useView();
  const elsewhere = ticks.filter((id) => !users.rows.some((user) => user.id === id));
  const buttons = Object.entries(BULK_BUTTONS)
    .map(([action, label]) => ({
      action,
      label,
      path: withQuery(c, { ticked: undefined }, `/admin/users/bulk/${action}`),
    }))
    .filter(({ action, path }) => mayOpen(c, path, 'POST') && (action !== 'move' || visibleProviders(c).length > 1));
  const everyone = users.hasMore ? 'all' : `all ${grouped(users.count)}`;
  return (
    <div class="toolbar">
      {/* Enter presses the first button of a form, and must start no action. */}
      <button type="submit" hidden disabled />
      {elsewhere.map((id) => (
        <input type="hidden" name="id" value={id} />
      ))}
      <div class="actions choice">
        <span id="selection" aria-live="polite">
          {ticks.length > 0 ? `${grouped(ticks.length)} ticked` : 'Nobody is ticked'}
        </span>
        {elsewhere.length > 0 && (
          <span id="elsewhere" class="muted">
            ({grouped(elsewhere.length)} on other pages)
          </span>
        )}
        {ticks.length > 0 && <a href={withQuery(c, { ticked: undefined })}>Clear</a>}
      </div>
      <Checkbox name="all" label={`Take ${everyone} ${isFiltered(c) ? 'who match' : 'in this list'} instead`} />
      <div class="actions">
        {buttons.map(({ label, path }) => (
          <button type="submit" class="small" formaction={path}>
            {label}
          </button>
        ))}
      </div>
    </div>
  );
}

function emptyList(c: ConsoleContext, departments: string[]): Markup {
  const typed = queryText(c, 'department');
  if (departments.length > 0 && !departments.some((name) => fold(name) === fold(typed))) {
    const links = departments.map((department) => <a href={withQuery(c, { department })}>{department}</a>);
    return (
      <Empty title={`No department is called “${typed}”`}>
        This filter needs the whole name. Try {links.flatMap((link, index) => (index > 0 ? [', ', link] : link))}.
      </Empty>
    );
  }
  return isFiltered(c) ? (
    <Empty title="Nobody matches">
      Try fewer words or filters, or <a href="/admin/users">see all users</a>.
    </Empty>
  ) : (
    <Empty title="No users yet">
      <Anchor href="/admin/users/new">Create one</Anchor>, <Anchor href="/admin/data/import">import a CSV file</Anchor>,
      or call <Anchor href="/admin/api/registeruser">registeruser</Anchor> from your portal.
    </Empty>
  );
}

export function UserTable({
  ticks,
  ...props
}: {
  rows: User[];
  sorted?: string;
  /** With these, each row has a box. */
  ticks?: number[];
  empty?: Markup;
}): Markup {
  return (
    <Table<User>
      {...props}
      columns={[
        ticks !== undefined && {
          head: 'Ticked',
          cell: ({ id, username }) => (
            <input type="checkbox" name="id" value={id} checked={ticks.includes(id)} aria-label={`Tick ${username}`} />
          ),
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
