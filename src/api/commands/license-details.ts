import { checkLastDay } from '../../registry/days.ts';
import { setLicenseEmail } from '../../registry/licenses/holders.ts';
import { updateLicense } from '../../registry/licenses/records.ts';
import { isConsoleOnlyType } from '../../registry/licenses/terms.ts';
import { Refusal } from '../../registry/refusal.ts';
import { checkEmail, checkLanguage } from '../../registry/values.ts';
import { type Command, command } from '../command.ts';
import { emailAddress, language, newValue, text } from '../fields/basic.ts';
import { refine } from '../fields/field.ts';
import { changeableLicense, LICENSE_ERRORS, license, licenseKey, licenseType, note } from '../fields/license.ts';

export const licenseDetailCommands: Command[] = [
  command({
    name: 'setlicensereference',
    summary: "Sets a licence's reference in your system.",
    input: {
      licensenumber: refine(licenseKey, [...LICENSE_ERRORS], (key, scope) => {
        if (key === '') throw new Refusal('invalidRequest', '<licensenumber> is missing');
        return changeableLicense(scope, { key, reference: '' });
      }),
      licensereference: newValue('The new reference.', {
        example: 'order-77',
        errors: ['licenseReferenceTaken'],
      }),
      note,
    },
    run: ({ licensenumber: license, licensereference, note }, scope) =>
      updateLicense(scope, license, { reference: licensereference }, note),
  }),
  command({
    name: 'setlicensecontract',
    summary: "Sets a licence's contract number.",
    input: { license, contractnumber: newValue('Free text.', { example: 'C-2041' }), note },
    run: ({ license, contractnumber, note }, scope) =>
      updateLicense(scope, license, { contract: contractnumber }, note),
  }),
  command({
    name: 'setlicenseemail',
    summary: "Sets where a licence's mail goes. With another address, its passwords stop working.",
    input: { license, email: emailAddress('The new address.'), note },
    run: ({ license, email, note }, scope) => setLicenseEmail(scope, license, checkEmail(email), note),
  }),
  command({
    name: 'setlicenselanguage',
    summary: "Sets the language of a licence's mail.",
    input: { license, language: language('The new language.', true), note },
    run: ({ license, language, note }, scope) =>
      updateLicense(scope, license, { language: checkLanguage(language) }, note),
  }),
  command({
    name: 'setlicensetype',
    summary: "Sets a licence's type.",
    input: { license, type: licenseType, note },
    run: ({ license, type, note }, scope) => updateLicense(scope, license, { type }, note),
  }),
  command({
    name: 'setlicensevaliduntil',
    summary: "Sets or removes a licence's last valid day.",
    input: {
      license,
      validuntil: refine(
        text('MM/DD/YYYY, or `remove`.', { form: 'day', choices: ['remove'], required: true, example: '12/31/2030' }),
        ['dateInvalid', 'yearInvalid'],
        (value) => (value.toLowerCase() === 'remove' ? null : checkLastDay(value)),
      ),
      note,
    },
    errors: ['expiryNotPermitted'],
    run: ({ license, validuntil, note }, scope) => {
      if (isConsoleOnlyType(license.type))
        throw new Refusal('expiryNotPermitted', 'the expiry of that type is set in the console');
      updateLicense(scope, license, { validUntil: validuntil }, note);
    },
  }),
];
