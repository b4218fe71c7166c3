import { createInterface } from 'node:readline/promises';
import { Writable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { type Progress, SILENT, throttled } from '../runtime/progress.ts';
import { grouped } from '../text/words.ts';

/** A result. */
export function print(line: string): void {
  process.stdout.write(`${line}\n`);
}

/** Anything that is not a result. */
export function tell(line: string): void {
  process.stderr.write(`${line}\n`);
}

/** Shows what long work is doing on one line of a terminal, and clears it afterwards. */
export async function withProgress<T>(work: (progress: Progress) => T | Promise<T>): Promise<T> {
  if (!process.stderr.isTTY) return work(SILENT);
  const show = (line: string): unknown => process.stderr.write(`\r\x1b[K${line}`);
  try {
    return await work(throttled((doing, count) => show(`${doing}… ${count === undefined ? '' : grouped(count)}`)));
  } finally {
    show('');
  }
}

/** Stored text may come from anyone, and must not steer the terminal. */
export function printable(stored: string): string {
  return stored.replace(/[^\P{Cc}\n\t]/gu, '\ufffd');
}

export function printTable(header: string[], rows: string[][]): void {
  const lines = [header, ...rows].map((cells) => cells.map(printable));
  const widths = header.map((_, column) => Math.max(...lines.map((cells) => cells[column]?.length ?? 0)));
  for (const cells of lines)
    print(
      cells
        .map((cell, column) => cell.padEnd(widths[column] ?? 0))
        .join('  ')
        .trimEnd(),
    );
}

/** Asks for a yes on standard input. Its end, or any other answer, is a no. */
export async function confirm(question: string): Promise<boolean> {
  process.stderr.write(`${question} [y/N] `);
  let answer = '';
  for await (answer of createInterface({ input: process.stdin, terminal: false })) break;
  process.stdin.destroy();
  if (!process.stdin.isTTY) tell('');
  return /^y(es)?$/i.test(answer.trim());
}

/** One secret for each label: asked for unseen on a terminal, else read from standard input, a line each. */
export async function readSecrets(labels: string[]): Promise<string[]> {
  if (labels.length === 0) return [];
  if (!process.stdin.isTTY) {
    const input = (await text(process.stdin)).replace(/\r?\n$/, '');
    return labels.length === 1 ? [input] : input.split(/\r?\n/);
  }
  const unseen = new Writable({ write: (_chunk, _encoding, done) => done() });
  const prompt = createInterface({ input: process.stdin, output: unseen, terminal: true });
  prompt.on('SIGINT', () => process.exit(130));
  const secrets: string[] = [];
  for (const label of labels) {
    process.stderr.write(`${label}: `);
    secrets.push(await prompt.question(''));
    tell('');
  }
  prompt.close();
  return secrets;
}
