// Parsing a megabyte can take a third of a second, so a large request is read on a thread.
import { ThreadPool } from '../db/thread-pool.ts';
import { Refusal } from '../registry/refusal.ts';
import type { Element } from '../xml/parse.ts';
import { readRequest, Tags } from './tags.ts';

/** Parsing this much takes up to 20 ms. */
export const LARGE_REQUEST_BYTES: number = 64 * 1024;

/** Only signed requests get here, so a stranger cannot fill the memory with waiting ones. */
const parsers = new ThreadPool('worker', 1, 'large requests');

type Result = { elements: readonly Element[] } | { problem: string };

export function readRequestOfAnySize(body: Buffer): Tags | Promise<Tags> {
  return body.length > LARGE_REQUEST_BYTES ? readOnThread(body) : readRequest(body);
}

async function readOnThread(body: Buffer): Promise<Tags> {
  const result = await parsers.run('parseRequest', body);
  if ('problem' in result) throw new Refusal('invalidXml', result.problem);
  return new Tags(result.elements);
}

/** The thread's side. */
export function parseRequest(body: Uint8Array): Result {
  try {
    return { elements: readRequest(Buffer.from(body)).elements };
  } catch (error) {
    if (error instanceof Refusal) return { problem: error.message };
    throw error;
  }
}
