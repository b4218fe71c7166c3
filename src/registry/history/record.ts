import type { Scope } from '../scope.ts';

/** Every kind of change, with its meaning. */
export const EVENTS = {
  'user.registered': 'A user was created.',
  'user.activated': 'A user was activated.',
  'user.deactivated': 'A user must activate again.',
  'user.activation_sent': 'The activation mail was sent again.',
  'user.disabled': 'A user was disabled.',
  'user.enabled': 'A user was enabled, or their deletion was called off.',
  'user.changed': 'A reference, department, language or capability changed.',
  'user.email_change_requested': 'A new address awaits confirmation.',
  'user.email_changed': 'A user has a new address.',
  'user.password_sent': 'A temporary password was mailed.',
  'user.password_reset': 'A user was left without a password.',
  'user.password_changed': 'A user has a new password.',
  'user.deletion_requested': 'A deletion awaits confirmation.',
  'user.removed': 'A user is gone.',
} as const;

export type EventType = keyof typeof EVENTS;

export interface Event {
  user?: { id: number; username: string; reference: string };
  /** Erased with `user`, so it must describe no other person. */
  details?: Record<string, string | number | boolean | null | undefined>;
}

const INSERT = 'INSERT INTO history (at, provider, type, actor, user_id, details) VALUES (?, ?, ?, ?, ?, ?)';

/** Enters a change into the history, in the change's own transaction. */
export function record(scope: Scope, type: EventType, { user, details = {} }: Event): void {
  const { db, provider, actor, now } = scope;
  db.run(INSERT, now(), provider.code, type, actor, user?.id ?? null, JSON.stringify(details));
}
