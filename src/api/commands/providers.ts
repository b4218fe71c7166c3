import type { MailFields } from '../../delivery/mail/render.ts';
import { TEMPLATE_NAMES } from '../../delivery/mail/templates.ts';
import { sendTemplateMail } from '../../registry/mail/template-mail.ts';
import { providerByCode } from '../../registry/providers/acting.ts';
import { Refusal } from '../../registry/refusal.ts';
import { findUserAnywhere } from '../../registry/users/find.ts';
import { moveUser } from '../../registry/users/move.ts';
import { type Command, command } from '../command.ts';
import { language, text, yesOrNo } from '../fields/basic.ts';
import { type Field, refine } from '../fields/field.ts';
import { anyUser, optional, userNames } from '../fields/user.ts';
import { Tags } from '../tags.ts';

const templateFields: Field<MailFields> = {
  tags: (name) => [
    {
      name,
      form: 'group',
      about: "Values for the template's fields: `<os>` fills `[[OS]]`. They may have many lines.",
    },
  ],
  errors: [],
  read: (tags, _, name) => {
    const elements = (tags.element(name)?.children ?? []).map((element) => ({
      ...element,
      name: element.name.toLowerCase(),
    }));
    if (elements.length > 1000) throw new Refusal('invalidRequest', `<${name}> has more than 1,000 entries`);
    const inner = new Tags(elements);
    const values = elements.map((element) => [element.name.toUpperCase(), inner.text(element.name)]);
    return Object.fromEntries(values.filter(([, value]) => value !== ''));
  },
};

export const providerCommands: Command[] = [
  command({
    name: 'setdistributor',
    summary: "Moves any provider's user to another provider. Only the default provider may call it.",
    forDefaultProvider: true,
    input: {
      names: userNames,
      distributor: refine(
        text('The provider to move to.', { required: true, example: 'ACME' }),
        ['invalidDistributor'],
        (code, { config }) => providerByCode(config, code),
      ),
      switchlicense: yesOrNo("Gives the user that provider's shared default licence, or else a new free one."),
      licensereference: text('The reference of that new licence.', { errors: ['licenseReferenceTaken'] }),
      switchdepot: yesOrNo('Raises `depot.requested`. The old depots stay listed, none as the default.'),
    },
    errors: ['userUnknown', 'referenceTaken', 'authIdTaken', 'emailTaken'],
    run: ({ names, distributor, switchlicense, licensereference, switchdepot }, scope) =>
      moveUser(scope, findUserAnywhere(scope, names), distributor, {
        switchLicense: switchlicense,
        licenseReference: licensereference,
        switchDepot: switchdepot,
      }),
  }),
  command({
    name: 'sendtemplatemail',
    summary: 'Sends one of the mail templates. It never includes a real code, link or password.',
    input: {
      user: optional(anyUser),
      template: text("The template's name.", {
        required: true,
        example: 'support-notification',
        choices: TEMPLATE_NAMES,
        errors: ['templateUnknown'],
      }),
      language: language("The user's language, or the provider's, unless given."),
      sender: text("An address, or `user` for the user's (without one, the provider's).", { errors: ['emailInvalid'] }),
      recipient: text("An address, or `support` for `SUPPORT_EMAIL`. Unless given, the user's, or the provider's.", {
        errors: ['settingMissing', 'addressMissing'],
      }),
      test: yesOrNo('Fills missing fields with samples.'),
      fields: templateFields,
    },
    run: (mail, scope) => sendTemplateMail(scope, mail),
  }),
];
