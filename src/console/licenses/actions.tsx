import { HTTPException } from 'hono/http-exception';
import { giveSeat, withdrawSeat } from '../../registry/licenses/assignment.ts';
import { deleteLicense, disableLicense, enableLicense } from '../../registry/licenses/changes.ts';
import { assignOwner, removeOwner, resetLicensePassword } from '../../registry/licenses/holders.ts';
import type { License } from '../../registry/licenses/license.ts';
import { seatOn } from '../../registry/licenses/seats.ts';
import { type User, userById } from '../../registry/users/user.ts';
import { counted } from '../../text/words.ts';
import { type Action, simple } from '../actions.tsx';
import { type ConsoleContext, idIn } from '../context.ts';
import { Input } from '../ui/forms.tsx';
import { SEAT_TEXT, seatFreedNotice } from './parts.tsx';
import { renewLicense } from './renewal.tsx';
import { activeUserTyped, editLicense } from './terms-form.tsx';

const DELETED = 'The licence is deleted.';

const userField = <Input name="user" label="Username or address" required autofocus />;

function holderIn(c: ConsoleContext, license: License): User {
  const { db } = c.var.registry;
  const user = userById(db, idIn(c.req.query('user')));
  if (!user || !seatOn(db, user, license)) throw new HTTPException(404);
  return user;
}

export const licenseActions: Record<string, Action<License>> = {
  edit: editLicense,
  renew: renewLicense,
  enable: { run: simple((scope, license) => enableLicense(scope, license, {}), 'The licence is enabled.') },
  disable: {
    ask: ({ key }) => ({
      title: `Disable ${key}?`,
      text: "Its seats are kept. Until you enable it again, its devices work under their user's next best licence.",
      button: 'Disable',
      isDestructive: true,
    }),
    run: simple((scope, license) => disableLicense(scope, license, {}), 'The licence is disabled.'),
  },
  delete: {
    ask: ({ key, used }) => ({
      title: `Delete ${key}?`,
      text: `This cannot be undone. It frees ${counted(used, 'seat')}, whose devices get their user's next best licence.`,
      button: 'Delete licence',
      isDestructive: true,
    }),
    run: simple((scope, license) => deleteLicense(scope, license, {}), DELETED),
    asCall: ({ key }) => ({ command: 'deletelicense', tags: { licensenumber: key }, outcome: DELETED }),
  },
  owner: {
    ask: ({ key }) => ({
      title: `Set the owner of ${key}`,
      text: 'The licence takes their address and language, and its password stops working.',
      button: 'Set owner',
      fields: userField,
    }),
    run: simple(
      (scope, license, c) => assignOwner(scope, license, activeUserTyped(scope, c.var.form('user')), {}),
      'The licence has its owner.',
    ),
  },
  disown: {
    ask: ({ key }) => ({
      title: `Remove the owner of ${key}?`,
      text: "The licence loses its password, and its address if that is the owner's. Devices that use it keep it.",
      button: 'Remove owner',
      isDestructive: true,
    }),
    run: simple((scope, license) => removeOwner(scope, license, {}), 'The licence has no owner now.'),
  },
  'reset-password': {
    ask: ({ key }) => ({
      title: `Reset the password of ${key}?`,
      text: 'Its password stops working, and its holder is mailed a temporary one.',
      button: 'Reset password',
      isDestructive: true,
    }),
    run: simple(
      (scope, license) => resetLicensePassword(scope, license, {}),
      'A mail with a temporary password is queued.',
    ),
  },
  seat: {
    ask: ({ key }) => ({
      title: `Give a seat on ${key}`,
      text: SEAT_TEXT,
      button: 'Give seat',
      fields: userField,
    }),
    run: simple((scope, license, c) => {
      const user = activeUserTyped(scope, c.var.form('user'));
      giveSeat(scope, user, license);
    }, 'They have a seat.'),
  },
  'free-seat': {
    ask: (license, c) => ({
      title: `Free the seat of ${holderIn(c, license).username}?`,
      text: 'Their devices go back to their default licence.',
      button: 'Free seat',
      isDestructive: true,
    }),
    run: (scope, license, c) => seatFreedNotice(withdrawSeat(scope, holderIn(c, license), license)),
  },
};
