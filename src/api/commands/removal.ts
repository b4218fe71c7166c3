import { proveUserPassword } from '../../registry/users/passwords.ts';
import { confirmDeletion, removeUser, requestDeletion } from '../../registry/users/removal.ts';
import { type Command, command } from '../command.ts';
import { currentPassword, mailedCode, verbatim, yesOrNo } from '../fields/basic.ts';
import { activeUser, anyUser } from '../fields/user.ts';

const deletelicense = yesOrNo('Also deletes the licences that the user owns. Otherwise they stay, without an owner.');
const deletedepot = yesOrNo('Raises `depot.deleted` for the default depot, unless another user lists it.');

export const removalCommands: Command[] = [
  command({
    name: 'removeuser',
    summary: 'Deletes a user at once, with their devices, and erases their name and address from history and mail.',
    input: { user: anyUser, deletelicense, deletedepot },
    run: ({ user, deletelicense, deletedepot }, scope) =>
      removeUser(scope, user, { deleteLicenses: deletelicense, deleteDepot: deletedepot }),
  }),
  command({
    name: 'deleteuser',
    summary: 'Marks a user for deletion, and mails the code for `confirmuserdelete`.',
    input: { user: activeUser },
    run: ({ user }, scope) => requestDeletion(scope, user),
  }),
  command({
    name: 'confirmuserdelete',
    summary: 'Completes `deleteuser`, as `removeuser` does.',
    input: {
      user: anyUser,
      password: verbatim("The user's password. It is checked only if given.", {
        form: 'secret',
        errors: [...currentPassword.errors],
      }),
      activationcode: mailedCode,
      deletelicense,
      deletedepot,
    },
    errors: ['disabled'],
    prepare: async ({ user, password }, scope) =>
      password === '' ? undefined : proveUserPassword(scope, user, password),
    run: ({ user, activationcode, deletelicense, deletedepot }, scope, proof) => {
      proof?.(user);
      confirmDeletion(scope, user, activationcode, { deleteLicenses: deletelicense, deleteDepot: deletedepot });
    },
  }),
];
