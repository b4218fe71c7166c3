import { depotsOf } from '../../registry/depots/depot.ts';
import { addDepot, removeDepot } from '../../registry/depots/listing.ts';
import { MESSAGE_TYPES, sendInvitation } from '../../registry/depots/messages.ts';
import { Refusal } from '../../registry/refusal.ts';
import { recordReferral } from '../../registry/users/referrals.ts';
import { alternatives } from '../../text/words.ts';
import { type Command, command } from '../command.ts';
import { list, requiredText, text, verbatim, yesOrNo } from '../fields/basic.ts';
import { depot, describeDepot, EXAMPLE_DEPOT } from '../fields/depot.ts';
import { refine } from '../fields/field.ts';
import { activeUser, anyUser } from '../fields/user.ts';
import { depotData } from '../replies/blocks.ts';
import { DEPOTS } from '../replies/shapes.ts';

const sendtoclient = yesOrNo("Also tells the user's devices, with a message for `polldevice`.");

const messageType = refine(
  text('`INV_TYPE_CREATEDEPOT` or `INV_TYPE_DELETEDEPOT`.', {
    required: true,
    example: MESSAGE_TYPES[0],
    choices: MESSAGE_TYPES,
  }),
  ['invitationTypeUnknown'],
  (value) => {
    const type = MESSAGE_TYPES.find((known) => known === value.toUpperCase());
    if (!type) throw new Refusal('invitationTypeUnknown', `<type> must be ${alternatives(MESSAGE_TYPES)}`);
    return type;
  },
);

export const depotCommands: Command[] = [
  command({
    name: 'getdefaultdepotdata',
    summary: "Lists a user's depots, if one of them is the default.",
    reads: true,
    input: { user: anyUser },
    errors: ['noDefaultDepot'],
    reply: { depotdata: DEPOTS },
    run: ({ user }, { db }) => {
      const depots = depotsOf(db, user);
      if (!depots.some(({ isDefault }) => isDefault))
        throw new Refusal('noDefaultDepot', 'the user has no default depot');
      return { depotdata: depotData(depots) };
    },
  }),
  command({
    name: 'gethostfordepot',
    summary: "Returns the provider's `HOST_SERVER_URL`.",
    reads: true,
    input: {},
    errors: ['noDefaultDepot'],
    reply: { hosturl: 'text' },
    run: (_, { provider }) => {
      if (!provider.HOST_SERVER_URL)
        throw new Refusal('noDefaultDepot', 'HOST_SERVER_URL is not set for this provider');
      return { hosturl: provider.HOST_SERVER_URL };
    },
  }),
  command({
    name: 'setdepotforuser',
    summary: "Adds a depot to a user's list. The first is the default.",
    input: { user: activeUser, depot: depot(true), isdefault: yesOrNo('Makes it the default.'), sendtoclient },
    errors: ['depotTaken'],
    run: ({ user, depot, isdefault, sendtoclient }, scope) =>
      addDepot(scope, user, depot, { isDefault: isdefault, sendToClient: sendtoclient }),
  }),
  command({
    name: 'removedepotfromuser',
    summary:
      "Takes a depot off a user's list, by its document or its host and id. If it was the default, the oldest becomes the default.",
    input: { user: activeUser, depot: depot(false), sendtoclient },
    errors: ['depotUnknown'],
    run: ({ user, depot, sendtoclient }, scope) => removeDepot(scope, user, depot, { sendToClient: sendtoclient }),
  }),
  command({
    name: 'sendinvitation',
    summary: 'Stores a message from one user for the devices of others.',
    input: {
      user: activeUser,
      type: messageType,
      userlist: list('The recipients, separated by commas.', { required: true, example: 'bob' }),
      invitation: verbatim('The depot document.', { form: 'document', required: true, example: EXAMPLE_DEPOT }),
    },
    run: ({ user, type, userlist, invitation }, scope) => {
      if (!userlist) throw new Refusal('invalidRequest', '<userlist> is missing');
      if (invitation.trim() === '') throw new Refusal('invalidRequest', '<invitation> is missing');
      sendInvitation(scope, user, userlist, type, describeDepot(invitation));
    },
  }),
  command({
    name: 'setinviteduser',
    summary: "Records that one user has referred another, who may be any provider's.",
    input: {
      user: activeUser,
      inviteduser: requiredText('The name of the user who was referred.', 'bob'),
      sendmail: yesOrNo('Mails the referrer a thank-you.'),
    },
    errors: ['invitedUserUnknown', 'referralFailed'],
    run: ({ user, inviteduser, sendmail }, scope) => recordReferral(scope, user, inviteduser, sendmail),
  }),
];
