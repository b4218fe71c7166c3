import type { Config, Key, Provider } from '../../config/config.ts';
import { Refusal } from '../refusal.ts';

export function providerByCode(config: Config, code: string): Provider {
  const provider = config.providers.get(code.trim().toUpperCase());
  if (!provider) throw new Refusal('invalidDistributor', 'no provider has that code');
  return provider;
}

/** Who is calling. A peer has the default provider's settings, and may only look users up. */
export interface Caller {
  provider: Provider;
  key?: Key;
  isPeer?: boolean;
}

export function requireCommandAllowed({ key }: Caller, command: string): void {
  if (key && !key.commands.includes('*') && !key.commands.includes(command))
    throw new Refusal('accessDenied', `the key ${key.name} does not have ${command} in its commands`);
}

/** The caller itself, unless it names another provider and may do so. */
export function actingProvider(config: Config, caller: Caller, distributor: string): Provider {
  if (distributor === '') return caller.provider;
  const named = providerByCode(config, distributor);
  if (named.code === caller.provider.code) return caller.provider;
  requireDefaultProvider(config, caller, 'name another in <distributor>');
  if (!config.settings.APIAllowSettingDistributor) {
    throw new Refusal('accessDenied', 'naming another provider in <distributor> needs APIAllowSettingDistributor');
  }
  return named;
}

export function requireDefaultProvider(config: Config, { provider, key }: Caller, deed: string): Provider {
  if (key && !key.act_for_others)
    throw new Refusal('accessDenied', `the key ${key.name} may not ${deed}, because its act_for_others is false`);
  if (provider.code !== config.defaultProvider.code)
    throw new Refusal('accessDenied', `only the default provider may ${deed}`);
  return provider;
}
