import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import type { Socket } from 'node:net';
import { delimiter, dirname, resolve } from 'node:path';
import { causeOf, codeOf } from '../runtime/errors.ts';
import { foreignOwnerOf } from '../runtime/files.ts';
import { SECOND } from '../runtime/time.ts';
import { counted } from '../text/words.ts';
import type { Config } from './config.ts';

interface Run {
  /** What takes the place of each marker, such as `{file}`. */
  markers?: Record<string, string>;
  input?: string;
  signal?: AbortSignal;
}

/** Of each stream, so that much progress on one does not push out the error on the other. */
const LINES_KEPT = 5;
const CHARACTERS_KEPT = 600;

/** Runs the command of that table, without a shell. Resolves with why it failed, as a sentence. */
export function runOperatorCommand(
  config: Config,
  table: 'backup' | 'alerts',
  { markers = {}, input = '', signal }: Run,
): Promise<string | undefined> {
  const { command: [program = '', ...words] = [], command_timeout } = config[table];
  const args = words.map((word) => word.replace(/\{\w+\}/g, (marker) => markers[marker] ?? marker));
  // The service user can edit the settings, so root must not run what they say.
  const owner = foreignOwnerOf(config.server.data_dir);
  const env = Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^(TDRS_|PKG_|SQLITE_TMPDIR$)/i.test(name)),
  );
  if (owner) env.HOME = config.server.data_dir;

  return new Promise((done) => {
    // In a process group of its own, so that what it starts can be stopped with it.
    const child = spawn(program, args, { cwd: dirname(config.file), env, detached: true, ...owner });
    const lastLines = watchOutput(child);
    const finish = (problem?: string): void => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', stop);
      const output = lastLines();
      done(problem && `The command in [${table}], ${program}, ${problem}${output ? ` (${output})` : ''}.`);
    };
    const stop = (): void => {
      try {
        if (child.pid) process.kill(-child.pid, 'SIGKILL');
      } catch {
        child.kill('SIGKILL');
      }
      finish(`was stopped after ${counted(command_timeout / SECOND, 'second')}, its command_timeout`);
    };
    const timer = setTimeout(stop, command_timeout);
    signal?.addEventListener('abort', stop);
    // It need not read its input.
    child.stdin?.on('error', () => {}).end(input);
    child.on('error', (error) =>
      finish(codeOf(error) === 'ENOENT' ? 'was not found' : `cannot be started: ${causeOf(error)}`),
    );
    child.on('exit', (status, killedBy) => {
      const problem = status === 0 ? undefined : killedBy ? `was ended by ${killedBy}` : `failed with status ${status}`;
      // Its last output may still arrive. We cannot wait for the pipes to close, because a child of it may keep them open.
      setTimeout(finish, 100, problem);
    });
  });
}

/** Only the server can ask, since a verb may have another PATH. Windows has more rules for finding a program. */
export function missingPrograms(config: Config): string[] {
  return (process.platform === 'win32' ? [] : (['backup', 'alerts'] as const)).flatMap((table) => {
    const [program] = config[table].command ?? [];
    const folders = program?.includes('/') ? [''] : (process.env.PATH ?? '/usr/bin:/bin').split(delimiter);
    const isMissing = program && !folders.some((folder) => existsSync(resolve(dirname(config.file), folder, program)));
    return isMissing
      ? `The server cannot find the program of the command in [${table}]. Give its whole path, and each argument as a text of its own.`
      : [];
  });
}

/** Returns what gives the last lines of both streams, on one line. */
function watchOutput({ stdout, stderr }: ChildProcessWithoutNullStreams): () => string {
  const ends = ['', ''];
  for (const [index, stream] of [stdout, stderr].entries()) {
    stream?.setEncoding('utf8').on('data', (text) => {
      ends[index] = (ends[index] + text).slice(-CHARACTERS_KEPT);
    });
    // Closing it would kill a child that it has left to finish the work.
    (stream as Socket | undefined)?.unref();
  }
  const linesOf = (text: string): string[] => text.split(/[\r\n]/).map((line) => line.replace(/\p{Cc}/gu, ' ').trim());
  return () => ends.flatMap((text) => linesOf(text).filter(Boolean).slice(-LINES_KEPT)).join(' / ');
}
