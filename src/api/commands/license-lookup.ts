import { holdingsOf } from '../../registry/licenses/defaults.ts';
import { type LicenseNames, lookUpLicense, requireKnown, requireOwn } from '../../registry/licenses/find.ts';
import { type License, licensesOwnedBy } from '../../registry/licenses/license.ts';
import { seatHolderNames } from '../../registry/licenses/usage.ts';
import { Refusal } from '../../registry/refusal.ts';
import type { Scope } from '../../registry/scope.ts';
import type { User } from '../../registry/users/user.ts';
import { type Command, command } from '../command.ts';
import { optionalLicenseNames, requireOwner } from '../fields/license.ts';
import { activatedUser, anyUser, optional } from '../fields/user.ts';
import { licenseData } from '../replies/license.ts';

function requireSome(licenses: License[]): License[] {
  if (licenses.length === 0) throw new Refusal('licenseUnknown', 'the user has no licence');
  return licenses;
}

function licensesAskedFor(scope: Scope, user: User | undefined, names: LicenseNames): License[] {
  if (names.key || names.reference) return [requireOwner(requireOwn(scope, lookUpLicense(scope, names)), user)];
  if (!user) throw new Refusal('invalidRequest', 'name a user, a licence, or both');
  return requireSome(licensesOwnedBy(scope.db, user));
}

export const licenseLookupCommands: Command[] = [
  command({
    name: 'getlicensedata',
    summary: 'Lists the licences that a user owns, deleted ones too, and their default.',
    reads: true,
    input: { user: anyUser },
    errors: ['licenseUnknown'],
    run: ({ user }, scope) => {
      const holdings = holdingsOf(scope, user);
      requireSome(holdings.licenses);
      return { licensedata: licenseData(scope, holdings) };
    },
  }),
  command({
    name: 'getdefaultlicense',
    summary: "Returns a user's default licence.",
    reads: true,
    input: { user: anyUser },
    errors: ['licenseUnknown'],
    run: ({ user }, scope) => {
      const license = requireKnown(holdingsOf(scope, user).default);
      return { licensedata: licenseData(scope, { licenses: [license], default: license }) };
    },
  }),
  command({
    name: 'getusedlicense',
    summary: 'Says who holds the seats of one licence, or of each that a user owns.',
    reads: true,
    input: { user: optional(activatedUser), names: optionalLicenseNames },
    errors: ['licenseUnknown', 'invalidDistributor'],
    prepare: async ({ user, names }, scope) => {
      const licenses = licensesAskedFor(scope, user, names);
      return { licenses, holders: await seatHolderNames(scope, licenses) };
    },
    run: (_input, _scope, { licenses, holders }) => ({
      licensedata: {
        license: licenses.map(({ id, key, used, seatLimit, status }) => ({
          number: key,
          used,
          limit: seatLimit,
          userlist: holders.get(id),
          status,
        })),
      },
    }),
  }),
];
