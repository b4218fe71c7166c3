import type { Database } from '../../db/database.ts';
import type { Device } from '../devices/device.ts';
import { record } from '../history/record.ts';
import type { Scope } from '../scope.ts';
import { findUser } from '../users/find.ts';
import type { User } from '../users/user.ts';
import { type DepotDescription, type Marks, marksOf } from './depot.ts';

export const MESSAGE_TYPES = ['INV_TYPE_CREATEDEPOT', 'INV_TYPE_DELETEDEPOT'] as const;
export type MessageType = (typeof MESSAGE_TYPES)[number];

export type Message = { id: number; type: MessageType; sender: string; invitation: string };

export const MESSAGES_PER_POLL = 100;

export function storeMessage(
  { db, now }: Scope,
  sender: User,
  recipients: User[],
  type: MessageType,
  depot: DepotDescription,
): void {
  const message = {
    senderId: sender.id,
    type,
    invitation: depot.document,
    depotIdentity: marksOf(depot).identity,
    createdAt: now(),
  };
  if (type === 'INV_TYPE_DELETEDEPOT') for (const user of recipients) withdrawOffers(db, user, marksOf(depot));
  const messageId = db.insert('messages', message);
  for (const id of new Set(recipients.map(({ id }) => id))) db.insert('message_recipients', { userId: id, messageId });
}

export function sendInvitation(
  scope: Scope,
  sender: User,
  usernames: string[],
  type: MessageType,
  depot: DepotDescription,
): void {
  const recipients = usernames.map((username) => findUser(scope, { username }));
  storeMessage(scope, sender, recipients, type, depot);
  record(scope, 'invitation.sent', {
    user: sender,
    details: { type, recipients: recipients.map(({ id }) => id) },
  });
}

/** So that a device registered later is not offered a depot that its user has lost. */
export function withdrawOffers(db: Database, user: User, { identity, documentHash }: Marks): void {
  const sql = `DELETE FROM message_recipients WHERE user_id = +? AND EXISTS (
    SELECT 1 FROM messages WHERE id = message_id AND type = 'INV_TYPE_CREATEDEPOT' AND depot_identity IN (?, ?))`;
  db.run(sql, user.id, identity, documentHash);
}

export function messagesFor(db: Database, user: User, device: Device, afterId: number): Message[] {
  if (device.status !== 'activated' || user.disabled) return [];
  const sql = `SELECT messages.id, type, coalesce(username, '') AS sender, invitation
    FROM message_recipients JOIN messages ON messages.id = message_id LEFT JOIN users ON users.id = sender_id
    WHERE user_id = +? AND message_id > +? ORDER BY message_id LIMIT ${MESSAGES_PER_POLL}`;
  return db.all<Message>(sql, user.id, afterId);
}
