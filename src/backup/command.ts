import { spawn } from 'node:child_process';
import { dirname, join } from 'node:path';
import type { Config } from '../config/config.ts';
import { causeOf, codeOf } from '../runtime/errors.ts';
import { foreignOwnerOf } from '../runtime/files.ts';
import { SECOND } from '../runtime/time.ts';
import { counted } from '../text/words.ts';
import { checksumFileOf } from './names.ts';
import type { BackupRecord } from './records.ts';

/** Runs the command of [backup], without a shell. Resolves with why it failed, as a sentence. */
export function runCopyCommand(
  config: Config,
  [program = '', ...words]: string[],
  record: BackupRecord,
  signal?: AbortSignal,
): Promise<string | undefined> {
  const file = join(record.folder, record.name);
  const args = words.map((word) =>
    word.replace(/\{(file|checksum)\}/g, (_, name) => (name === 'file' ? file : checksumFileOf(file))),
  );
  // The service user can edit the settings, so root must not run what they say.
  const owner = foreignOwnerOf(config.server.data_dir);
  const env = Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^(TDRS_|SQLITE_TMPDIR$)/i.test(name)),
  );
  if (owner) env.HOME = config.server.data_dir;

  return new Promise((resolve) => {
    // In a process group of its own, so that what it starts can be stopped with it.
    const child = spawn(program, args, {
      cwd: dirname(config.file),
      env,
      detached: true,
      stdio: ['ignore', 'ignore', 'pipe'],
      ...owner,
    });
    let output = '';
    const finish = (problem?: string): void => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', stop);
      child.stderr.destroy();
      const lastLine = output
        .trim()
        .split('\n')
        .at(-1)
        ?.replace(/\p{Cc}/gu, ' ');
      resolve(problem && `The command in [backup], ${program}, ${problem}${lastLine ? ` (${lastLine})` : ''}.`);
    };
    const stop = (): void => {
      try {
        if (child.pid) process.kill(-child.pid, 'SIGKILL');
      } catch {
        child.kill('SIGKILL');
      }
      finish(`was stopped after ${counted(config.backup.command_timeout / SECOND, 'second')}, its command_timeout`);
    };
    const timer = setTimeout(stop, config.backup.command_timeout);
    signal?.addEventListener('abort', stop);
    child.stderr.on('data', (text) => {
      output = (output + text).slice(-300);
    });
    child.on('error', (error) =>
      finish(codeOf(error) === 'ENOENT' ? 'was not found' : `cannot be started: ${causeOf(error)}`),
    );
    child.on('exit', (status, killedBy) => {
      const problem = status === 0 ? undefined : killedBy ? `was ended by ${killedBy}` : `failed with status ${status}`;
      // Its last output may still arrive. We cannot wait for the pipe to close, because a child of it may keep that open.
      setTimeout(finish, 100, problem);
    });
  });
}
