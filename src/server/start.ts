import { type Config, localUrl } from '../config/config.ts';
import { claimDataFolder } from '../db/data-folder.ts';
import { openDatabase } from '../db/open.ts';
import { Courier } from '../delivery/courier.ts';
import { lanesOf } from '../delivery/lanes.ts';
import type { Registry } from '../registry/scope.ts';
import { noteBounce } from '../registry/users/addresses.ts';
import type { Log } from '../runtime/log.ts';
import type { Clock } from '../runtime/time.ts';
import { createApp } from './app.ts';
import { listen } from './listen.ts';

export interface RunningServer {
  url: string;
  registry: Registry;
  /** Answers the requests in flight, then lets go of everything. */
  stop(): Promise<void>;
}

export async function startServer(config: Config, log: Log, now: Clock = Date.now): Promise<RunningServer> {
  // Undone in reverse order: at a stop, or at once if a later step fails.
  await using started = new AsyncDisposableStack();
  started.defer(claimDataFolder(config, 'Stop it first, or give this one another data_dir.'));
  const db = started.adopt(openDatabase(config), (db) => db.close());
  const registry: Registry = { db, config, now };

  const lanes = (): ReturnType<typeof lanesOf> => lanesOf(registry.config);
  const courier = new Courier({ db, log, now, lanes, onBounce: (entry) => noteBounce(registry, entry) });
  started.defer(() => courier.stop());

  const listener = await listen(createApp(registry, log), config);
  started.defer(listener.close);
  // Port 0 asks for any free one, and links need to know which.
  config.server.listen.port = listener.port;

  const running = started.move();
  return { url: localUrl(config), registry, stop: () => running.disposeAsync() };
}
