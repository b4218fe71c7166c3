import { hash } from 'node:crypto';
import type { Database, Flag } from '../../db/database.ts';
import { columns } from '../../db/sql.ts';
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
  FROM depots WHERE user_id = +? ORDER BY id`;

/** Oldest first. */
export function depotsOf(db: Database, user: User): Depot[] {
  return db.all<Depot>(BY_USER, user.id);
}

export type Marks = Pick<Depot, 'identity' | 'documentHash'>;

export function marksOf({ document, hostUrl, depotId }: DepotDescription): Marks {
  const documentHash = hash('sha256', document.trim());
  return {
    identity: hostUrl && depotId ? `${hostUrl.toLowerCase().replace(/\/+$/, '')} ${depotId}` : documentHash,
    documentHash,
  };
}

/** By host and id if both have them, else by the document. */
export function isSameDepot(a: Marks, b: Marks): boolean {
  return a.identity === b.identity || a.identity === b.documentHash || a.documentHash === b.identity;
}
