// The steps from a new installation to a working server. Each is judged by the real state, and nobody ticks one.

import type { BackupStatus } from '../backup/status.ts';
import { isLocal } from '../config/addresses.ts';
import { type Config, helpAddressOf } from '../config/config.ts';
import { readNote } from '../db/notes.ts';
import type { Admin } from '../registry/admins/accounts.ts';
import { hasDelivered } from '../registry/mail/results.ts';
import type { Registry } from '../registry/scope.ts';

export type FirstStep = 'provider' | 'address' | 'mail' | 'call' | 'backup' | 'alerts' | 'secondFactor';

export function unnamedProviders({ providers }: Config): string[] {
  return [...providers.values()].flatMap((provider) => (provider.name && helpAddressOf(provider) ? [] : provider.code));
}

export function firstStepsDone(registry: Registry, backups: BackupStatus, admin: Admin): Record<FirstStep, boolean> {
  const { config, db } = registry;
  const { public_url } = config.server;
  const isCopied = [backups.newest, ...backups.files].some((backup) => backup?.copy && !backup.copy.error);
  return {
    provider: unnamedProviders(config).length === 0,
    address: public_url !== undefined && !isLocal(new URL(public_url).hostname),
    mail: hasDelivered(registry),
    call: readNote(db, 'first_call') !== undefined,
    backup: config.backup.command !== undefined && isCopied,
    alerts: config.alerts.command !== undefined || (config.alerts.to.length > 0 && hasDelivered(registry)),
    secondFactor: Boolean(admin.totpSecret),
  };
}
