import { hashNewPassword, proveTemporaryPassword } from '../../registry/secrets/passwords.ts';
import { resetPassword, sendTemporaryPassword, setPassword, userLock } from '../../registry/users/passwords.ts';
import { type Command, command } from '../command.ts';
import { newPassword, temporaryPassword } from '../fields/basic.ts';
import { activeUser, anyUser } from '../fields/user.ts';

export const passwordCommands: Command[] = [
  command({
    name: 'sendpassword',
    summary: 'Mails a temporary password for `changepassword`: the same one until the password changes.',
    input: { user: activeUser },
    run: ({ user }, scope) => sendTemporaryPassword(scope, user),
  }),
  command({
    name: 'resetpassword',
    summary: 'Leaves a user with no password that works. It sends nothing.',
    input: { user: anyUser },
    run: ({ user }, scope) => resetPassword(scope, user),
  }),
  command({
    name: 'changepassword',
    summary: 'Sets a new password, given the temporary one.',
    input: { user: activeUser, tmppassword: temporaryPassword, password: newPassword },
    prepare: async ({ user, tmppassword, password }, scope) => ({
      proof: await proveTemporaryPassword(scope, userLock(scope, user), user, tmppassword),
      hash: await hashNewPassword(scope.provider, password),
    }),
    run: ({ user }, scope, { proof, hash }) => {
      proof(user);
      setPassword(scope, user, hash);
    },
  }),
  command({
    name: 'updatepassword',
    summary: 'Sets a new password for a user whom you have authenticated yourself.',
    input: { user: activeUser, newpassword: newPassword },
    prepare: ({ newpassword }, { provider }) => hashNewPassword(provider, newpassword),
    run: ({ user }, scope, hash) => setPassword(scope, user, hash),
  }),
];
