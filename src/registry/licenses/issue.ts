import { randomInt } from 'node:crypto';
import { flag } from '../../db/database.ts';
import { Refusal } from '../refusal.ts';
import type { Scope } from '../scope.ts';
import type { User } from '../users/user.ts';
import { checkEmail, checkLine } from '../values.ts';
import { checkLicenseReference } from './find.ts';
import { journal, type Note } from './journal.ts';
import { type License, licenseById, licenseByKey } from './license.ts';

export type Terms = Pick<License, 'product' | 'type' | 'features' | 'seatLimit'> &
  Partial<Pick<License, 'validUntil' | 'reference' | 'contract' | 'email'>>;

interface Holding {
  owner?: User;
  isDefault?: boolean;
  isStandIn?: boolean;
}

export function issueLicense(
  scope: Scope,
  terms: Terms,
  { owner, isDefault, isStandIn }: Holding,
  note: Note,
): License {
  const { db, provider, now } = scope;
  const { product, type, features, seatLimit, validUntil } = terms;
  if (seatLimit === 0 && product === 'client')
    throw new Refusal('limitInvalid', 'a client licence needs at least one seat');
  const id = db.insert('licenses', {
    provider: provider.code,
    key: unusedKey(scope),
    product,
    type,
    features,
    seatLimit,
    validUntil,
    reference: checkLicenseReference(scope, terms.reference ?? ''),
    contract: checkLine('the contract number', terms.contract ?? ''),
    email: terms.email ? checkEmail(terms.email) : owner?.email,
    language: owner?.language,
    ownerId: owner?.id,
    isDefault: flag(isDefault),
    isStandIn: flag(isStandIn),
    createdAt: now(),
  });
  const license = licenseById(db, id) as License;
  journal(scope, 'license.created', license, { product, type, features, limit: seatLimit }, note);
  return license;
}

function unusedKey({ db, provider }: Scope): string {
  const group = (): string => String(randomInt(10_000)).padStart(4, '0');
  while (true) {
    const key = [provider.code, group(), group(), group()].join('-');
    if (!licenseByKey(db, key)) return key;
  }
}
