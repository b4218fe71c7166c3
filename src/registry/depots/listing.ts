import { flag } from '../../db/database.ts';
import type { Parameter } from '../../db/sql.ts';
import { type EventType, record } from '../history/record.ts';
import { Refusal } from '../refusal.ts';
import type { Scope } from '../scope.ts';
import type { User } from '../users/user.ts';
import { checkLine } from '../values.ts';
import { type Depot, type DepotDescription, depotsOf, isSameDepot, marksOf } from './depot.ts';
import { storeMessage, withdrawOffers } from './messages.ts';

/** The same as `isSameDepot`, over everybody's depots. It takes a depot's identity, hash and identity again. */
const HOLDERS =
  'SELECT 1 FROM depots CROSS JOIN users ON users.id = user_id WHERE (identity IN (+?, +?) OR document_hash = +?)';

interface Options {
  isDefault?: boolean;
  sendToClient?: boolean;
}

export function addDepot(scope: Scope, user: User, description: DepotDescription, options: Options): void {
  const { db, provider, now } = scope;
  const { document } = description;
  if (document.trim() === '') throw new Refusal('depotInvalid', 'the depot document is missing');
  const { identity, documentHash } = marksOf(description);
  const isListed = (by: string, ...parameters: Parameter[]): boolean =>
    db.get(`${HOLDERS} AND ${by}`, identity, documentHash, identity, ...parameters) !== undefined;
  // A user who moves takes the depot along, but the provider that listed it can go on sharing it.
  const isOurs = isListed('provider = ? AND coalesce(moved_from, provider) = provider', provider.code);
  if (isListed('users.id = ?', user.id) || (!isOurs && isListed('provider <> ?', provider.code))) {
    throw new Refusal('depotTaken', "this user, or another provider's, has that depot already");
  }
  const isDefault = options.isDefault || !depotsOf(db, user).some((depot) => depot.isDefault);
  if (isDefault) clearDefaultDepot(scope, user);
  const place = {
    hostUrl: checkLine('the host URL', description.hostUrl),
    depotId: checkLine('the depot id', description.depotId),
  };
  db.insert('depots', {
    userId: user.id,
    identity,
    document,
    documentHash,
    ...place,
    isDefault: flag(isDefault),
    createdAt: now(),
  });
  if (options.sendToClient) storeMessage(scope, user, [user], 'INV_TYPE_CREATEDEPOT', description);
  announce(scope, 'depot.added', user, { ...place, documentHash });
}

export function removeDepot(scope: Scope, user: User, description: DepotDescription, { sendToClient }: Options): void {
  if (description.document.trim() === '' && !(description.hostUrl && description.depotId)) {
    throw new Refusal('depotInvalid', 'name the depot by its document, or by its host URL and id');
  }
  const depot = depotsOf(scope.db, user).find((listed) => isSameDepot(listed, marksOf(description)));
  if (!depot) throw new Refusal('depotUnknown', 'the user has no such depot');
  unlistDepot(scope, user, depot, sendToClient);
}

export function unlistDepot(scope: Scope, user: User, depot: Depot, sendToClient = false): void {
  const { db } = scope;
  const document = db.value<string>('SELECT document FROM depots WHERE id = ?', depot.id) ?? '';
  db.run('DELETE FROM depots WHERE id = ?', depot.id);
  const [oldest] = depotsOf(db, user);
  if (depot.isDefault && oldest) db.update('depots', oldest, { isDefault: 1 });
  withdrawOffers(db, user, depot);
  if (sendToClient) storeMessage(scope, user, [user], 'INV_TYPE_DELETEDEPOT', { ...depot, document });
  announce(scope, 'depot.removed', user, depot);
}

export function clearDefaultDepot({ db }: Scope, user: User): void {
  db.run('UPDATE depots SET is_default = 0 WHERE user_id = +? AND is_default', user.id);
}

/** Tells storage to delete the user's default depot, unless somebody else still lists it. */
export function deleteDefaultDepot(scope: Scope, user: User): void {
  const depot = depotsOf(scope.db, user).find(({ isDefault }) => isDefault);
  if (
    !depot ||
    scope.db.get(`${HOLDERS} AND users.id <> ?`, depot.identity, depot.documentHash, depot.identity, user.id)
  )
    return;
  announce(scope, 'depot.deleted', user, depot);
}

function announce(
  scope: Scope,
  type: EventType,
  user: User,
  depot: Pick<Depot, 'hostUrl' | 'depotId' | 'documentHash'>,
): void {
  record(scope, type, {
    user,
    details: { hosturl: depot.hostUrl, depotid: depot.depotId, sha256: depot.documentHash },
  });
}
