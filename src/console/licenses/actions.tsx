import { HTTPException } from 'hono/http-exception';
import { noteAddressed } from '../../registry/bulk/steps.ts';
import { deleteLicense, disableLicense, enableLicense } from '../../registry/licenses/changes.ts';
import { assignOwner, removeOwner, resetLicensePassword } from '../../registry/licenses/holders.ts';
import type { License } from '../../registry/licenses/license.ts';
import { seatOn } from '../../registry/licenses/seats.ts';
import { unlessRefused } from '../../registry/refusal.ts';
import type { Scope } from '../../registry/scope.ts';
import { type User, userById } from '../../registry/users/user.ts';
import { counted } from '../../text/words.ts';
import { type Action, simple } from '../actions.tsx';
import { type ConsoleContext, idIn, scopeFor } from '../context.ts';
import { requireReview } from '../review.tsx';
import { Input } from '../ui/forms.tsx';
import type { Markup } from '../ui/render.tsx';
import { RecipientObstacle, requireRecipient, seatWithWarnings, userTyped } from '../users/recipient.tsx';
import { freeSeat, seatWayBack } from '../users/undo.tsx';
import { SEAT_TEXT } from './parts.tsx';
import { renewLicense } from './renewal.tsx';
import { editLicense } from './terms-form.tsx';

const DELETED = 'The licence is deleted.';

function userFields(c: ConsoleContext, license: License): Markup[] {
  const typed = c.var.form?.('user');
  const user = typed ? unlessRefused(() => userTyped(scopeFor(c, license.provider), typed)) : undefined;
  return [<Input name="user" label="Username or address" required autofocus />, <RecipientObstacle user={user} />];
}

const recipientIn = (scope: Scope, c: ConsoleContext): User =>
  requireRecipient(scope, c, userTyped(scope, c.var.form('user')));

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
      wayBack: 'To take this back, enable it again.',
    }),
    run: simple((scope, license) => disableLicense(scope, license, {}), 'The licence is disabled.'),
  },
  delete: {
    shown: ({ used }) => used > 0,
    ask: ({ key, used }) => ({
      title: `Delete ${key}?`,
      text: `It frees ${counted(used, 'seat')}, whose devices get their user's next best licence.`,
      button: 'Delete licence',
      isDestructive: true,
    }),
    run: simple((scope, license) => deleteLicense(scope, license, {}), DELETED),
    asCall: ({ key }) => ({ command: 'deletelicense', tags: { licensenumber: key }, outcome: DELETED }),
  },
  owner: {
    ask: (license, c) => ({
      title: `Set the owner of ${license.key}`,
      text: 'The licence takes their address and language, and its password stops working.',
      button: 'Set owner',
      wayBack: 'There is no Undo. You can remove the owner again, but its former address and password do not return.',
      fields: userFields(c, license),
    }),
    run: simple(
      (scope, license, c) => assignOwner(scope, license, recipientIn(scope, c), {}),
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
    ask: (license, c) => ({
      title: `Give a seat on ${license.key}`,
      text: SEAT_TEXT,
      button: 'Give seat',
      fields: userFields(c, license),
    }),
    run: simple((scope, license, c) => {
      const user = recipientIn(scope, c);
      requireReview(c, { warnings: seatWithWarnings(scope, user, license) });
    }, 'They have a seat.'),
  },
  'free-seat': {
    ask: (license, c) => ({
      title: `Free the seat of ${holderIn(c, license).username}?`,
      text: 'Their devices go back to their default licence.',
      button: 'Free seat',
      isDestructive: true,
      wayBack: seatWayBack(c, holderIn(c, license), license),
    }),
    run: (scope, license, c) => {
      const holder = holderIn(c, license);
      noteAddressed(scope.db, holder.id);
      return freeSeat(scope, c, holder, license);
    },
  },
};
