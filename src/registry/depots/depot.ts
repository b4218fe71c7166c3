import { hash } from 'node:crypto';
import type { Database, Flag } from '../../db/database.ts';
import { columns } from '../../db/names.ts';
import type { User } from '../users/user.ts';

/** A depot as a caller describes it. Its document's format is unpublished, so host and id may be unknown. */
export interface DepotDescription {
  document: string;
  hostUrl: string;
  depotId: string;
}

export interface Depot extends Omit<DepotDescription, 'document'> {
  id: number;
  identity: string;
  documentHash: string;
  isDefault: Flag;
}

const BY_USER = `SELECT ${columns<Depot>('depots', ['id', 'identity', 'documentHash', 'hostUrl', 'depotId', 'isDefault'])}
  FROM depots WHERE user_id = ? ORDER BY id`;

/** Oldest first. */
export function depotsOf(db: Database, user: User): Depot[] {
  return db.all<Depot>(BY_USER, user.id);
}

export function hashOf(document: string): string {
  return hash('sha256', document.trim());
}

export function identityOf({ document, hostUrl, depotId }: DepotDescription): string {
  return hostUrl && depotId ? `${hostUrl.toLowerCase().replace(/\/+$/, '')} ${depotId}` : hashOf(document);
}

/** A bare document also names the depot that it was once sent with, beside a host and id. */
export function isNamedBy(depot: Depot, description: DepotDescription): boolean {
  return [depot.identity, depot.documentHash].includes(identityOf(description));
}
