// Registering, activating, wiping and removing devices.
import { record } from '../history/record.ts';
import { ensureDefault, serve } from '../licenses/defaults.ts';
import { reclaimSeats, settle } from '../licenses/seating.ts';
import { Refusal } from '../refusal.ts';
import type { Scope } from '../scope.ts';
import { activateUser, noteActivationMail } from '../users/activation.ts';
import { endCodes, findCode, issueCode } from '../users/codes.ts';
import { mailUser } from '../users/mail.ts';
import { requireEnabled, requireNotDisabled, type User, userById } from '../users/user.ts';
import { checkLine } from '../values.ts';
import { type Device, deviceOf } from './device.ts';

type Description = Pick<Device, 'name' | 'platform' | 'version'>;

export function registerDevice(scope: Scope, user: User, description: Description): Device {
  const { db, provider, now } = scope;
  const id = db.insert('devices', {
    userId: requireEnabled(user).id,
    status: provider.API_SEND_EMAIL ? 'inactive' : 'activated',
    name: checkLine("the device's name", description.name),
    platform: checkLine('the platform', description.platform),
    version: checkLine('the version', description.version),
    createdAt: now(),
    activeAt: now(),
  });
  record(scope, 'device.registered', { user, details: { deviceid: id } });
  ensureDefault(scope, user);
  reclaimSeats(scope, user);
  serve(scope, user);
  const device = deviceOf(db, user, id);
  if (device.status === 'inactive') {
    const code = issueCode(scope, user, 'activateclient', { deviceId: id });
    mailUser(scope, user, 'reg-activationlink', { 'DEVICE-NAME': device.name }, { page: 'activateclient', code });
    noteActivationMail(scope, user.id);
  }
  return device;
}

/** The code shows that its user gets their mail, so it activates them too. */
export function activateDeviceWithCode(scope: Scope, given: string): void {
  if (!/^[0-9a-f]{32}$/i.test(given)) throw new Refusal('wrongCode', 'a code has 32 characters, from 0-9 and a-f');
  const code = findCode(scope, 'activateclient', given);
  const user = code?.usedAt === null ? userById(scope.db, code.userId) : undefined;
  if (!code?.deviceId || user?.provider !== scope.provider.code) {
    throw new Refusal('codeUnknown', 'no device of this provider is waiting for that code');
  }
  activateDevice(scope, requireNotDisabled(user), deviceOf(scope.db, user, code.deviceId));
  activateUser(scope, user);
}

export function activateDevice(scope: Scope, user: User, device: Device): void {
  if (device.status !== 'inactive') return;
  scope.db.run('UPDATE codes SET used_at = ? WHERE device_id = ?', scope.now(), device.id);
  scope.db.update('devices', device, { status: 'activated' });
  record(scope, 'device.activated', { user, details: { deviceid: device.id } });
  serve(scope, user);
}

export function noteActivity({ db, now }: Scope, device: Device, version: string): void {
  db.update('devices', device, { activeAt: now(), ...(version && { version: checkLine('the version', version) }) });
}

function endCodeOf(scope: Scope, { id, status }: Device): void {
  if (status === 'inactive') endCodes(scope, 'device', ['device_id = +? AND used_at IS NULL', id]);
}

export function removeDevices(scope: Scope, user: User, devices: Device[]): void {
  for (const device of devices) {
    endCodeOf(scope, device);
    scope.db.run('DELETE FROM devices WHERE id = ?', device.id);
  }
  settle(scope, user, 'vacated');
  for (const { id } of devices) record(scope, 'device.removed', { user, details: { deviceid: id } });
}

/** The device learns of it when it next polls, and keeps its seat until it confirms. */
export function requestWipe(scope: Scope, user: User, devices: Device[]): void {
  for (const device of devices.filter(({ status }) => status === 'inactive' || status === 'activated')) {
    endCodeOf(scope, device);
    scope.db.update('devices', device, { status: 'towipe' });
    record(scope, 'device.wipe_requested', { user, details: { deviceid: device.id } });
  }
}

export function confirmWipe(scope: Scope, user: User, device: Device): void {
  if (device.status === 'wiped') return;
  if (device.status !== 'towipe') throw new Refusal('invalidRequest', 'no wipe was requested for that device');
  scope.db.update('devices', device, { status: 'wiped', licenseId: null });
  settle(scope, user, 'vacated');
  record(scope, 'device.wiped', { user, details: { deviceid: device.id } });
}
