import type { Provider } from '../../config/config.ts';
import { LICENSE_TEMPLATES } from '../../delivery/mail/templates.ts';
import { isGeneratedName } from '../../text/names.ts';
import { clearDefaultDepot } from '../depots/listing.ts';
import { record } from '../history/record.ts';
import { ensureDefault, provideDefault, serve, switchDefault } from '../licenses/defaults.ts';
import { closePastMonths } from '../months/closing.ts';
import { type Scope, scopeAs } from '../scope.ts';
import { checkFreeAuthId, checkFreeReference, requireLoginByAddress } from './identity.ts';
import type { User } from './user.ts';

export interface Move {
  switchLicense?: boolean;
  licenseReference?: string;
  switchDepot?: boolean;
}

/** The user keeps the licences they own, and their seats. */
export function moveUser(scope: Scope, user: User, target: Provider, move: Move): void {
  const [origin, destination] = [scopeAs(scope, user.provider), scopeAs(scope, target.code)];
  const formerDefault = ensureDefault(origin, user);
  if (user.provider !== target.code) {
    checkFreeReference(destination, user.reference, user);
    checkFreeAuthId(destination, user.authId, user);
    requireLoginByAddress(destination, user.email, isGeneratedName(user.username));
    scope.db.run('UPDATE depots SET moved_from = coalesce(moved_from, ?) WHERE user_id = ?', user.provider, user.id);
    const details = { from: user.provider, to: target.code };
    record(origin, 'user.moved', { user, details });
    closePastMonths(scope);
    scope.db.update('users', user, { provider: target.code });
    // Their mail may hold live codes, which the old provider's admins must no longer read. Licence mail stays.
    const sql = 'UPDATE outbox SET provider = ? WHERE user_id = ? AND topic NOT IN (SELECT value FROM json_each(?))';
    scope.db.run(sql, target.code, user.id, JSON.stringify(LICENSE_TEMPLATES));
    record(destination, 'user.moved', { user, details });
  }
  if (move.switchLicense) switchDefault(destination, user, formerDefault, move.licenseReference);
  else provideDefault(destination, user);
  serve(destination, user);
  if (move.switchDepot) {
    clearDefaultDepot(destination, user);
    record(destination, 'depot.requested', { user, details: { hosturl: target.HOST_SERVER_URL ?? '' } });
  }
}
