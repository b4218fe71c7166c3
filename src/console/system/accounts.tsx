// An owner who is confined to a provider manages only accounts that are confined to the same one.

import { Hono } from 'hono';
import { HTTPException } from 'hono/http-exception';
import {
  type Admin,
  type AdminForm,
  addAdmin,
  adminById,
  hashAdminPassword,
  keepingAnOwner,
  listAdmins,
  removeAdmin,
  setRights,
} from '../../registry/admins/accounts.ts';
import { passwordAction, secondFactorAction } from '../access/credentials.tsx';
import { allow } from '../access/permissions.ts';
import { addActions, simple } from '../actions.tsx';
import { type ConsoleContext, chosenScope, type Env, idIn, maySee, type Routes, visibleProviders } from '../context.ts';
import { type Choice, Input, NewPassword, newPasswordIn, Select } from '../ui/forms.tsx';
import { type Link, Page } from '../ui/layout.tsx';
import { Card, LinkButton, Time } from '../ui/parts.tsx';
import { type Markup, show } from '../ui/render.tsx';
import { Table } from '../ui/table.tsx';
import { SYSTEM_TABS } from './parts.ts';

const HOME: Link = ['Accounts', '/admin/system/accounts'];
const ROLE_CHOICES: Choice[] = [
  ['viewer', 'Viewer: changes nothing, and sees no codes'],
  ['support', 'Support: works on users and licences'],
  ['owner', 'Owner: may do everything'],
];

export const accountRoutes: Routes = new Hono<Env>().get('/', allow('owner'), (c) => show(c, listPage(c)));

function accountIn(c: ConsoleContext): Admin {
  const account = adminById(c.var.registry.db, idIn(c.req.param('id')));
  if (!account || !maySee(c, account.provider)) throw new HTTPException(404);
  return account;
}

function rightsFields(c: ConsoleContext, account?: Admin): Markup {
  const codes = new Set([...visibleProviders(c), ...(account?.provider ? [account.provider] : [])]);
  const choices = [['', 'All providers'], ...[...codes].map((code) => [code, code])] as Choice[];
  return (
    <>
      <Select name="role" label="Role" value={account?.role ?? 'support'} choices={ROLE_CHOICES} />
      {c.var.admin.provider === null && (
        <Select name="sees" label="Sees" value={account?.provider ?? ''} choices={choices} />
      )}
    </>
  );
}

function rightsIn({ var: { admin, form } }: ConsoleContext): Omit<AdminForm, 'name'> {
  return { role: form('role'), provider: admin.provider ?? (form('sees') || undefined) };
}

addActions(
  accountRoutes,
  '',
  { need: 'owner', load: () => undefined, scope: chosenScope, home: () => HOME },
  {
    new: {
      ask: (_, c) => ({
        title: 'New account',
        button: 'Create account',
        fields: [<Input name="name" label="Name" required autofocus />, rightsFields(c), <NewPassword />],
      }),
      prepare: (_, c) => hashAdminPassword(newPasswordIn(c.var.form)),
      run: (scope, _, c, passwordHash) => {
        addAdmin(scope, scope.actor, { name: c.var.form('name'), ...rightsIn(c) }, passwordHash as string);
        return 'The account is created.';
      },
    },
  },
);

addActions<Admin>(
  accountRoutes,
  '/:id',
  { need: 'owner', load: accountIn, scope: chosenScope, home: () => HOME },
  {
    edit: {
      shown: ({ role, provider }) => [role, provider],
      ask: (account, c) => ({ title: `Edit ${account.name}`, button: 'Save', fields: rightsFields(c, account) }),
      run: (scope, account, c) => {
        keepingAnOwner(scope, () => setRights(scope, scope.actor, account, rightsIn(c)));
        return ['The changes are saved.', account.id === c.var.admin.id ? '/admin' : HOME[1]];
      },
    },
    password: passwordAction,
    'reset-second-factor': secondFactorAction,
    remove: {
      ask: ({ name }) => ({
        title: `Remove ${name}?`,
        text: 'They are signed out at once. Their name stays in the history.',
        button: 'Remove account',
        isDestructive: true,
      }),
      run: simple(
        (scope, account) => keepingAnOwner(scope, () => removeAdmin(scope, scope.actor, account)),
        'The account is removed.',
      ),
    },
  },
);

function listPage(c: ConsoleContext): Markup {
  const button = ({ id }: Admin, action: string, label: string): Markup => (
    <LinkButton look="small" href={`${HOME[1]}/${id}/${action}`}>
      {label}
    </LinkButton>
  );
  const add = (
    <LinkButton href={`${HOME[1]}/new`} look="primary">
      New account
    </LinkButton>
  );
  return (
    <Page title="System" tabs={SYSTEM_TABS} actions={add}>
      <Card>
        <Table
          rows={listAdmins(c.var.registry.db).filter(({ provider }) => maySee(c, provider))}
          columns={[
            {
              head: 'Name',
              cell: ({ name, role, provider }) => (
                <>
                  {name}
                  <small>
                    {role} of {provider ?? 'all providers'}
                  </small>
                </>
              ),
            },
            { head: 'Second factor', cell: ({ totpSecret }) => (totpSecret ? 'Yes' : 'No'), look: 'wide' },
            { head: 'Created (UTC)', cell: ({ createdAt }) => <Time at={createdAt} />, look: 'wide fit' },
            {
              head: 'Actions',
              look: 'end',
              cell: (account) => (
                <div class="actions">
                  {button(account, 'edit', 'Edit')}
                  {button(account, 'password', 'Password')}
                  {account.totpSecret && button(account, 'reset-second-factor', 'Reset second factor')}
                  {button(account, 'remove', 'Remove')}
                </div>
              ),
            },
          ]}
        />
      </Card>
    </Page>
  );
}
