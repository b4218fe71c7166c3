import { Hono } from 'hono';
import { type User, userById } from '../../registry/users/user.ts';
import { allow } from '../access/permissions.ts';
import { addActions, type Subject } from '../actions.tsx';
import { chosenScope, type Env, idIn, type Routes, requireVisible, scopeFor } from '../context.ts';
import { sendExport, sendList } from '../downloads.ts';
import { accountActions, createUser } from './account-actions.tsx';
import { belongingActions } from './belonging-actions.tsx';
import { bulkRoutes } from './bulk.tsx';
import { showUsers } from './list.tsx';
import { showUser } from './page.tsx';
import { userPath } from './parts.tsx';
import { turnPage, usersIn } from './selection.ts';

const user: Subject<User> = {
  need: 'support',
  load: (c) => requireVisible(c, userById(c.var.registry.db, idIn(c.req.param('id')))),
  scope: (c, { provider }) => scopeFor(c, provider),
  home: (user) => [user.username, userPath(user)],
  userId: ({ id }) => id,
};

export const userRoutes: Routes = new Hono<Env>()
  .get('/', allow('viewer'), showUsers)
  .get('/download', allow('viewer'), async (c) => sendList(c, 'users', await usersIn(c)))
  .post('/turn', allow('support'), turnPage)
  .route('/bulk', bulkRoutes)
  .get('/:id{[0-9]+}', allow('viewer'), (c) => showUser(c, user.load(c)))
  .get('/:id/download', allow('viewer'), (c) => {
    const found = user.load(c);
    return sendExport(
      c,
      { format: 'user', userId: found.id, provider: c.var.admin.provider ?? undefined },
      'user',
      found,
    );
  });
addActions(
  userRoutes,
  '',
  { need: 'support', load: () => undefined, scope: chosenScope, home: () => ['Users', '/admin/users'] },
  { new: createUser },
);
addActions(userRoutes, '/:id', user, { ...accountActions, ...belongingActions });
