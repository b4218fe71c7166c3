import { styleText } from 'node:util';
import { type Logger, pino } from 'pino';

export type Log = Logger;

const LEVEL_COLORS = { debug: 'gray', info: 'green', warn: 'yellow', error: 'red' } as const;

/** JSON lines on standard error; on a terminal, the same facts as a readable line. */
export function createLog(level: string, write: (line: string) => void = writeToStandardError): Log {
  const formatters = { level: (label: string) => ({ level: label }) };
  return pino({ level, base: undefined, timestamp: pino.stdTimeFunctions.isoTime, formatters }, { write });
}

function writeToStandardError(line: string): void {
  try {
    process.stderr.write(process.stderr.isTTY ? readable(line) : line);
  } catch {
    // A log file on a full disk must not take the server down with it.
  }
}

function readable(line: string): string {
  const { time, level, msg, ...facts } = JSON.parse(line);
  const color = LEVEL_COLORS[level as keyof typeof LEVEL_COLORS] ?? 'red';
  const shownFacts = Object.entries(facts).map(([name, value]) => ` ${name}=${JSON.stringify(value)}`);
  const paint = (style: typeof color, text: string): string => styleText(style, text, { stream: process.stderr });
  return `${paint('gray', time.slice(11, 19))} ${paint(color, level.padEnd(5))} ${msg}${paint('gray', shownFacts.join(''))}\n`;
}
