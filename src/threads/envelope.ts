// All that passes between a thread and its owner.
import { OperatorError, UnknownOutcome } from '../runtime/errors.ts';
import type { Progress } from '../runtime/progress.ts';
import { Overload } from '../runtime/semaphore.ts';

export interface TaskRequest {
  name: string;
  input: unknown;
  /** How far the owner's clock is ahead of the machine's, as in a sandbox. */
  clockOffset: number;
  timesFileCalls: boolean;
}

export type TaskEnvelope = { progress: Parameters<Progress> } | { value: unknown } | { error: PackedError };

/** Shared memory, because a busy thread hears no message and a hung one sends none. Each is an index into it. */
export const CELLS = { mustStop: 0, fileCallsBegun: 1, fileCallsEnded: 2 };

interface PackedError {
  kind?: string;
  message: string;
  stack?: string;
  /** Such as a system error's code, or a refusal's reason. */
  properties: object;
}

type ErrorClass = new (...parameters: never[]) => Error;

const kinds = new Map<string, ErrorClass>(Object.entries({ OperatorError, Overload, UnknownOutcome }));

/** Lets `instanceof` hold for these errors after they have crossed a thread. A subclass comes after its parent. */
export function keepAcrossThreads(classes: Record<string, ErrorClass>): void {
  for (const [name, kind] of Object.entries(classes)) kinds.set(name, kind);
}

export function packError(thrown: unknown): PackedError {
  const error = thrown instanceof Error ? thrown : new Error(String(thrown));
  return {
    kind: [...kinds].findLast(([, kind]) => error instanceof kind)?.[0],
    message: error.message,
    stack: error.stack,
    properties: Object.fromEntries(Object.entries(error).filter(([, value]) => Object(value) !== value)),
  };
}

export function unpackError({ kind = '', message, stack, properties }: PackedError): Error {
  return Object.assign(Reflect.construct(Error, [message], kinds.get(kind) ?? Error), properties, { stack });
}
