// Parsing a megabyte can take a third of a second, so a large request is read on a thread.
import type { TaskRunner } from '../threads/threads.ts';
import { readRequest, Tags } from './tags.ts';
import { parseRequestTask } from './tasks.ts';

/** Parsing this much takes up to 20 ms. */
export const LARGE_REQUEST_BYTES: number = 64 * 1024;

export function readRequestOfAnySize(threads: TaskRunner, body: Buffer): Tags | Promise<Tags> {
  if (body.length <= LARGE_REQUEST_BYTES) return readRequest(body);
  return threads.run(parseRequestTask, body).then((elements) => new Tags(elements));
}
