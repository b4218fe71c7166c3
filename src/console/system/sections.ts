// The settings in force, table by table, as the console may show them.

import type { Config, Provider } from '../../config/config.ts';
import * as schema from '../../config/schema.ts';
import { writeInterval } from '../../config/values.ts';
import { maskedUrl } from '../../text/words.ts';

export interface Section {
  heading: string;
  /** As in `Config.origins`. */
  path: string;
  table: schema.Table;
  values: object;
}

const HIDDEN = '••••••••';

const section = (path: string, table: schema.Table, values: object, heading = `[${path}]`): Section => ({
  heading,
  path,
  table,
  values,
});

export function serverSections(config: Config): Section[] {
  const { server, settings, smtp, backup, alerts, retention, tdns, webhooks } = config;
  return [
    section('server', schema.server, { ...server, listen: `${server.listen.host}:${server.listen.port}` }),
    section('settings', schema.serverSettings, settings),
    section('console', schema.consoleSettings, config.console),
    smtp && section('smtp', schema.smtp, smtp),
    smtp?.oauth2 && section('smtp.oauth2', schema.oauth2, smtp.oauth2),
    section('backup', schema.backup, backup),
    section('alerts', schema.alerts, alerts),
    section('retention', schema.retention, retention),
    tdns && section('tdns', schema.tdns, tdns),
    ...webhooks.map((webhook, index) => section(`webhooks.${index}`, schema.webhook, webhook, '[[webhooks]]')),
  ].filter((it) => it !== undefined);
}

export function providerSection(provider: Provider, table: schema.Table): Section {
  return section(`providers.${provider.code}`, table, provider);
}

export function keySections({ code, keys }: Provider): Section[] {
  return keys.map((key) =>
    section(`providers.${code}.keys.${key.name}`, schema.key, key, `[[providers.${code}.keys]] ${key.name}`),
  );
}

export const valueIn = ({ values }: Section, key: string): unknown => (values as Record<string, unknown>)[key];

/** Empty if it is not set. */
export function shownValue(section: Section, key: string): string {
  const value = valueIn(section, key);
  const entries = value === undefined ? [] : [value].flat();
  const { secret } = schema.explanations.get(section.table[key] as schema.Table[string]) as schema.Explanation;
  if (entries.length > 0 && secret) return HIDDEN;
  if (section.path === 'retention' || /^(every|command_timeout)$/.test(key)) return writeInterval(Number(value));
  return (/^(url|token_url|peers)$/.test(key) ? entries.map(String).map(maskedUrl) : entries).join(', ');
}
