import type { Provider } from '../../config/config.ts';
import { clearDefaultDepot } from '../depots/listing.ts';
import { record } from '../history/record.ts';
import { defaultOf, switchDefault } from '../licenses/defaults.ts';
import { type Scope, scopeAs } from '../scope.ts';
import { checkFreeAuthId, checkFreeReference } from '../users/identity.ts';
import type { User } from '../users/user.ts';

export interface Move {
  switchLicense?: boolean;
  licenseReference?: string;
  switchDepot?: boolean;
}

/** The user keeps the licences they own, and their seats. */
export function moveUser(scope: Scope, user: User, target: Provider, move: Move): void {
  const [origin, destination] = [scopeAs(scope, user.provider), scopeAs(scope, target.code)];
  const formerDefault = defaultOf(origin, user);
  if (user.provider !== target.code) {
    checkFreeReference(destination, user.reference, user);
    checkFreeAuthId(destination, user.authId, user);
    const details = { from: user.provider, to: target.code };
    record(origin, 'user.moved', { user, details });
    scope.db.update('users', user, { provider: target.code });
    // Their mail may hold live codes, which the old provider's admins must no longer read. Licence mail stays.
    const sql =
      "UPDATE outbox SET provider = ? WHERE user_id = ? AND topic NOT IN ('web-licensechanged', 'web-newlicensepassword')";
    scope.db.run(sql, target.code, user.id);
    record(destination, 'user.moved', { user, details });
  }
  if (move.switchLicense) switchDefault(destination, user, formerDefault, { reference: move.licenseReference });
  if (move.switchDepot) {
    clearDefaultDepot(destination, user);
    record(destination, 'depot.requested', { user, details: { hosturl: target.HOST_SERVER_URL ?? '' } });
  }
}
