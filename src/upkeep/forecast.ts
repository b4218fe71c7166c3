// Whose devices get other features by the upgrade to format 3. It is tried on a copy.

import { providerOf } from '../config/config.ts';
import type { StoredFormat } from '../db/open.ts';
import { type Device, liveDevicesOf } from '../registry/devices/device.ts';
import { catchUpOnSeats } from '../registry/licenses/catch-up.ts';
import { entitlementOf } from '../registry/licenses/entitlement.ts';
import { isInForce, licenseById, ownDefault, sharedDefault } from '../registry/licenses/license.ts';
import { hasRoomFor } from '../registry/licenses/seats.ts';
import { featureText, RESTRICTED, tierOf } from '../registry/licenses/terms.ts';
import { type Registry, type Scope, scopeOf } from '../registry/scope.ts';
import { type User, userById } from '../registry/users/user.ts';
import { counted } from '../text/words.ts';
import type { Finding } from './finding.ts';

/** Before format 3, each device carried a licence. The upgrade forgets which. */
const KEEP_CARRIED = `CREATE TABLE carried (device_id INTEGER PRIMARY KEY, license_id INTEGER);
  INSERT INTO carried SELECT id, license_id FROM devices`;

/** It leaves out the usual case, in which nothing can change: a user's only seat is on their own default. */
const USERS_TO_COMPARE = `SELECT DISTINCT user_id AS id FROM devices CROSS JOIN carried ON device_id = devices.id
  CROSS JOIN users ON users.id = user_id WHERE devices.status = 'activated' AND NOT disabled AND (
    NOT EXISTS (SELECT 1 FROM licenses WHERE id = carried.license_id AND owner_id = user_id AND is_default AND NOT is_provisional)
    OR EXISTS (SELECT 1 FROM seats WHERE seats.user_id = users.id AND seats.license_id <> carried.license_id))
  ORDER BY 1`;

/** What `forecastFindings` needs to have run before the upgrade. Undefined if the upgrade changes no features. */
export function trialFor({ version }: StoredFormat): string | undefined {
  return version < 3 ? KEEP_CARRIED : undefined;
}

export async function forecastFindings(registry: Registry): Promise<Finding[]> {
  const { db, config } = registry;
  const featuresOf = (userId: number, rule: typeof featuresBefore): number[] => {
    const user = userById(db, userId) as User;
    const scope = scopeOf(registry, providerOf(config, user.provider), 'check');
    const devices = liveDevicesOf(db, user).filter(({ status }) => status === 'activated');
    return devices.map((device) => rule(scope, user, device) ?? scope.provider.DEFAULT_FREE_FEATURE);
  };
  const users = await db.read(() =>
    db.all<{ id: number }>(USERS_TO_COMPARE).map(({ id }) => ({ id, before: featuresOf(id, featuresBefore) })),
  );
  // As the server does at its start. The copy's events go nowhere, and must not count as waiting.
  await catchUpOnSeats({ ...registry, config: { ...config, webhooks: [] } });

  const losses: string[] = [];
  let gains = 0;
  for (const { id, before } of users) {
    const after = featuresOf(id, (scope, user, device) => entitlementOf(scope, user, device)?.features);
    const changes = before
      .map((from, index) => ({ from, to: after[index] ?? 0 }))
      .filter(({ from, to }) => from !== to);
    const loss = changes.find(({ from, to }) => isLoss(from, to));
    if (loss) losses.push(lossText(userById(db, id) as User, loss.from, loss.to));
    else if (changes.length > 0) gains++;
  }
  const text = `By the upgrade, ${counted(gains, 'user')} will gain features, and ${counted(losses.length, 'user')} will lose some.`;
  return [text, ...losses].map((text) => ({ level: losses.length > 0 ? 'warning' : 'ok', topic: 'licences', text }));
}

/** The rule of 1.0.0 and 1.1.0. */
function featuresBefore(scope: Scope, user: User, device: Device): number | undefined {
  const { db, now } = scope;
  const carried = db.value<number>('SELECT license_id FROM carried WHERE device_id = ?', device.id) ?? null;
  return [licenseById(db, carried), ownDefault(db, user) ?? sharedDefault(scope)].find(
    (license) => license && isInForce(license, now()) && hasRoomFor(db, user, license),
  )?.features;
}

/** Professional in the place of the free features is no loss, though it lacks their bits. */
function isLoss(from: number, to: number): boolean {
  if (tierOf(from) !== tierOf(to)) return tierOf(to) < tierOf(from);
  return ((from ^ RESTRICTED) & ~(to ^ RESTRICTED)) !== 0;
}

function lossText({ username, provider }: User, from: number, to: number): string {
  const shown = (features: number): string => featureText(features) || 'no features';
  return `${username} of ${provider} will lose features: a device has ${shown(from)}, and will have ${shown(to)}.`;
}
