import { PROFILE, profileOf } from '../../db/profile.ts';
import { providerByCode } from '../../registry/providers/acting.ts';
import { hashNewPassword } from '../../registry/secrets/passwords.ts';
import {
  activateUser,
  deactivateUser,
  disableUser,
  enableUser,
  resendActivation,
} from '../../registry/users/activation.ts';
import { setEmail } from '../../registry/users/addresses.ts';
import { moveUser } from '../../registry/users/move.ts';
import { resetPassword, sendTemporaryPassword, unlockUser } from '../../registry/users/passwords.ts';
import { setCapability, setProfileValue } from '../../registry/users/profile.ts';
import { registerUser } from '../../registry/users/registration.ts';
import { removeUser } from '../../registry/users/removal.ts';
import { CAPABILITIES, requireActive, type User } from '../../registry/users/user.ts';
import { type Action, simple } from '../actions.tsx';
import { visibleProviders } from '../context.ts';
import { Checkbox, Input, ProviderSelect, Select } from '../ui/forms.tsx';
import { CAPABILITY_LABELS, ProfileFields, userPath } from './parts.tsx';

const REMOVED: [string, string] = ['The user is removed.', '/admin/users'];

export const createUser: Action<undefined> = {
  ask: () => ({
    title: 'New user',
    button: 'Create user',
    fields: (
      <>
        <ProviderSelect />
        <Input name="username" label="Username" autofocus />
        <Input name="email" label="Email" inputmode="email" required />
        <Input
          name="password"
          label="Password"
          type="password"
          autocomplete="new-password"
          hint="Leave it empty to let them choose one: when they activate, or with a password mail that you send later."
        />
        <ProfileFields />
        <Checkbox name="activated" label="Activate now" hint="Otherwise they get a mail with a link to follow." />
      </>
    ),
  }),
  prepare: async ({ provider }, { var: { form } }) =>
    form('password') ? hashNewPassword(provider, form('password')) : null,
  run: (scope, _, { var: { form } }, passwordHash) => {
    const applicant = { username: form('username'), email: form('email'), ...profileOf(({ tag }) => form(tag)) };
    const user = registerUser(scope, applicant, { passwordHash, activated: form('activated') !== '' });
    return [
      user.activated ? 'The user is created.' : 'The user is created, and their activation mail is queued.',
      userPath(user),
    ];
  },
};

export const accountActions: Record<string, Action<User>> = {
  activate: { run: simple(activateUser, 'The account is activated.') },
  resend: { run: simple(resendActivation, 'The activation mail is queued.') },
  enable: { run: simple(enableUser, 'The account is enabled.') },
  unlock: { run: simple(unlockUser, 'The account is unlocked.') },
  'send-password': {
    run: simple(
      (scope, user) => sendTemporaryPassword(scope, requireActive(user)),
      'A mail with a link to choose a password is queued.',
    ),
  },
  disable: {
    ask: ({ username }) => ({
      title: `Disable ${username}?`,
      text: 'They cannot log in until you enable the account again.',
      button: 'Disable',
      isDestructive: true,
    }),
    run: simple(disableUser, 'The account is disabled.'),
  },
  deactivate: {
    ask: ({ username }) => ({
      title: `Deactivate ${username}?`,
      text: 'They cannot log in until they follow a new activation mail. None is sent now.',
      button: 'Deactivate',
      isDestructive: true,
    }),
    run: simple(deactivateUser, 'The account is inactive.'),
  },
  'reset-password': {
    ask: ({ username }) => ({
      title: `Reset the password of ${username}?`,
      text: 'Their password stops working at once. No mail is sent.',
      button: 'Reset password',
      isDestructive: true,
    }),
    run: simple(resetPassword, 'The password no longer works.'),
  },
  edit: {
    shown: (user) => [user.email, PROFILE.map(({ key }) => user[key]), CAPABILITIES.map((name) => user[name])],
    ask: (user) => ({
      title: `Edit ${user.username}`,
      button: 'Save',
      fields: (
        <>
          <Input
            name="email"
            label="Email"
            inputmode="email"
            value={user.email}
            required
            hint="A new address applies at once, and voids links sent to the old one."
          />
          <ProfileFields user={user} />
          <fieldset>
            <legend>Capabilities</legend>
            {CAPABILITIES.map((name) => (
              <Checkbox name={name} label={CAPABILITY_LABELS[name]} checked={user[name] === 1} />
            ))}
          </fieldset>
        </>
      ),
    }),
    run: (scope, user, { var: { form } }) => {
      for (const name of CAPABILITIES) setCapability(scope, user, name, form(name) !== '');
      for (const { key, tag } of PROFILE) setProfileValue(scope, user, key, form(tag));
      // Last, because a new address clears the bounce flag.
      setEmail(scope, user, form('email'));
      return 'The changes are saved.';
    },
  },
  move: {
    need: 'support of the whole server',
    ask: (user, c) => {
      const others = visibleProviders(c).filter((code) => code !== user.provider);
      return {
        title: `Move ${user.username}`,
        text: `${user.provider} will no longer reach this user. They keep their licences, devices and depots.`,
        button: 'Move',
        fields: (
          <>
            <Select name="target" label="New provider" choices={others.map((code) => [code, code])} />
            <Checkbox name="switchlicense" label="Give them a new default licence of that provider" />
            <Checkbox name="switchdepot" label="Ask storage for a new default depot" />
          </>
        ),
      };
    },
    run: (scope, user, c) => {
      const { form } = c.var;
      moveUser(scope, user, providerByCode(scope.config, form('target')), {
        switchLicense: form('switchlicense') !== '',
        switchDepot: form('switchdepot') !== '',
      });
      return `The user is now with ${user.provider}.`;
    },
  },
  remove: {
    ask: ({ username }) => ({
      title: `Remove ${username}?`,
      text: 'This cannot be undone. Their devices and mail are deleted, their seats are freed, and their name leaves the history.',
      button: 'Remove user',
      isDestructive: true,
      fields: (
        <>
          <Checkbox
            name="deletelicense"
            label="Also delete the licences they own"
            hint="Otherwise those stay, without an owner."
          />
          <Checkbox name="deletedepot" label="Also tell storage to delete their default depot" />
        </>
      ),
    }),
    run: (scope, user, { var: { form } }) => {
      removeUser(scope, user, {
        deleteLicenses: form('deletelicense') !== '',
        deleteDepot: form('deletedepot') !== '',
      });
      return REMOVED;
    },
    asCall: ({ username }, { var: { form } }) => ({
      command: 'removeuser',
      tags: {
        username,
        deletelicense: `${form('deletelicense') !== ''}`,
        deletedepot: `${form('deletedepot') !== ''}`,
      },
      outcome: REMOVED,
    }),
  },
};
