// The user who is to get a licence or a seat. They must be active, and a form says so before it is sent.

import { noteAddressed } from '../../registry/bulk/steps.ts';
import { liveDevicesOf } from '../../registry/devices/device.ts';
import { giveSeat } from '../../registry/licenses/assignment.ts';
import { licenseOfDevice } from '../../registry/licenses/entitlement.ts';
import type { License } from '../../registry/licenses/license.ts';
import { heldSeatsOf, isHeld, seatOn } from '../../registry/licenses/seats.ts';
import { featureText } from '../../registry/licenses/terms.ts';
import { Refusal } from '../../registry/refusal.ts';
import type { Scope } from '../../registry/scope.ts';
import { activateUser } from '../../registry/users/activation.ts';
import { findUser } from '../../registry/users/find.ts';
import { type Status, type User, userById } from '../../registry/users/user.ts';
import { tidyPasted } from '../../text/fold.ts';
import type { ConsoleContext } from '../context.ts';
import { Checkbox } from '../ui/forms.tsx';
import { Banner } from '../ui/parts.tsx';
import type { Markup } from '../ui/render.tsx';

const OBSTACLES: Partial<Record<Status, string>> = {
  inactive: 'is not activated',
  disabled: 'is disabled',
  todelete: 'is about to be deleted',
};

const obstacleOf = ({ username, status }: User): string | undefined =>
  OBSTACLES[status] && `the account of ${username} ${OBSTACLES[status]}`;

/** With the id, so that a tick cannot activate somebody whose name was typed afterwards. */
const boxOf = ({ id }: User): string => `activate-${id}`;

/** The provider's user with that name or address. */
export function userTyped(scope: Scope, text: string): User {
  return findUser(scope, { userOrEmail: tidyPasted(text) });
}

/** Activates them first, if the form asks for that. */
export function requireRecipient(scope: Scope, c: ConsoleContext, named: User): User {
  if (c.var.form(boxOf(named))) activateUser(scope, named);
  const user = userById(scope.db, named.id) as User;
  const obstacle = obstacleOf(user);
  if (obstacle) throw new Refusal('invalidRequest', obstacle);
  noteAddressed(scope.db, user.id);
  return user;
}

/** Gives the seat, and returns what the form did not show: the paid licences that it displaces. */
export function seatWithWarnings(scope: Scope, user: User, license: License): string[] {
  const { db } = scope;
  const seats = heldSeatsOf(db, user);
  const served = liveDevicesOf(db, user).map((device) => licenseOfDevice(scope, user, device));
  giveSeat(scope, user, license);
  return seats.flatMap((seat) => {
    if (!seat.isPaid || seat.id === license.id) return [];
    const named = `${seat.key} (${featureText(seat.features) || 'no features'})`;
    if (!isHeld(seatOn(db, user, seat))) return `${user.username} loses their seat on ${named}.`;
    return served.some((it) => it?.id === seat.id) ? `The devices of ${user.username} no longer use ${named}.` : [];
  });
}

export function RecipientObstacle({ user }: { user?: User }): Markup | null {
  if (!user || !obstacleOf(user)) return null;
  if (user.status !== 'inactive')
    return (
      <Banner tone="warn" action={<a href={`/admin/users/${user.id}`}>Open their page</a>}>
        This needs an active account, and {obstacleOf(user)}.
      </Banner>
    );
  return (
    <div class="notice warn">
      <p>This needs an active account, and {obstacleOf(user)}.</p>
      <Checkbox name={boxOf(user)} label={`Activate ${user.username} now`} />
    </div>
  );
}
