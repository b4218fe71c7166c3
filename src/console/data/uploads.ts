import { randomToken } from '../../registry/secrets/random.ts';
import { MINUTE } from '../../runtime/time.ts';
import type { CsvOptions } from '../../transfer/csv/import.ts';

/** A file between its preview and its import. It may hold passwords, so it waits in memory and not on disk. */
export interface Upload {
  /** New for each preview, so that what is imported is what was shown. */
  token: string;
  /** Of the rows that name no other. */
  provider: string;
  bytes: Uint8Array;
  options: CsvOptions;
  /** The digest of its preview. */
  previewed?: string;
}

const LIFETIME = 30 * MINUTE;

/** One for each session, by its form token. */
const waiting = new Map<string, Upload>();

export function keepUpload(session: string, file: Omit<Upload, 'token'>): Upload {
  const token = randomToken();
  const upload = { ...file, token };
  waiting.set(session, upload);
  setTimeout(takeUpload, LIFETIME, session, token).unref();
  return upload;
}

export function takeUpload(session: string, token: string): Upload | undefined {
  const upload = waiting.get(session);
  if (upload?.token !== token) return undefined;
  waiting.delete(session);
  return upload;
}
