import {
  cancelLicense,
  deleteLicense,
  disableLicense,
  downgradeDefault,
  downgradeLicense,
  enableLicense,
  upgradeDefault,
  upgradeLicense,
} from '../../registry/licenses/changes.ts';
import { readSeats } from '../../registry/licenses/terms.ts';
import { type Command, command } from '../command.ts';
import { requiredText, yesOrNo } from '../fields/basic.ts';
import { type Field, refine } from '../fields/field.ts';
import { features, license, licenseNames, note, ownedLicense, seats } from '../fields/license.ts';
import { activatedUser } from '../fields/user.ts';

const added = features('Features to add');
const removed = features('Features to remove');

const namesOrNewReference = licenseNames('Without a key, it names the licence. With one, it is stored.');
const keyFirst = refine(namesOrNewReference, [], (names) => (names.key ? { ...names, reference: '' } : names));
const newReference: Field<string> = {
  ...refine(namesOrNewReference, ['licenseReferenceTaken'], ({ key, reference }) => (key ? reference : '')),
  tags: () => [],
};

export const licenseChangeCommands: Command[] = [
  command({
    name: 'upgradelicense',
    summary: 'Adds features and seats to a licence.',
    input: { license: ownedLicense('activated'), featurevalue: added, limit: seats('Seats to add.', '2'), note },
    errors: ['upgradeFailed'],
    run: ({ license, featurevalue, limit, note }, scope) =>
      upgradeLicense(scope, license, { features: featurevalue, seats: limit }, note),
  }),
  command({
    name: 'downgradelicense',
    summary: 'Removes features and seats from a licence.',
    input: {
      license: ownedLicense('activated', keyFirst),
      reference: newReference,
      featurevalue: removed,
      decreaselimit: seats('Seats to remove.', '1'),
      forcedecrease: yesOrNo('Frees seats that are in use if it must, the longest-held first.'),
      note,
    },
    errors: ['downgradeFailed'],
    run: ({ license, reference, featurevalue, decreaselimit, forcedecrease, note }, scope) =>
      downgradeLicense(
        scope,
        license,
        { features: featurevalue, seats: decreaselimit, force: forcedecrease, reference },
        note,
      ),
  }),
  command({
    name: 'upgradedefaultlicense',
    summary: "Adds features to a user's default licence. A user on a shared one first gets a copy of their own.",
    input: { user: activatedUser, featurevalue: added, note },
    errors: ['upgradeFailed'],
    run: ({ user, featurevalue, note }, scope) => upgradeDefault(scope, user, featurevalue, note),
  }),
  command({
    name: 'downgradedefaultlicense',
    summary: "Removes features from a user's default licence. A user on a shared one first gets a copy of their own.",
    input: { user: activatedUser, featurevalue: removed, note },
    errors: ['downgradeFailed'],
    run: ({ user, featurevalue, note }, scope) => downgradeDefault(scope, user, featurevalue, note),
  }),
  command({
    name: 'cancellicense',
    summary: 'Disables a licence, or gives back some of its unused seats.',
    input: {
      license: ownedLicense('activated'),
      decreaselimit: refine(
        requiredText('Seats to give back. 0 disables the licence.', '0', { form: 'number' }),
        ['limitInvalid'],
        readSeats,
      ),
      note,
    },
    errors: ['cancelFailed'],
    run: ({ license, decreaselimit, note }, scope) => cancelLicense(scope, license, decreaselimit, note),
  }),
  command({
    name: 'deactivatelicense',
    summary: 'Disables a licence. It keeps its seats, and its devices work under their next licence meanwhile.',
    input: { license, note },
    errors: ['licenseAlreadyDisabled'],
    run: ({ license, note }, scope) => disableLicense(scope, license, note),
  }),
  command({
    name: 'activatelicense',
    summary: 'Enables a disabled licence.',
    input: { license, note },
    errors: ['licenseNotDisabled'],
    run: ({ license, note }, scope) => enableLicense(scope, license, note),
  }),
  command({
    name: 'deletelicense',
    summary: 'Deletes a licence for good, and frees its seats. It stays listed, as `deleted`.',
    input: { license, note },
    run: ({ license, note }, scope) => deleteLicense(scope, license, note),
  }),
];
