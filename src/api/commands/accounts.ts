import { depotsOf } from '../../registry/depots/depot.ts';
import { hashNewPassword } from '../../registry/secrets/passwords.ts';
import {
  activateWithCode,
  deactivateUser,
  disableUser,
  enableUser,
  resendActivation,
} from '../../registry/users/activation.ts';
import { proveUserPassword } from '../../registry/users/passwords.ts';
import { checkApplicant, registerUser } from '../../registry/users/registration.ts';
import { requireActive } from '../../registry/users/user.ts';
import { type Command, command } from '../command.ts';
import { currentPassword, emailAddress, mailedCode, newPassword, text } from '../fields/basic.ts';
import { profile } from '../fields/profile.ts';
import { anyUser } from '../fields/user.ts';
import { depotData, ensureHoldings, licenseData, userData } from '../replies/blocks.ts';
import { DEPOTS, LICENSES, USER } from '../replies/shapes.ts';

export const accountCommands: Command[] = [
  command({
    name: 'registeruser',
    summary: 'Creates a user and mails the activation code.',
    input: {
      username: text('The name to take. With `USE_EMAIL_AS_REFERENCE`, an empty one or `$` is generated.', {
        required: true,
        example: 'carol',
        errors: ['usernameInvalid', 'usernameTaken'],
      }),
      useremail: emailAddress("The user's address.", ['emailTaken']),
      password: newPassword,
      profile,
    },
    reply: { username: 'text', userdata: USER, intresult: 'number' },
    prepare: async ({ username, useremail, password, profile }, scope) => {
      const applicant = { username, email: useremail, ...profile };
      // Checked here too, so that a doomed call costs no hash.
      checkApplicant(scope, applicant);
      return { applicant, passwordHash: await hashNewPassword(scope.provider, password) };
    },
    run: (_, scope, { applicant, passwordHash }) => {
      const user = registerUser(scope, applicant, { passwordHash });
      return { username: user.username, userdata: userData(user), intresult: 0 };
    },
  }),
  command({
    name: 'loginuser',
    summary: "Checks a user's password, then their status.",
    reads: true,
    input: { user: anyUser, password: currentPassword },
    errors: ['inDeletion', 'disabled', 'notActivated'],
    reply: { userdata: USER },
    prepare: ({ user, password }, scope) => proveUserPassword(scope, user, password),
    run: ({ user }, _, proof) => {
      proof(user);
      return { userdata: userData(requireActive(user)) };
    },
  }),
  command({
    name: 'getuserdata',
    summary: 'Returns a user with their licences and depots.',
    reads: true,
    input: { user: anyUser },
    reply: { userdata: USER, licensedata: LICENSES, depotdata: DEPOTS },
    run: ({ user }, scope) => ({
      userdata: userData(user),
      licensedata: licenseData(scope, ensureHoldings(scope, user)),
      depotdata: depotData(depotsOf(scope.db, user)),
    }),
  }),
  command({
    name: 'resendactivation',
    summary: 'Mails the activation code again.',
    input: { user: anyUser },
    errors: ['alreadyActivated'],
    run: ({ user }, scope) => resendActivation(scope, user),
  }),
  command({
    name: 'activateuser',
    summary: 'Activates a user with the mailed code. Repeating the call changes nothing.',
    input: { user: anyUser, activationcode: mailedCode },
    run: ({ user, activationcode }, scope) => activateWithCode(scope, user, activationcode),
  }),
  command({
    name: 'deactivateuser',
    summary: 'Makes a user inactive, with a new code that `resendactivation` mails.',
    input: { user: anyUser },
    run: ({ user }, scope) => deactivateUser(scope, user),
  }),
  command({
    name: 'disableuser',
    summary: 'Blocks a user until `enableuser`.',
    input: { user: anyUser },
    run: ({ user }, scope) => disableUser(scope, user),
  }),
  command({
    name: 'enableuser',
    summary: 'Enables a disabled user, and cancels a pending deletion.',
    input: { user: anyUser },
    run: ({ user }, scope) => enableUser(scope, user),
  }),
];
