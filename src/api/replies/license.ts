import { writeDay } from '../../registry/days.ts';
import { defaultOf, ensureDefault } from '../../registry/licenses/defaults.ts';
import { type License, licensesOwnedBy } from '../../registry/licenses/license.ts';
import { featureText, PRODUCTS } from '../../registry/licenses/terms.ts';
import type { Scope } from '../../registry/scope.ts';
import type { User } from '../../registry/users/user.ts';
import type { Content } from '../../xml/write.ts';
import { protocolDate } from './formats.ts';

interface Holdings {
  licenses: License[];
  default: License | undefined;
}

/** The licences that a user owns, and their default, which is made first if CreateDefaultLicense says so. */
export function ensureHoldings(scope: Scope, user: User): Holdings {
  const owned = licensesOwnedBy(scope.db, user);
  const current = owned.find(({ isDefault }) => isDefault) ?? defaultOf(scope, user);
  if (!current && ensureDefault(scope, user)) return ensureHoldings(scope, user);
  const isListed = !current || owned.some(({ id }) => id === current.id);
  return { licenses: isListed ? owned : [current, ...owned], default: current };
}

export function licenseData({ provider }: Scope, holdings: Holdings): Content {
  const block = (license: License): Content => ({
    created: protocolDate(license.createdAt),
    productid: PRODUCTS.indexOf(license.product) + 1,
    productname: license.product,
    type: license.type,
    number: license.key,
    featurevalue: license.features,
    featuretext: featureText(license.features),
    validuntil: license.validUntil ? writeDay(license.validUntil) : '',
    limit: license.seatLimit,
    used: license.used,
    status: license.status,
    isdefault: license.id === holdings.default?.id,
    // A moved user keeps their old provider's licences, but what that provider noted on them stays its own.
    licensereference: license.provider === provider.code ? license.reference : '',
    licenseemail: license.provider === provider.code ? license.email : '',
  });
  return { license: holdings.licenses.map(block) };
}
