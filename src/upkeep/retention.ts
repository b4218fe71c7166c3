// Applies [retention]. Each rule removes what is older than a time.

import type { Config } from '../config/config.ts';
import { writeInterval } from '../config/values.ts';
import type { Condition } from '../db/sql.ts';
import { clearOldDetails, entriesWithDetails } from '../registry/history/old-details.ts';
import type { Registry } from '../registry/scope.ts';
import { endExpiredCodes, expiredCodes } from '../registry/users/codes.ts';
import { removeUnactivatedUsers, unactivatedUsers } from '../registry/users/unactivated.ts';
import { counted, grouped } from '../text/words.ts';
import { clockFindings } from './clock.ts';
import type { Finding } from './finding.ts';

interface Rule {
  /** A table and its WHERE clause. */
  rows(registry: Registry, before: number): Condition;
  remove(registry: Registry, before: number, signal?: AbortSignal): Promise<void>;
  describe(count: number): string;
}

const RULES: Record<keyof Config['retention'], Rule> = {
  codes: {
    rows: expiredCodes,
    remove: (registry, _, signal) => endExpiredCodes(registry, signal),
    describe: (count) => counted(count, 'code'),
  },
  unactivated_users: {
    rows: unactivatedUsers,
    remove: removeUnactivatedUsers,
    describe: (count) => counted(count, 'user'),
  },
  history_details: {
    rows: entriesWithDetails,
    remove: clearOldDetails,
    describe: (count) => `the details of ${grouped(count)} history ${count === 1 ? 'entry' : 'entries'}`,
  },
};

function rulesInForce({ config, now }: Registry): (Rule & { setting: string; before: number })[] {
  return Object.entries(config.retention).flatMap(([name, time]) =>
    time > 0
      ? { ...RULES[name as keyof typeof RULES], setting: `${name} = "${writeInterval(time)}"`, before: now() - time }
      : [],
  );
}

export async function applyRetention(registry: Registry, signal?: AbortSignal): Promise<void> {
  const rules = rulesInForce(registry);
  if (rules.length === 0 || clockFindings(registry).length > 0) return;
  for (const { remove, before } of rules) await remove(registry, before, signal);
}

/** It may read the whole history, so only `tdrs check` asks. */
export function retentionFindings(registry: Registry): Finding[] {
  const when = clockFindings(registry).length > 0 ? ', but removes nothing while the clock is in doubt' : '';
  const texts = rulesInForce(registry).map(({ rows, describe, setting, before }) => {
    const [from, ...parameters] = rows(registry, before);
    const count = registry.db.value(`SELECT count(*) FROM ${from}`, ...parameters) as number;
    return `${setting} would remove ${describe(count)} now${when}.`;
  });
  return (texts.length > 0 ? texts : ['All of [retention] is off, so it removes nothing.']).map((text) => ({
    level: 'ok',
    topic: 'retention',
    text,
  }));
}
