// A clock that was ahead leaves times in the future behind, and whatever waits for them would wait too long.
import { readNote, setNote } from '../db/notes.ts';
import { shortenDeliveryWaits } from '../delivery/outbox.ts';
import { shortenSessions } from '../registry/admins/sessions.ts';
import type { Registry } from '../registry/scope.ts';
import { shortenLocks } from '../registry/secrets/lockout.ts';
import type { Log } from '../runtime/log.ts';
import { DAY, isoTime, MINUTE, SECOND } from '../runtime/time.ts';
import type { Finding } from './finding.ts';

/** A smaller step is an ordinary correction, and not worth a warning. */
const TOLERANCE = MINUTE;
const WARNING_LIFETIME = 7 * DAY;

const newestChange = ({ db }: Registry): number => db.value('SELECT at FROM history ORDER BY id DESC LIMIT 1') ?? 0;

/** Returns what `repeat` runs. Its first run covers a clock that was set back while the server was stopped. */
export function clockWatch(registry: Registry, log: Log): () => Promise<void> {
  const { db } = registry;
  let lastSeen: number | undefined;
  return async () => {
    const [now, before] = [registry.now(), lastSeen ?? newestChange(registry)];
    if (lastSeen === undefined || now < lastSeen - SECOND) {
      await db.write(() => {
        shortenLocks(db, now);
        shortenSessions(db, now);
        shortenDeliveryWaits(db, now);
        db.run('UPDATE erasures SET created_at = ? WHERE created_at > ?', now, now);
        if (before > now + TOLERANCE) setNote(db, 'clock_went_back', `${before} ${now}`);
      });
      if (before > now + TOLERANCE) log.warn({ from: isoTime(before), to: isoTime(now) }, 'The clock went back');
    }
    lastSeen = now;
  };
}

export function clockFindings(registry: Registry): Finding[] {
  const now = registry.now();
  const [noted = 0, noticedAt = 0] = readNote(registry.db, 'clock_went_back')?.split(' ').map(Number) ?? [];
  const latest = Math.max(newestChange(registry), now < noticedAt + WARNING_LIFETIME ? noted : 0);
  if (latest <= now + TOLERANCE) return [];
  const text = `The clock went back: it has shown ${isoTime(latest)} UTC, and now shows ${isoTime(now)}. Check it, because licences end by its date.`;
  return [{ level: 'warning', topic: 'clock', text }];
}
