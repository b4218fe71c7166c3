import { ensureDefault, readWithDefaults } from '../../registry/licenses/defaults.ts';
import { type LicenseNames, lookUpLicense, requireKnown } from '../../registry/licenses/find.ts';
import { type License, licensesOwnedBy } from '../../registry/licenses/license.ts';
import { requireOwner } from '../../registry/licenses/moved.ts';
import { Refusal } from '../../registry/refusal.ts';
import { seatHolderNames } from '../../registry/reports/licenses.ts';
import type { Scope } from '../../registry/scope.ts';
import { findUser, type UserNames } from '../../registry/users/find.ts';
import { requireActivated } from '../../registry/users/user.ts';
import { type Command, command } from '../command.ts';
import { optionalLicenseNames } from '../fields/license.ts';
import { activatedUser, anyUser, optionalUserNames } from '../fields/user.ts';
import { ensureHoldings, licenseData } from '../replies/blocks.ts';
import { LICENSE_USE, LICENSES } from '../replies/shapes.ts';

function requireSome(licenses: License[]): License[] {
  if (licenses.length === 0) throw new Refusal('licenseUnknown', 'the user has no licence');
  return licenses;
}

function licensesAskedFor(scope: Scope, userNames: UserNames | undefined, names: LicenseNames): License[] {
  if (names.key || names.reference)
    return [requireOwner(scope, lookUpLicense(scope, names), userNames, requireActivated)];
  if (!userNames) throw new Refusal('invalidRequest', 'name a user, a licence, or both');
  const user = requireActivated(findUser(scope, userNames));
  ensureDefault(scope, user);
  return requireSome(licensesOwnedBy(scope.db, user));
}

export const licenseLookupCommands: Command[] = [
  command({
    name: 'getlicensedata',
    summary: 'Lists the licences that a user owns, deleted ones too, and their default.',
    reads: true,
    input: { user: anyUser },
    errors: ['licenseUnknown'],
    reply: { licensedata: LICENSES },
    run: ({ user }, scope) => {
      const holdings = ensureHoldings(scope, user);
      requireSome(holdings.licenses);
      return { licensedata: licenseData(scope, holdings) };
    },
  }),
  command({
    name: 'getdefaultlicense',
    summary: "Returns a user's default licence, also while it is disabled or expired.",
    reads: true,
    input: { user: anyUser },
    errors: ['licenseUnknown'],
    reply: { licensedata: LICENSES },
    run: ({ user }, scope) => {
      const license = requireKnown(ensureDefault(scope, user));
      return { licensedata: licenseData(scope, { licenses: [license], default: license }) };
    },
  }),
  command({
    name: 'getusedlicense',
    summary: 'Says who holds the seats of one licence, or of each that a user owns.',
    reads: true,
    input: { user: optionalUserNames, names: optionalLicenseNames },
    errors: [...activatedUser.errors, 'licenseUnknown', 'invalidDistributor'],
    reply: { licensedata: { license: [LICENSE_USE] } },
    prepare: async ({ user, names }, scope) => {
      const licenses = await readWithDefaults(scope, () => licensesAskedFor(scope, user, names));
      return { licenses, holders: await seatHolderNames(scope, licenses) };
    },
    run: (_input, _scope, { licenses, holders }) => ({
      licensedata: {
        license: licenses.map(({ key, used, seatLimit, status }, index) => ({
          number: key,
          used,
          limit: seatLimit,
          userlist: holders[index],
          status,
        })),
      },
    }),
  }),
];
