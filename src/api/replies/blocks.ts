// Builds the blocks that shapes.ts describes.

import { profileIn } from '../../db/profile.ts';
import { writeDay } from '../../registry/days.ts';
import type { Depot } from '../../registry/depots/depot.ts';
import type { Device } from '../../registry/devices/device.ts';
import { ensureDefault } from '../../registry/licenses/defaults.ts';
import { defaultOf, entitlementOf } from '../../registry/licenses/entitlement.ts';
import { type License, licensesOwnedBy } from '../../registry/licenses/license.ts';
import { featureText, PRODUCTS } from '../../registry/licenses/terms.ts';
import type { Scope } from '../../registry/scope.ts';
import { PAGE_SIZE } from '../../registry/users/search.ts';
import type { PublicUser, User } from '../../registry/users/user.ts';
import type { Content } from '../../xml/write.ts';

const IN_REPLIES = profileIn('replies');

/** What the view lacks is sent empty. */
export function userData(user: PublicUser & Partial<User>): Content {
  const data: Content = { userid: user.id, username: user.username, email: user.email ?? '' };
  for (const { key, tag } of IN_REPLIES) data[tag] = user[key] ?? '';
  data.distributor = user.provider;
  data.usercreated = protocolTime(user.createdAt);
  data.status = user.status;
  data.keyrepository = user.keyrepository === 1;
  data.newsletter = user.newsletter === 1;
  data.emailbounced = user.mailbounced === 1;
  data.webportal = user.webportal === 1;
  return data;
}

interface Holdings {
  licenses: License[];
  default: License | undefined;
}

/** The licences that a user owns, and their default, which is made first if CreateDefaultLicense says so. */
export function ensureHoldings(scope: Scope, user: User): Holdings {
  const owned = licensesOwnedBy(scope.db, user);
  const current = defaultOf(
    scope,
    user,
    owned.find(({ isDefault }) => isDefault),
  );
  if (!current && ensureDefault(scope, user)) return ensureHoldings(scope, user);
  const isListed = !current || owned.some(({ id }) => id === current.id);
  return { licenses: isListed ? owned : [current, ...owned], default: current };
}

export function licenseData(scope: Scope, holdings: Holdings): Content {
  return { license: holdings.licenses.map((it) => licenseBlock(scope, it, it.id === holdings.default?.id)) };
}

export function licenseBlock({ provider }: Scope, license: License, isDefault: boolean): Content {
  return {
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
    isdefault: isDefault,
    // A moved user keeps their old provider's licences, but what that provider noted on them stays its own.
    licensereference: license.provider === provider.code ? license.reference : '',
    licenseemail: license.provider === provider.code ? license.email : '',
  };
}

/** One page of a search. The list is absent when it is empty. */
export function pageOf(item: string, entries: Content[], total: number): Content {
  return {
    searchresult: { current: entries.length, maximum: PAGE_SIZE, total },
    [`${item}list`]: entries.length > 0 ? { [item]: entries } : undefined,
  };
}

export function deviceData(scope: Scope, user: User, device: Device): Content {
  const license = entitlementOf(scope, user, device);
  return {
    deviceid: device.id,
    status: device.status,
    licensekey: license?.key ?? '',
    feature: license?.features ?? '',
    devicecreated: protocolTime(device.createdAt),
    deviceactive: protocolTime(device.activeAt),
    version: device.version,
    platform: device.platform,
  };
}

export function depotData(depots: Depot[]): Content {
  return {
    count: depots.length,
    depot: depots.map(({ hostUrl, depotId, isDefault }) => ({
      hosturl: hostUrl,
      depotid: depotId,
      isdefault: isDefault === 1,
    })),
  };
}

const twoDigits = (number: number): string => (number < 10 ? `0${number}` : `${number}`);

function dayOf(date: Date): string {
  return `${twoDigits(date.getUTCMonth() + 1)}/${twoDigits(date.getUTCDate())}/${date.getUTCFullYear()}`;
}

/** MM/DD/YYYY, in UTC. */
function protocolDate(time: number): string {
  return dayOf(new Date(time));
}

/** 07/25/2014 15:06:41.00, in UTC. */
function protocolTime(time: number): string {
  const date = new Date(time);
  return `${dayOf(date)} ${twoDigits(date.getUTCHours())}:${twoDigits(date.getUTCMinutes())}:${twoDigits(date.getUTCSeconds())}.00`;
}
