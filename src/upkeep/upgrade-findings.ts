// What an operator who comes from 1.0.0 should look at.

import { providerOf } from '../config/config.ts';
import type { Database } from '../db/database.ts';
import { readNote } from '../db/notes.ts';
import { ENTRIES_OF_USER } from '../registry/history/record.ts';
import { type License, SELECT_LICENSE } from '../registry/licenses/license.ts';
import { featureText } from '../registry/licenses/terms.ts';
import type { Registry } from '../registry/scope.ts';
import { userById } from '../registry/users/user.ts';
import type { Finding } from './finding.ts';

interface LicenseEntry {
  id: number;
  licenseId: number;
  details: string;
  /** That licence is paid for by the month or year, or has a last day. */
  isLimited: number;
}

const LICENSE_ENTRIES_OF_USER = `SELECT history.id, license_id AS licenseId, details,
    licenses.type <> 0 OR valid_until IS NOT NULL AS isLimited
  FROM history JOIN licenses ON licenses.id = license_id
  WHERE history.id IN (${ENTRIES_OF_USER}) AND product = 'client' ORDER BY history.id`;

export function upgradeFindings(registry: Registry): Finding[] {
  const { db } = registry;
  const lastOldEntry = Number(readNote(db, 'last_entry_of_version_1') ?? 0);
  const nameOf = ({ ownerId }: License): string | undefined => userById(db, ownerId)?.username;
  const paid = lastOldEntry === 0 ? [] : paidLicenses(registry);
  const texts = [
    ...paid
      .filter((license) => license.isDefault && replacedLimitedLicense(db, license, lastOldEntry))
      .map(
        (license) =>
          `1.0.0 may have made the default of ${nameOf(license)} a permanent paid licence by mistake: ${license.key} has ${featureText(license.features)} and no last day. Give it a last day or fewer features, or a contract number to keep it as it is.`,
      ),
    ...paid
      .filter((license) => !license.isDefault && wasStandIn(registry, license, lastOldEntry))
      .map(
        (license) =>
          `${nameOf(license)} may have paid for ${license.key}, which 1.0.0 made as a free stand-in. It has ${featureText(license.features)}, but no device uses it. Give them a seat on it, or disable it.`,
      ),
  ];
  return texts.map((text) => ({ level: 'warning', topic: 'database', text }));
}

/** Those that are either defaults without an end, or have an owner but no seat. */
function paidLicenses({ db }: Registry): License[] {
  return db.all(`${SELECT_LICENSE} WHERE status = 'enabled' AND is_paid AND owner_id IS NOT NULL
    AND iif(is_default, type = 0 AND valid_until IS NULL, used = 0)`);
}

/** 1.0.0 made it with free terms, and it has never had a seat or been a default that was replaced. */
function wasStandIn({ db, config }: Registry, { id, provider }: License, lastOldEntry: number): boolean {
  const sql = `SELECT max(type = 'license.created' AND id <= ? AND details ->> 'type' = 0 AND details ->> 'features' = ?)
    AND NOT max(type = 'license.seat_taken' OR details ->> 'isdefault' IS NOT NULL) FROM history WHERE license_id = ?`;
  return db.value(sql, lastOldEntry, providerOf(config, provider).DEFAULT_FREE_FEATURE, id) === 1;
}

/** Whether 1.0.0 made this default in the place of a licence that can end. */
function replacedLimitedLicense(db: Database, license: License, lastOldEntry: number): boolean {
  const entries = db
    .all<LicenseEntry>(LICENSE_ENTRIES_OF_USER, license.ownerId)
    .map((entry) => ({ ...entry, details: JSON.parse(entry.details) }));
  const own = entries.filter(({ licenseId }) => licenseId === license.id);
  const createdIn = own[0]?.id ?? Infinity;
  const isReviewed = own.some(({ id, details }) => id > lastOldEntry && details.contract);
  if (createdIn > lastOldEntry || isReviewed) return false;
  if (own.some(({ details }) => 'isstandin' in details)) return true;
  const earlier = Map.groupBy(
    entries.filter(({ id }) => id < createdIn),
    ({ licenseId }) => licenseId,
  );
  return earlier.values().some((ofOne) => {
    const state = Object.assign({}, ...ofOne.map(({ details }) => details));
    const wasGone = state.status === 'deleted' || state.ownerid === null;
    return !wasGone && (ofOne[0]?.isLimited || state.status === 'disabled');
  });
}
