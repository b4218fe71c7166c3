import type { Config, Provider } from '../../config/config.ts';
import { Refusal } from '../refusal.ts';

export function providerByCode(config: Config, code: string): Provider {
  const provider = config.providers.get(code.trim().toUpperCase());
  if (!provider) throw new Refusal('invalidDistributor', 'no provider has that code');
  return provider;
}

/** The caller itself, unless it names another provider and may do so. */
export function actingProvider(config: Config, caller: Provider, distributor: string): Provider {
  if (distributor === '') return caller;
  const named = providerByCode(config, distributor);
  if (named.code === caller.code) return caller;
  requireDefaultProvider(config, caller, 'name another in <distributor>');
  if (!config.settings.APIAllowSettingDistributor) {
    throw new Refusal('accessDenied', 'naming another provider in <distributor> needs APIAllowSettingDistributor');
  }
  return named;
}

export function requireDefaultProvider(config: Config, caller: Provider, deed: string): Provider {
  if (caller.code !== config.defaultProvider.code)
    throw new Refusal('accessDenied', `only the default provider may ${deed}`);
  return caller;
}
