import { Refusal } from '../refusal.ts';
import type { Scope } from '../scope.ts';
import { checkLine, LIMITS } from '../values.ts';
import { type License, licenseByKey, SELECT_LICENSE } from './license.ts';

export interface LicenseNames {
  key: string;
  reference: string;
}

/** At most two. A deleted licence gives its reference up to any that is not. */
function licensesByReference({ db, provider }: Scope, reference: string): License[] {
  const sql = `${SELECT_LICENSE} WHERE reference = +? AND reference <> '' AND provider = +? ORDER BY status = 'deleted' LIMIT 2`;
  const [first, second] = db.all<License>(sql, reference, provider.code);
  if (!first) return [];
  return second && second.status !== 'deleted' ? [first, second] : [first];
}

/** By key it may be any provider's licence; a reference is sought among the acting provider's. */
export function lookUpLicense(scope: Scope, { key, reference }: LicenseNames): License | undefined {
  const referenced = reference ? licensesByReference(scope, reference) : [];
  if (!key) {
    if (referenced.length > 1)
      throw new Refusal('invalidRequest', 'several licences have that reference; name one by its key');
    return referenced[0];
  }
  const license = licenseByKey(scope.db, key);
  const isLive = (found: License | undefined): boolean =>
    found?.provider === scope.provider.code && found.status !== 'deleted';
  if (isLive(license) && referenced.some(isLive) && license?.reference !== reference) {
    throw new Refusal('invalidRequest', 'the key and the reference name different licences');
  }
  return license;
}

export function requireKnown(license: License | undefined): License {
  if (!license) throw new Refusal('licenseUnknown', 'there is no such licence');
  return license;
}

export function requireOwn({ provider, config }: Scope, found: License | undefined): License {
  const license = requireKnown(found);
  if (license.provider === provider.code) return license;
  const cause = config.providers.has(license.provider)
    ? "the licence is another provider's"
    : 'the licence belongs to a code that is no longer in the settings; "tdrs check" says what to do';
  throw new Refusal('invalidDistributor', cause);
}

/** `license` is the one that is to have the reference, and may have it already. A deleted one takes it from nobody. */
export function checkLicenseReference(scope: Scope, text: string, license?: Partial<License>): string {
  const reference = checkLine('the licence reference', text, LIMITS.name);
  const mustBeFree = reference && scope.provider.EXT_LICENCE_REF_UNIQUE && license?.status !== 'deleted';
  const holders = mustBeFree ? licensesByReference(scope, reference) : [];
  if (holders.some(({ id, status }) => id !== license?.id && status !== 'deleted')) {
    throw new Refusal('licenseReferenceTaken', 'another licence has that reference', reference);
  }
  return reference;
}
