import { Refusal } from '../../registry/refusal.ts';
import { confirmEmailChange, requestEmailChange, setEmail } from '../../registry/users/addresses.ts';
import { setCapability, setProfileValue } from '../../registry/users/profile.ts';
import { CAPABILITIES } from '../../registry/users/user.ts';
import { checkLine } from '../../registry/values.ts';
import { alternatives } from '../../text/words.ts';
import { type Command, command } from '../command.ts';
import { emailAddress, language, mailedCode, newValue, text } from '../fields/basic.ts';
import { refine } from '../fields/field.ts';
import { activatedUser, activeUser, anyUser } from '../fields/user.ts';

const newEmail = emailAddress('The new address.', ['emailTaken']);

const action = refine(
  text('`set` or `unset`.', { required: true, example: 'set', choices: ['set', 'unset'] }),
  ['actionInvalid'],
  (value) => {
    if (!/^(un)?set$/i.test(value)) throw new Refusal('actionInvalid', '<action> must be set or unset');
    return value.toLowerCase();
  },
);

const capability = refine(
  text(`${alternatives(CAPABILITIES.map((name) => `\`${name}\``))}.`, {
    required: true,
    example: 'newsletter',
    choices: CAPABILITIES,
  }),
  ['capabilityUnknown'],
  (value) => {
    const known = CAPABILITIES.find((name) => name === value.toLowerCase());
    if (known) return known;
    throw new Refusal(
      'capabilityUnknown',
      `<capability> must be ${alternatives(CAPABILITIES)}`,
      checkLine('<capability>', value),
    );
  },
);

export const profileCommands: Command[] = [
  command({
    name: 'setreference',
    summary: "Sets a user's reference in your system.",
    input: {
      user: activeUser,
      newreference: newValue('The new reference.', { example: 'crm-2041', errors: ['referenceTaken'] }),
    },
    run: ({ user, newreference }, scope) => setProfileValue(scope, user, 'reference', newreference),
  }),
  command({
    name: 'setdepartment',
    summary: "Sets a user's department.",
    input: { user: anyUser, department: newValue('Free text.', { example: 'Sales' }) },
    run: ({ user, department }, scope) => setProfileValue(scope, user, 'department', department),
  }),
  command({
    name: 'setemail',
    summary: "Changes a user's address at once, without mail.",
    input: { user: anyUser, newemail: newEmail },
    run: ({ user, newemail }, scope) => setEmail(scope, user, newemail),
  }),
  command({
    name: 'changeemail',
    summary: 'Mails a code to a new address. The old one stays until `confirmnewemail`.',
    input: { user: activeUser, newemail: newEmail },
    run: ({ user, newemail }, scope) => requestEmailChange(scope, user, newemail),
  }),
  command({
    name: 'confirmnewemail',
    summary: 'Completes `changeemail`, and tells the old address.',
    input: { user: activeUser, activationcode: mailedCode },
    errors: ['emailTaken'],
    run: ({ user, activationcode }, scope) => confirmEmailChange(scope, user, activationcode),
  }),
  command({
    name: 'changelanguage',
    summary: "Sets the language of a user's mail.",
    input: { user: activeUser, newlanguage: language('The new language.', true) },
    run: ({ user, newlanguage }, scope) => setProfileValue(scope, user, 'language', newlanguage),
  }),
  command({
    name: 'setcapability',
    summary: "Switches one of a user's four flags on or off.",
    input: { user: activatedUser, action, capability },
    run: ({ user, action, capability }, scope) => setCapability(scope, user, capability, action === 'set'),
  }),
];
