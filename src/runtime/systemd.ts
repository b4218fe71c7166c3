import { execFile } from 'node:child_process';
import { causeOf } from './errors.ts';
import type { Log } from './log.ts';

/** Returns a function that tells systemd that we are ready. It does nothing where nobody waits for that. */
export function systemdNotifier(log: Log): () => void {
  const env = { ...process.env };
  // A backup command such as rclone would otherwise report on itself in our name.
  delete process.env.NOTIFY_SOCKET;
  return () => {
    if (!env.NOTIFY_SOCKET) return;
    // Node cannot write to a datagram socket in the file system.
    execFile('systemd-notify', ['--ready'], { env }, (error) => {
      if (error) log.warn({ cause: causeOf(error) }, 'systemd-notify failed, so systemd is not told that we are ready');
    });
  };
}
