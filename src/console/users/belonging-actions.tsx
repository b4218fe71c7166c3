import { HTTPException } from 'hono/http-exception';
import { type Depot, depotsOf } from '../../registry/depots/depot.ts';
import { unlistDepot } from '../../registry/depots/listing.ts';
import { type Device, devicesOf } from '../../registry/devices/device.ts';
import { activateDevice, removeDevices, requestWipe } from '../../registry/devices/lifecycle.ts';
import type { License } from '../../registry/licenses/license.ts';
import { requireAssignable } from '../../registry/licenses/moved.ts';
import { seatsOf } from '../../registry/licenses/seats.ts';
import type { User } from '../../registry/users/user.ts';
import { type Action, simple } from '../actions.tsx';
import { type ConsoleContext, idIn } from '../context.ts';
import { licenseTyped, SEAT_TEXT } from '../licenses/parts.tsx';
import { requireReview } from '../review.tsx';
import { Input } from '../ui/forms.tsx';
import { deviceName, lostWipe } from './parts.tsx';
import { RecipientObstacle, requireRecipient, seatWithWarnings } from './recipient.tsx';
import { freeSeat, seatWayBack } from './undo.tsx';

/** The one of the user's own things that the address names. */
function pick<Row extends { id: number }>(c: ConsoleContext, parameter: string, rows: Row[]): Row {
  const row = rows.find(({ id }) => id === idIn(c.req.query(parameter)));
  if (!row) throw new HTTPException(404);
  return row;
}

const deviceIn = (c: ConsoleContext, user: User): Device => pick(c, 'device', devicesOf(c.var.registry.db, user));
const depotIn = (c: ConsoleContext, user: User): Depot => pick(c, 'depot', depotsOf(c.var.registry.db, user));
const seatIn = (c: ConsoleContext, user: User): License => pick(c, 'license', seatsOf(c.var.registry.db, user));

export const belongingActions: Record<string, Action<User>> = {
  seat: {
    ask: (user) => ({
      title: `Give ${user.username} a seat`,
      text: SEAT_TEXT,
      button: 'Give seat',
      fields: [<RecipientObstacle user={user} />, <Input name="key" label="Licence key" required autofocus />],
    }),
    run: simple((scope, user, c) => {
      const license = requireAssignable(scope, user, licenseTyped(c));
      requireReview(c, { warnings: seatWithWarnings(scope, requireRecipient(scope, c, user), license) });
    }, 'They have a seat.'),
  },
  'free-seat': {
    ask: (user, c) => ({
      title: `Free the seat on ${seatIn(c, user).key}?`,
      text: `The devices of ${user.username} go back to their default licence.`,
      button: 'Free seat',
      isDestructive: true,
      wayBack: seatWayBack(c, user, seatIn(c, user)),
    }),
    run: (scope, user, c) => freeSeat(scope, c, user, seatIn(c, user)),
  },
  'activate-device': {
    run: simple((scope, user, c) => activateDevice(scope, user, deviceIn(c, user)), 'The device is activated.'),
  },
  'wipe-device': {
    ask: (user, c) => ({
      title: `Wipe ${deviceName(deviceIn(c, user))}?`,
      text: 'The device is told to erase its data the next time it calls.',
      button: 'Wipe device',
      isDestructive: true,
    }),
    run: simple(
      (scope, user, c) => requestWipe(scope, user, [deviceIn(c, user)]),
      'The device will be wiped when it next calls.',
    ),
  },
  'remove-device': {
    shown: (user, c) => deviceIn(c, user).status === 'towipe',
    ask: (user, c) => ({
      title: `Remove ${deviceName(deviceIn(c, user))}?`,
      text:
        deviceIn(c, user).status === 'towipe'
          ? lostWipe(['This device'], 'it')
          : 'The device is forgotten, but not wiped. It would have to register again.',
      button: 'Remove device',
      isDestructive: true,
    }),
    run: simple((scope, user, c) => removeDevices(scope, user, [deviceIn(c, user)]), 'The device is removed.'),
  },
  'remove-depot': {
    ask: (user, c) => ({
      title: `Remove depot ${depotIn(c, user).depotId}`.trim().concat('?'),
      text: 'It leaves their list, and their devices are told. What is stored in it is not deleted.',
      button: 'Remove depot',
      isDestructive: true,
    }),
    run: simple((scope, user, c) => unlistDepot(scope, user, depotIn(c, user), true), 'The depot is off their list.'),
  },
};
