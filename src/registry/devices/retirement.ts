import { record } from '../history/record.ts';
import { vacateDevices } from '../licenses/seats.ts';
import { Refusal } from '../refusal.ts';
import type { Scope } from '../scope.ts';
import type { User } from '../users/user.ts';
import type { Device } from './device.ts';

export function removeDevices(scope: Scope, user: User, devices: Device[]): void {
  vacateDevices(scope, user, devices);
  for (const { id } of devices) {
    scope.db.run('DELETE FROM devices WHERE id = ?', id);
    record(scope, 'device.removed', { user, details: { deviceid: id } });
  }
}

/** The device learns of it when it next polls, and keeps its seat until it confirms. */
export function requestWipe(scope: Scope, user: User, devices: Device[]): void {
  for (const device of devices.filter(({ status }) => status === 'inactive' || status === 'activated')) {
    scope.db.run('DELETE FROM codes WHERE device_id = ? AND used_at IS NULL', device.id);
    scope.db.update('devices', device, { status: 'towipe' });
    record(scope, 'device.wipe_requested', { user, details: { deviceid: device.id } });
  }
}

export function confirmWipe(scope: Scope, user: User, device: Device): void {
  if (device.status === 'wiped') return;
  if (device.status !== 'towipe') throw new Refusal('invalidRequest', 'no wipe was requested for that device');
  scope.db.update('devices', device, { status: 'wiped' });
  vacateDevices(scope, user, [device]);
  record(scope, 'device.wiped', { user, details: { deviceid: device.id } });
}
