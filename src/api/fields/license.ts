import { type LicenseNames, lookUpLicense, requireOwn } from '../../registry/licenses/find.ts';
import { type License, requireNotDeleted } from '../../registry/licenses/license.ts';
import { requireOwner } from '../../registry/licenses/moved.ts';
import type { Note } from '../../registry/licenses/records.ts';
import { isConsoleOnlyType, readFeatures, readSeats, readType } from '../../registry/licenses/terms.ts';
import { Refusal } from '../../registry/refusal.ts';
import type { Scope } from '../../registry/scope.ts';
import { requireActivated, requireActive, type User } from '../../registry/users/user.ts';
import { checkLine, LIMITS } from '../../registry/values.ts';
import { text, yesOrNo } from './basic.ts';
import { type Field, group, refine } from './field.ts';
import { activatedUser, activeUser, optionalUserNames } from './user.ts';

const keyField = (required: boolean): Field<string> =>
  text("The licence's key.", { required, example: 'TDRS-1234-5678-9012', aliases: ['licensekey', 'number'] });

export const licenseKey: Field<string> = keyField(true);

const namesField = (required: boolean, about: string): Field<LicenseNames> =>
  refine(group({ licensenumber: keyField(required), licensereference: text(about) }), [], (tags) => ({
    key: checkLine('<licensenumber>', tags.licensenumber),
    reference: checkLine('<licensereference>', tags.licensereference, LIMITS.name),
  }));

const BY_REFERENCE = "The licence's reference, in place of its key.";

export const optionalLicenseNames: Field<LicenseNames> = namesField(false, BY_REFERENCE);

export function licenseNames(aboutReference: string = BY_REFERENCE): Field<LicenseNames> {
  return refine(namesField(true, aboutReference), [], (names) => {
    if (names.key || names.reference) return names;
    throw new Refusal('invalidRequest', 'name the licence with <licensenumber> or <licensereference>');
  });
}

export const LICENSE_ERRORS = ['licenseDeleted', 'licenseUnknown', 'invalidDistributor'] as const;

export function changeableLicense(scope: Scope, names: LicenseNames): License {
  return requireNotDeleted(requireOwn(scope, lookUpLicense(scope, names)));
}

/** One of the acting provider's licences that is not deleted. */
export const license: Field<License> = refine(licenseNames(), [...LICENSE_ERRORS], (names, scope) =>
  changeableLicense(scope, names),
);

/** A deleted licence is refused before anything is said about the user, and any other fault of the licence after. */
function lookUpUndeleted(scope: Scope, names: LicenseNames): License | undefined {
  const found = lookUpLicense(scope, names);
  return found?.provider === scope.provider.code ? requireNotDeleted(found) : found;
}

/** An active user, and a licence that passes `check`. */
export function userAndLicense(
  check: (scope: Scope, user: User, found: License | undefined) => License,
): Field<{ user: User; license: License }> {
  const names = licenseNames();
  return {
    tags: () => [...activeUser.tags('user'), ...names.tags('license')],
    errors: [...activeUser.errors, ...LICENSE_ERRORS],
    read: (tags, scope) => {
      const found = lookUpUndeleted(scope, names.read(tags, scope, 'license'));
      const user = activeUser.read(tags, scope, 'user');
      return { user, license: check(scope, user, found) };
    },
  };
}

const OWNER_STATUSES = {
  activated: { errors: activatedUser.errors, require: requireActivated },
  active: { errors: activeUser.errors, require: requireActive },
};
type OwnerStatus = keyof typeof OWNER_STATUSES;

/** The user is optional. If one is named, they must have this status and own the licence. */
export function ownedLicense(status: OwnerStatus, names = licenseNames()): Field<License> {
  return {
    tags: () => [...optionalUserNames.tags('user'), ...names.tags('license')],
    errors: [...OWNER_STATUSES[status].errors, ...LICENSE_ERRORS],
    read: (tags, scope) => {
      const found = lookUpUndeleted(scope, names.read(tags, scope, 'license'));
      return requireOwner(scope, found, optionalUserNames.read(tags, scope, 'user'), OWNER_STATUSES[status].require);
    },
  };
}

export const changeId: Field<string> = refine(
  text("Your id for this change, kept in the licence's history."),
  [],
  (value) => checkLine('<changeid>', value),
);

export const note: Field<Note> = refine(
  group({ changeid: changeId, sendmail: yesOrNo("Mails the licence's holder what has changed.") }),
  [],
  ({ changeid, sendmail }) => ({ changeId: changeid, sendMail: sendmail }),
);

export function features(about: string): Field<number> {
  const forms =
    '`banner` (1), `webdavs` (2), `personal` (4), `professional` (8), `restricted` (16); a list of them; or their sum';
  return refine(
    text(`${about}: ${forms}.`, { form: 'features', example: 'professional' }),
    ['featureUnknown'],
    readFeatures,
  );
}

export function seats(about: string, example?: string): Field<number | undefined> {
  return refine(text(about, { form: 'number', example }), ['limitInvalid'], (value) =>
    value === '' ? undefined : readSeats(value),
  );
}

export const licenseType: Field<number> = refine(
  text('`permanent`, `monthly`, `yearly` or `nfr`.', {
    required: true,
    example: 'yearly',
    choices: ['permanent', 'monthly', 'yearly', 'nfr'],
  }),
  ['typeUnknown', 'typeNotPermitted'],
  (value) => {
    const type = readType(value);
    if (isConsoleOnlyType(type)) throw new Refusal('typeNotPermitted', 'licences of that type are made in the console');
    return type;
  },
);
