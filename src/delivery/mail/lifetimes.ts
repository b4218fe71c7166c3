// How long the link in a mail works.
import type { Config } from '../../config/config.ts';
import { DAY, HOUR, MINUTE, SECOND } from '../../runtime/time.ts';
import type { TemplateName } from './templates.ts';

export const PASSWORD_LINK_LIFETIMES = {
  'web-newpassword': DAY,
  'web-welcome': 14 * DAY,
  'web-newlicensepassword': DAY,
} satisfies Partial<Record<TemplateName, number>>;

/** 0 is no limit. An activation link also ends with its user. */
function lifetimeOf({ retention }: Config, name: string): number {
  if (Object.hasOwn(PASSWORD_LINK_LIFETIMES, name))
    return PASSWORD_LINK_LIFETIMES[name as keyof typeof PASSWORD_LINK_LIFETIMES];
  const limits = [retention.codes, name === 'web-activationlink' ? retention.unactivated_users : 0].filter(Boolean);
  return limits.length > 0 ? Math.min(...limits) : 0;
}

const UNITS = Object.entries({ day: DAY, hour: HOUR, minute: MINUTE, second: SECOND });

/** Making one takes longer than queueing a message. */
const formats = new Map<string, Intl.NumberFormat>();

/** Such as "24 hours" or "14 Tage". It is empty if there is no limit. */
export function lifetimeText(config: Config, name: string, language: string): string {
  const time = lifetimeOf(config, name);
  if (time === 0) return '';
  const [unit, size] = UNITS.find(([, size]) => time % size === 0 && time > size) ?? ['second', SECOND];
  // The specification lets a country's code stand for a language, and not all such tags are valid here.
  const locale = language.split('-')[0] as string;
  const format =
    formats.get(locale + unit) ?? new Intl.NumberFormat([locale, 'en'], { style: 'unit', unit, unitDisplay: 'long' });
  formats.set(locale + unit, format);
  return format.format(time / size);
}
