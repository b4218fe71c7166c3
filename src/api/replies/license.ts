import type { Holdings } from '../../registry/licenses/defaults.ts';
import type { License } from '../../registry/licenses/license.ts';
import { featureText, PRODUCTS, writeDay } from '../../registry/licenses/terms.ts';
import type { Scope } from '../../registry/scope.ts';
import type { Content } from '../../xml/write.ts';
import { protocolDate } from './formats.ts';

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
