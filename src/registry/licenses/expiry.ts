// Raises license.expiring and license.expired. Nothing else depends on this: a licence ends by the date alone.
import { isBusy, isStorageError } from '../../db/connection.ts';
import { HOLD_MAIL } from '../../delivery/mail/failures.ts';
import { newestOutboxId } from '../../delivery/outbox.ts';
import { causeOf, UnknownOutcome } from '../../runtime/errors.ts';
import { DAY, isoDay } from '../../runtime/time.ts';
import { addDays, isLastDay } from '../days.ts';
import { record } from '../history/record.ts';
import { type Registry, type Scope, scopeOf } from '../scope.ts';
import { userById } from '../users/user.ts';
import { isHeldByRestore } from './held-reminders.ts';
import { type License, SELECT_LICENSE } from './license.ts';
import { mailReminder } from './mail.ts';

/** For an import. It takes today's date. */
export const FORGET_PAST_EXPIRIES = 'UPDATE licenses SET reminded_until = NULL WHERE valid_until < ?';

/** As in the index licenses_to_remind. A disabled licence waits until it is enabled again. */
const WAITING = "reminded_until IS NOT NULL AND status = 'enabled'";
const NEXT_LAST_DAY = `SELECT min(valid_until) FROM licenses WHERE ${WAITING} AND provider = ? AND valid_until > ?`;
/** Small, so that no call waits long behind one. */
const BATCH_SIZE = 50;
const DUE = `${SELECT_LICENSE} WHERE ${WAITING} AND provider = ? AND valid_until = ? AND reminded_until < ?
  AND id NOT IN (SELECT value FROM json_each(?)) LIMIT ${BATCH_SIZE}`;
const STILL_DUE = `${SELECT_LICENSE} WHERE id = ? AND ${WAITING} AND valid_until = ? AND reminded_until < ?`;

const dayOfStage = (lastDay: string, stage: number): string => addDays(lastDay, -stage);

/** Resolves once all that is due has been raised. While nothing is, it only reads a few index entries. */
export async function raiseExpiryEvents(registry: Registry, signal?: AbortSignal): Promise<void> {
  const { db, config } = registry;
  const now = registry.now();
  /** By licence id. One that fails holds up no other. */
  const failures = new Map<number, Error>();
  // A code without a table waits for its rename: the mail would name another provider, and the shop might get no event.
  for (const [code, provider] of config.providers) {
    const scope = scopeOf(registry, provider, 'calendar');
    const stages = scope.provider.LICENSE_REMINDER_DAYS;
    for (let day = db.value<string>(NEXT_LAST_DAY, code, ''); day; day = db.value<string>(NEXT_LAST_DAY, code, day)) {
      // `tdrs check` names such a licence.
      if (!isLastDay(day)) continue;
      const daysLeft = Math.ceil((Date.parse(day) - now) / DAY);
      // Only the latest stage, if several were missed.
      const stage = daysLeft < 0 ? -1 : Math.min(...stages.filter((days) => days >= daysLeft));
      if (stage === Infinity) break;
      // An expiry is never skipped, however late the last day was set.
      const dueBefore = stage < 0 ? '9999-12-31' : dayOfStage(day, stage);
      const due = (): License[] => db.all(DUE, code, day, dueBefore, JSON.stringify([...failures.keys()]));
      // Read again in the transaction, since a renewal may come between.
      const raiseFor = ({ id, key }: License): Promise<unknown> =>
        db
          .write(() => raise(scope, db.get<License>(STILL_DUE, id, day, dueBefore), stage, isoDay(now)))
          .catch((error) => {
            if (isStorageError(error) || isBusy(error) || error instanceof UnknownOutcome) throw error;
            failures.set(id, new Error(`for the licence ${key}: ${causeOf(error)}`));
          });
      for (let batch = due(); batch.length > 0 && !signal?.aborted; batch = due())
        await Promise.all(batch.map(raiseFor));
    }
  }
  for (const failure of failures.values()) throw failure;
}

/** `stage` is the days before the last day, and -1 is the day after it. */
function raise(scope: Scope, license: License | undefined, stage: number, today: string): void {
  if (!license) return;
  const hasExpired = stage < 0;
  scope.db.run('UPDATE licenses SET reminded_until = ? WHERE id = ?', hasExpired ? null : today, license.id);
  const raised =
    "SELECT 1 FROM history WHERE license_id = ? AND type = 'license.expired' AND details ->> 'validuntil' = ?";
  // A renewal that is taken back brings the old last day again.
  if (hasExpired && scope.db.get(raised, license.id, license.validUntil)) return;
  const owner = userById(scope.db, license.ownerId);
  record(scope, hasExpired ? 'license.expired' : 'license.expiring', {
    license,
    user: owner,
    details: { validuntil: license.validUntil, days: hasExpired ? undefined : stage },
  });
  if (!scope.provider.LICENSE_REMINDER_MAIL) return;
  const before = newestOutboxId(scope.db);
  mailReminder(scope, license, hasExpired ? 'web-licenseexpired' : 'web-licenseexpiring');
  if (isHeldByRestore(scope.db, license, dayOfStage(license.validUntil as string, stage)))
    scope.db.run(HOLD_MAIL, scope.now(), before);
}
