import { MESSAGES_PER_POLL, messagesFor } from '../../registry/depots/messages.ts';
import { chooseDevices, deviceOf } from '../../registry/devices/device.ts';
import {
  activateDeviceWithCode,
  confirmWipe,
  noteActivity,
  registerDevice,
  removeDevices,
  requestWipe,
} from '../../registry/devices/lifecycle.ts';
import { ensureDefault } from '../../registry/licenses/defaults.ts';
import { type Command, command } from '../command.ts';
import { afterId, mailedCode, text } from '../fields/basic.ts';
import { deviceId, deviceList, someDevices } from '../fields/device.ts';
import { anyUser } from '../fields/user.ts';
import { deviceData } from '../replies/blocks.ts';
import { DEVICE, MESSAGE } from '../replies/shapes.ts';

export const deviceCommands: Command[] = [
  command({
    name: 'registerdevice',
    summary: 'Adds a device to a user, mails the code for `activateclient`, and returns `<deviceid>`.',
    extension: true,
    input: {
      user: anyUser,
      platform: text('Free text.', { example: 'linux' }),
      version: text('Free text.', { example: '4.8' }),
      name: text('What the user calls it.'),
    },
    errors: ['inDeletion', 'disabled'],
    reply: { deviceid: 'number', intresult: 'number' },
    run: ({ user, ...description }, scope) => ({ deviceid: registerDevice(scope, user, description).id, intresult: 0 }),
  }),
  command({
    name: 'activateclient',
    summary: 'Activates a device with its mailed code, and its user too if they are inactive.',
    input: { activationcode: mailedCode },
    errors: ['codeUnknown', 'disabled'],
    run: ({ activationcode }, scope) => activateDeviceWithCode(scope, activationcode),
  }),
  command({
    name: 'polldevice',
    summary: `Returns a device's status and licence, and up to ${MESSAGES_PER_POLL} of its messages.`,
    extension: true,
    isRepeatable: true,
    input: {
      user: anyUser,
      deviceid: deviceId,
      afterid: afterId('The id of the last message that the device has.'),
      version: text('What the device runs now. It replaces the stored version.'),
    },
    reply: { device: DEVICE, messagelist: { message: [MESSAGE] } },
    run: ({ user, deviceid, afterid, version }, scope) => {
      const device = deviceOf(scope.db, user, deviceid);
      noteActivity(scope, device, version);
      ensureDefault(scope, user);
      return {
        device: deviceData(scope, user, device),
        messagelist: { message: messagesFor(scope.db, user, device, afterid) },
      };
    },
  }),
  command({
    name: 'wipedevice',
    summary: 'Tells devices to erase their data. They learn of it from `polldevice`.',
    input: { user: anyUser, devicelist: deviceList },
    run: ({ user, devicelist }, scope) => requestWipe(scope, user, chooseDevices(scope.db, user, devicelist)),
  }),
  command({
    name: 'confirmwipe',
    summary: 'Ends a wipe, and frees the seat if no other device holds it.',
    extension: true,
    input: { user: anyUser, deviceid: deviceId },
    run: ({ user, deviceid }, scope) => confirmWipe(scope, user, deviceOf(scope.db, user, deviceid)),
  }),
  command({
    name: 'removedevice',
    summary: "Deletes a device, and frees the seat if no other device holds it. The user's next device takes it again.",
    input: { user: anyUser, deviceid: someDevices },
    run: ({ user, deviceid }, scope) => removeDevices(scope, user, chooseDevices(scope.db, user, deviceid)),
  }),
];
