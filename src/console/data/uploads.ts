import { runInThread } from '../../db/thread.ts';
import type { Scope } from '../../registry/scope.ts';
import { randomToken } from '../../registry/secrets/random.ts';
import type { Progress } from '../../runtime/progress.ts';
import { MINUTE } from '../../runtime/time.ts';
import type { CsvReport } from '../../transfer/csv-import.ts';

/** A CSV file between its preview and its import. It may hold passwords, so it waits in memory and not on disk. */
interface Upload {
  token: string;
  provider: string;
  bytes: Uint8Array;
}

const LIFETIME = 30 * MINUTE;

/** One for each session, by its form token. */
const waiting = new Map<string, Upload>();

export function keepUpload(session: string, provider: string, bytes: Uint8Array): string {
  const token = randomToken();
  waiting.set(session, { token, provider, bytes });
  setTimeout(takeUpload, LIFETIME, session, token).unref();
  return token;
}

export function takeUpload(session: string, token: string): Upload | undefined {
  const upload = waiting.get(session);
  if (upload?.token !== token) return undefined;
  waiting.delete(session);
  return upload;
}

export function runImport(
  { config, provider, actor }: Scope,
  file: Uint8Array,
  dryRun: boolean,
  progress: Progress,
): Promise<CsvReport> {
  return runInThread('importCsv', { config, provider, actor, file, dryRun }, progress);
}
