import { isBusy, isStorageError } from '../db/connection.ts';
import { Refusal } from '../registry/refusal.ts';
import { causeOf, UnknownOutcome } from '../runtime/errors.ts';
import type { Log } from '../runtime/log.ts';
import { Overload } from '../runtime/semaphore.ts';
import { writeDocument } from '../xml/write.ts';
import { exceptionOf } from './errors.ts';

export interface Answer {
  status: number;
  xml: string;
  /** 0, or the exception's code. */
  code: number;
  /** Why the call was refused, in more words than the protocol's message may have. */
  reason: string;
}

/** A refusal that has an HTTP status of its own. All others are sent with 200, as clients expect. */
export class HttpRefusal extends Refusal {
  readonly status: number;

  constructor(status: number, message: string) {
    super(status >= 500 ? 'unavailable' : 'invalidRequest', message);
    this.status = status;
  }
}

export function refusalAnswer(refusal: Refusal): Answer {
  const { code, message } = exceptionOf(refusal);
  const xml = writeDocument({ exception: { primarycode: code, secondarycode: '', message } });
  const status = refusal instanceof HttpRefusal ? refusal.status : 200;
  return { status, xml, code, reason: refusal.message };
}

/** Any error, as something that may be shown to the caller. What cannot be shown goes to the log. */
export function asRefusal(error: unknown, log: Log): Refusal {
  if (error instanceof Refusal) return error;
  if (error instanceof Overload) return new HttpRefusal(503, error.message);
  if (isBusy(error)) return new HttpRefusal(503, 'another process, such as an import, is writing to the database');
  if (error instanceof UnknownOutcome) {
    log.error({ cause: error.message }, 'A commit failed');
    const advice =
      'repeat the call with the same <idempotencykey>; without one, first check whether the change is there';
    return new HttpRefusal(503, `${error.message}; ${advice}`);
  }
  if (isStorageError(error)) {
    log.error({ cause: causeOf(error) }, 'The database cannot be written');
    return new HttpRefusal(503, `the database cannot be written (${causeOf(error)})`);
  }
  log.error({ err: error }, 'A request failed');
  return new HttpRefusal(500, "an internal error; the server's log has the details");
}
