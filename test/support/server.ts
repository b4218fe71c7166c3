import { expect, onTestFinished } from 'vitest';
import { loadConfig } from '../../src/config/load.ts';
import { letterOf } from '../../src/delivery/mail/drafts.ts';
import { entryById } from '../../src/delivery/outbox.ts';
import { noteShown } from '../../src/registry/mail/results.ts';
import { hashCheaply } from '../../src/registry/secrets/hashing.ts';
import { createLog } from '../../src/runtime/log.ts';
import { startServer } from '../../src/server/start.ts';
import { apiOf, codeIn } from './api.ts';
import { ADDRESSES, temporaryFolder, writeConfig } from './folder.ts';

// The tests of the executable hash at full cost.
hashCheaply();

/** Tables that a refused call may change, or the server's own timers at any moment. */
const BOOKKEEPING = /^(failed_attempts|request_log|notes|erasures|search_.*)$/;

export function contentsOf(db) {
  const tables = db.all("SELECT name FROM sqlite_schema WHERE type = 'table'").map(({ name }) => name);
  return Object.fromEntries(
    tables.filter((name) => !BOOKKEEPING.test(name)).map((name) => [name, db.all(`SELECT * FROM ${name}`)]),
  );
}

/** A real server in this process, on a real file and a free port, with a clock that the test can move. */
export async function testServer(tables = {}, folder = temporaryFolder()) {
  const logs = [];
  const log = createLog('debug', (line) => logs.push(JSON.parse(line)));
  let offset = 0;
  const clock = { now: () => Date.now() + offset, advance: (milliseconds) => (offset += milliseconds) };
  const start = (changed) => startServer(loadConfig(writeConfig(folder, changed)), log, clock.now);
  let running = await start(tables);
  onTestFinished(() => running.stop());

  const as = (options) => {
    const api = apiOf(() => running.url, options);
    return {
      ...api,
      /** Expects this exception, and that the call changed nothing and queued no mail. */
      async refuses(command, tags, code, message) {
        const before = contentsOf(server.db);
        const { error } = await api.call(command, tags);
        expect(error, command).toEqual({ code, message: message ?? expect.any(String) });
        expect(contentsOf(server.db), `${command} changes nothing`).toEqual(before);
      },
      /** A registered and activated user. */
      async member(username, tags) {
        const { status } = await api.register(username, tags);
        if (status === 'inactive')
          await api.ok('activateuser', { username, activationcode: codeIn(server.lastMail().body) });
        return api.user(username);
      },
    };
  };

  const server = {
    ...as(),
    as,
    acme: as({ from: ADDRESSES.ACME }),
    folder,
    logs,
    clock,
    get url() {
      return running.url;
    },
    get running() {
      return running;
    },
    get db() {
      return running.registry.db;
    },
    /** The rows, with the text that waiting mail would have now. Unlike the console, this starts no link's lifetime. */
    mail: () =>
      server.db.all("SELECT * FROM outbox WHERE kind = 'mail' ORDER BY id").map((row) => {
        const { subject, body } = letterOf(running.registry, entryById(server.db, row.id));
        return { ...row, subject, body };
      }),
    /** As if an admin had read all that waits. */
    showMail: () =>
      noteShown(
        running.registry,
        server.mail().map(({ id }) => entryById(server.db, id)),
      ),
    /** Resolves when all that is due has been tried. */
    flush: () => running.courier.flush(),
    lastMail: () => server.mail().at(-1),
    loggedCalls: () => running.console.requestLog.flush().then(() => server.db.all('SELECT * FROM request_log')),
    history: () => server.db.all('SELECT * FROM history ORDER BY id'),
    stop: () => running.stop(),
    async restart(changed = tables) {
      await running.stop();
      running = await start(changed);
    },
  };
  return server;
}
