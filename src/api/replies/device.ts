import type { Device } from '../../registry/devices/device.ts';
import { entitlementOf } from '../../registry/licenses/defaults.ts';
import type { Scope } from '../../registry/scope.ts';
import type { User } from '../../registry/users/user.ts';
import type { Content } from '../../xml/write.ts';
import { protocolTime } from './formats.ts';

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
