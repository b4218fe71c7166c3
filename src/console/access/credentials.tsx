// Setting an account's password, and removing its second factor: the same on one's own page and under System.
import { type Admin, authenticate, hashAdminPassword, setAdminPassword } from '../../registry/admins/accounts.ts';
import { removeSecondFactor } from '../../registry/admins/second-factor.ts';
import type { Action } from '../actions.tsx';
import { addressOf, type ConsoleContext } from '../context.ts';
import { Input, NewPassword, newPasswordIn } from '../ui/forms.tsx';

const isOwn = (account: Admin, c: ConsoleContext): boolean => account.id === c.var.admin.id;

const ownPassword = (
  <Input name="current" label="Your password" type="password" autocomplete="current-password" required />
);

/** A browser that was left open must not be enough to take its account over. */
async function confirmIfOwn(account: Admin, c: ConsoleContext): Promise<void> {
  if (isOwn(account, c)) await authenticate(c.var.registry, account.name, c.var.form('current'), addressOf(c));
}

export const passwordAction: Action<Admin> = {
  ask: (account, c) =>
    isOwn(account, c)
      ? {
          title: 'Change your password',
          text: 'You are then signed out everywhere.',
          button: 'Change password',
          fields: [ownPassword, <NewPassword />],
        }
      : {
          title: `Set the password of ${account.name}`,
          text: 'They are signed out everywhere.',
          button: 'Set password',
          wayBack: 'Their old password cannot be brought back.',
          fields: <NewPassword />,
        },
  prepare: (_, c, account) => confirmIfOwn(account, c).then(() => hashAdminPassword(newPasswordIn(c.var.form))),
  run: (scope, account, c, passwordHash) => {
    setAdminPassword(scope, scope.actor, account, passwordHash as string);
    return isOwn(account, c)
      ? ['Your password is changed. Sign in with the new one.', '/admin/login']
      : 'The password is set.';
  },
};

export const secondFactorAction: Action<Admin> = {
  ask: (account, c) =>
    isOwn(account, c)
      ? {
          title: 'Remove your second factor?',
          text: 'Your recovery codes stop working too. You can then set up a new one.',
          button: 'Remove',
          isDestructive: true,
          fields: ownPassword,
        }
      : {
          title: `Reset the second factor of ${account.name}?`,
          text: 'Their password alone then signs them in, until they set up a new one.',
          button: 'Reset',
          isDestructive: true,
        },
  prepare: (_, c, account) => confirmIfOwn(account, c).then(() => null),
  run: (scope, account, c) => {
    removeSecondFactor(scope, scope.actor, account);
    return isOwn(account, c) ? 'Your second factor is removed.' : 'The second factor is reset.';
  },
};
