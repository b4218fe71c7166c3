import { providerOf } from '../../config/config.ts';
import { type Flag, flag } from '../../db/database.ts';
import { enqueue } from '../../delivery/outbox.ts';
import { webhooksFor } from '../../delivery/webhooks/queue.ts';
import { type Registry, type Scope, scopeOf, spend } from '../scope.ts';

/** Every kind of change, with its meaning. */
export const EVENTS = {
  'user.registered': 'A user was created.',
  'user.activated': 'A user was activated.',
  'user.deactivated': 'A user must activate again.',
  'user.activation_sent': 'The activation mail was sent again.',
  'user.disabled': 'A user was disabled.',
  'user.enabled': 'A user was enabled, or their deletion was cancelled.',
  'user.changed': 'A field of the profile, such as the department, or a capability changed.',
  'user.email_change_requested': 'A new address awaits confirmation.',
  'user.email_changed': 'A user has a new address.',
  'user.password_sent': 'A temporary password was mailed.',
  'user.password_reset': 'A user was left without a password.',
  'user.password_changed': 'A user has a new password.',
  'user.deletion_requested': 'A deletion awaits confirmation.',
  'user.removed': 'A user is gone.',
  'user.moved': 'A user went from one provider to another. Both get the event.',
  'user.referral_made': 'A user referred another.',
  'license.created': 'A licence was created.',
  'license.changed': "A licence's status, owner, terms, details or password changed.",
  'license.expiring': "A licence's last day is near: once for each of `LICENSE_REMINDER_DAYS`.",
  'license.expired': "A licence's last day has passed.",
  'license.assigned': "A licence was put on a user's devices, or a seat was reserved for them.",
  'license.seat_taken': 'A user took a seat.',
  'license.seat_freed': 'A user gave up a seat.',
  'device.registered': 'A device was added.',
  'device.activated': 'A device was activated.',
  'device.wipe_requested': 'A device is to erase its data.',
  'device.wiped': 'A device has erased its data.',
  'device.removed': 'A device is gone.',
  'depot.added': "A depot joined a user's list.",
  'depot.removed': "A depot left a user's list. Its storage is untouched.",
  'depot.requested': 'Storage should create a depot for a moved user.',
  'depot.deleted': "Storage should delete a removed user's default depot.",
  'invitation.sent': 'A user sent others a depot message.',
  'user.unlocked': 'An admin ended a lock-out.',
  'template.changed': 'A provider saved its own version of a mail template.',
  'template.reset': 'A provider deleted its own version of a mail template.',
  'admin.added': 'A console account was made. Events of admins have no provider.',
  'admin.password_changed': 'A console account has a new password.',
  'admin.removed': 'A console account is gone.',
  'provider.renamed': 'A provider has all that another code had, by `tdrs provider rename`.',
  'data.restored': 'A backup was put in place, and the changes since it was made are undone. Compare your books.',
  'mail.requested': 'A template was sent with `sendtemplatemail`.',
} as const;

/** These enter the history, but go to no webhook. */
export const AUDIT_EVENTS = {
  'admin.signed_in': 'Someone signed in to the console.',
  'admin.signed_out': 'Someone signed out, or ended one of their sessions.',
  'admin.changed': 'A console account has another role or provider.',
  'admin.second_factor_added': 'A console account has a second factor.',
  'admin.second_factor_removed': 'A console account no longer has one.',
  'data.exported': 'The data, a list, or all about one user was exported.',
  'data.downloaded': 'A backup was downloaded.',
  'settings.reloaded': 'The settings were read again from the console.',
  'reports.reopened': 'Months that a wrong clock had closed were opened again.',
  'webhooks.moved': 'Waiting events were sent on to another URL.',
  'webhooks.discarded': 'Waiting events were dropped.',
} as const;

export type EventType = keyof typeof EVENTS | keyof typeof AUDIT_EVENTS;

export type Details = Record<string, string | number | number[] | boolean | null | undefined>;

export interface Event {
  user?: { id: number; username: string; reference: string; provider: string };
  license?: { id: number; key: string; provider: string };
  changeId?: string;
  /** Erased with `user`, so it must describe no other person. A licence's are kept, and must describe none. */
  details?: Details;
  /** The values that `details` replace. Only the history keeps them. */
  previous?: Details;
}

/** What a provider is told in place of an actor who acted for another. */
export const FOREIGN_ACTOR = 'another provider';

const ownCode = (name: string): string =>
  `'$.${name}', iif(details ->> '${name}' = history.provider, history.provider, '${FOREIGN_ACTOR}')`;

/** SQL for an entry's details as a confined admin reads them: a move does not name the other provider. */
export const OWN_DETAILS = `iif(history.type = 'user.moved', json_replace(details, ${ownCode('from')}, ${ownCode('to')}), details)`;

/** What an event says of who caused it. */
export function originOf(isForeign: Flag, actor: string, changeId: string): { actor: string; changeid?: string } {
  return isForeign ? { actor: FOREIGN_ACTOR } : { actor, changeid: changeId || undefined };
}

const INSERT = `INSERT INTO history (at, provider, type, actor, is_foreign, user_id, previous_id, license_id, change_id, details, previous)
  VALUES (?, ?, ?, ?, ?, ?, (SELECT last_entry_id FROM users WHERE id = ?), ?, ?, ?, ?)`;

/** Enters a change into the history and queues its webhooks, in the change's own transaction. */
export function record(scope: Scope, type: EventType, event: Event): void {
  const { user, license, changeId = scope.changeId ?? '', details = {}, previous } = event;
  const { db, config, actor } = scope;
  spend(scope, 1);
  const [at, provider] = [scope.now(), license?.provider ?? scope.provider.code];
  const userId = user?.id ?? null;
  const isForeign = flag(provider !== (scope.actorProvider ?? provider));
  db.run(
    INSERT,
    at,
    provider,
    type,
    actor,
    isForeign,
    userId,
    userId,
    license?.id ?? null,
    changeId,
    JSON.stringify(details),
    previous ? JSON.stringify(previous) : null,
  );
  if (user) db.run('UPDATE users SET last_entry_id = last_insert_rowid() WHERE id = ?', user.id);
  if (config.webhooks.length === 0 || type in AUDIT_EVENTS) return;
  const origin = originOf(isForeign, actor, changeId);
  const data = {
    sequence: db.value('SELECT last_insert_rowid()') as number,
    actor: origin.actor,
    user: user && {
      id: user.id,
      username: user.username,
      reference: user.provider === provider ? user.reference : '',
    },
    license: license?.key,
    changeid: origin.changeid,
    details,
  };
  for (const entry of webhooksFor(config.webhooks, { type, at, provider, data })) enqueue(db, entry, at);
}

/** Under no provider, so that no confined admin sees it. */
export function recordForServer(registry: Registry, actor: string, type: EventType, event: Event): void {
  record(scopeOf(registry, providerOf(registry.config, ''), actor), type, event);
}

/** Leaves out the entries about a licence's seats. It must match the index history_of_terms word for word. */
export const IS_OF_TERMS = "history.type NOT IN ('license.assigned', 'license.seat_taken', 'license.seat_freed')";

/** The ids of one user's history entries, newest first. It takes the user's id; schema.sql says why it is a chain. */
export const ENTRIES_OF_USER = `WITH RECURSIVE chain (entry) AS (
    SELECT last_entry_id FROM users WHERE id = ?
    UNION ALL SELECT previous_id FROM chain JOIN history ON history.id = entry
  ) SELECT entry FROM chain`;
