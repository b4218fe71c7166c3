import { PROFILE, profileOf } from '../../db/profile.ts';
import { UNDO_TIME } from '../../registry/bulk/jobs.ts';
import { changeProfileUndoably, disableUndoably } from '../../registry/bulk/steps.ts';
import { licensesLostWith } from '../../registry/licenses/holders.ts';
import { providerByCode } from '../../registry/providers/acting.ts';
import { hashNewPassword } from '../../registry/secrets/passwords.ts';
import { activateUser, deactivateUser, enableUser, resendActivation } from '../../registry/users/activation.ts';
import { setEmail } from '../../registry/users/addresses.ts';
import { moveUser } from '../../registry/users/move.ts';
import { resetPassword, sendTemporaryPassword, unlockUser } from '../../registry/users/passwords.ts';
import { setCapability, setProfileValue } from '../../registry/users/profile.ts';
import { registerUser } from '../../registry/users/registration.ts';
import { removeUser } from '../../registry/users/removal.ts';
import { CAPABILITIES, requireActive, type User } from '../../registry/users/user.ts';
import { MINUTE } from '../../runtime/time.ts';
import { enumerated, firstOf } from '../../text/words.ts';
import { type Action, simple } from '../actions.tsx';
import { type ConsoleContext, scopeFor, visibleProviders } from '../context.ts';
import { Checkbox, Input, ProviderSelect, Select } from '../ui/forms.tsx';
import { Banner } from '../ui/parts.tsx';
import { wipesOf } from './belongings.tsx';
import { CAPABILITY_LABELS, lostWipe, ProfileFields, userPath } from './parts.tsx';
import { offer, UNDOABLE } from './undo.tsx';

const REMOVED: [string, string] = ['The user is removed.', '/admin/users'];

const paidKeysOf = (c: ConsoleContext, user: User): string[] =>
  licensesLostWith(scopeFor(c, user.provider), user).flatMap(({ isPaid, key }) => (isPaid ? key : []));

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
  enable: { run: simple((scope, user) => enableUser(scope, user), 'The account is enabled.') },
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
      wayBack: UNDOABLE,
    }),
    run: simple(
      (scope, user, c) => offer(c, 'disable', user, disableUndoably(scope, user)),
      'The account is disabled.',
    ),
  },
  deactivate: {
    ask: ({ username }) => ({
      title: `Deactivate ${username}?`,
      text: 'They cannot log in until they follow a new activation mail. None is sent now.',
      button: 'Deactivate',
      isDestructive: true,
      wayBack: 'There is no Undo, but you can activate the account again.',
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
      wayBack: `A new department or language can be undone for ${UNDO_TIME / MINUTE} minutes. The other fields have no Undo.`,
      fields: (
        <>
          <Input
            name="email"
            label="Email"
            inputmode="email"
            value={user.email}
            required
            hint="A new address applies at once, also on their licences that have the old one. It voids links sent to the old one."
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
    run: (scope, user, c) => {
      const { form } = c.var;
      const toggled = CAPABILITIES.filter((name) => Boolean(form(name)) !== Boolean(user[name]));
      for (const name of toggled) setCapability(scope, user, name, !user[name]);
      const former = changeProfileUndoably(user, () => {
        for (const { key, tag } of PROFILE) setProfileValue(scope, user, key, form(tag));
      });
      offer(c, 'edit', user, former, { value: enumerated(Object.keys(former ?? {})) });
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
        wayBack: 'There is no Undo. You can move them back, but a former default licence or depot does not return.',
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
    shown: (user, c) => [wipesOf(c, user), paidKeysOf(c, user)],
    ask: (user, c) => ({
      title: `Remove ${user.username}?`,
      text: 'Their devices and mail are deleted, their seats are freed, and their name leaves the history.',
      button: 'Remove user',
      isDestructive: true,
      fields: (
        <>
          {wipesOf(c, user).length > 0 && <Banner tone="warn">{lostWipe(wipesOf(c, user), 'the user')}</Banner>}
          <Checkbox
            name="deletelicense"
            label="Also delete the licences they own"
            hint={`Otherwise those stay, without an owner. Paid among them: ${firstOf(paidKeysOf(c, user), 10) || 'none'}.`}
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
