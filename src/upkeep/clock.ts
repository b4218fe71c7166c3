// A clock that was ahead leaves times in the future behind, and whatever waits for them would wait too long. While it
// is ahead, [retention] would remove what is not old.

import { readNote, setNote } from '../db/notes.ts';
import { shortenDeliveryWaits } from '../delivery/outbox.ts';
import { shortenSessions } from '../registry/admins/sessions.ts';
import { openMonthOf } from '../registry/months/closing.ts';
import type { Registry } from '../registry/scope.ts';
import { shortenLocks } from '../registry/secrets/lockout.ts';
import type { Log } from '../runtime/log.ts';
import { DAY, isFromFuture, isoDay, isoMonth, isoTime, SECOND } from '../runtime/time.ts';
import { present } from '../text/words.ts';
import type { Finding } from './finding.ts';

const WARNING_LIFETIME = 7 * DAY;
/** More than this is a jump: between two looks, and between a stop and a start. */
const LONGEST_STEP = { running: DAY, stopped: 60 * DAY };

const newestChange = ({ db }: Registry): number => db.value('SELECT at FROM history ORDER BY id DESC LIMIT 1') ?? 0;

/**
 * Returns what `repeat` runs, which resolves with whether it could note what it saw. Its first run covers a clock that
 * was changed while the server was stopped.
 */
export function clockWatch(registry: Registry, log: Log): () => Promise<boolean> {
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
        if (isFromFuture(before, now)) setNote(db, 'clock_went_back', `${before} ${now}`);
      });
      if (isFromFuture(before, now)) log.warn({ from: isoTime(before), to: isoTime(now) }, 'The clock went back');
    }
    // On a full disk, the next look tries again.
    const isNoted = await noteProgress(registry, now, lastSeen).then(
      () => true,
      () => false,
    );
    if (isNoted) lastSeen = now;
    return isNoted;
  };
}

async function noteProgress(registry: Registry, now: number, lastSeen: number | undefined): Promise<void> {
  const { db } = registry;
  const noted = readNote(db, 'clock_seen');
  if (noted === isoDay(now)) return;
  const stoppedAt = Math.max(
    noted ? Date.parse(noted) : newestChange(registry),
    Number(readNote(db, 'restored_at') ?? 0),
  );
  const before = lastSeen ?? (stoppedAt || now);
  const hasJumped = now - before > LONGEST_STEP[lastSeen === undefined ? 'stopped' : 'running'];
  await db.write(() => {
    setNote(db, 'clock_seen', isoDay(now));
    if (hasJumped) setNote(db, 'clock_jumped', `${before} ${now}`);
  });
}

export function clockFindings(registry: Registry): Finding[] {
  const now = registry.now();
  /** The time that the clock had shown before, if that was noticed lately. */
  function recent(name: 'clock_went_back' | 'clock_jumped'): number {
    const [shown = 0, noticedAt = 0] = readNote(registry.db, name)?.split(' ').map(Number) ?? [];
    return now < noticedAt + WARNING_LIFETIME && (name === 'clock_went_back' || now >= noticedAt) ? shown : 0;
  }
  const [latest, beforeJump] = [Math.max(newestChange(registry), recent('clock_went_back')), recent('clock_jumped')];
  return present(
    isFromFuture(latest, now) &&
      `The clock went back: it has shown ${isoTime(latest)} UTC, and now shows ${isoTime(now)}. Check it, because licences end by its date.`,
    // Without [retention] a jump ahead removes nothing, and a laptop that sleeps for a weekend looks just the same.
    Object.values(registry.config.retention).some(Boolean) &&
      beforeJump > 0 &&
      `The clock has jumped ahead from ${isoDay(beforeJump)}, or the server was away that long. It now shows ${isoTime(now)} UTC. Check it: [retention] waits for a week after such a jump.`,
  ).map((text) => ({ level: 'warning', topic: 'clock', text }));
}

/** Apart from the others, since it may last for years, and [retention] need not wait for it. */
export function reportFindings(registry: Registry): Finding[] {
  const open = openMonthOf(registry);
  const text = `The reports count all changes in ${open}, which the clock has shown. If it was wrong then, open the months again under Reports in the console.`;
  return open > isoMonth(registry.now()) ? [{ level: 'warning', topic: 'clock', subject: 'reports', text }] : [];
}
