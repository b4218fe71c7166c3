import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import SQLite from 'better-sqlite3';
import { expect } from 'vitest';
import { PASSWORD } from '../support/api.ts';
import { asked } from '../support/bulk.ts';
import { visitorOf } from '../support/console.ts';
import { serve, tdrs } from '../support/executable.ts';
import { temporaryFolder, writeConfig } from '../support/folder.ts';
import { slowTest } from '../support/needs.ts';

slowTest(
  'after a kill nobody is half changed, and the console says how far it came',
  { timeout: 120_000 },
  async () => {
    const [folder, total] = [temporaryFolder(), 6000];
    writeConfig(folder);
    await tdrs(folder, ['admin', 'add', 'anna'], { input: PASSWORD });
    const rows = Array.from({ length: total }, (_, n) => `user${n},user${n}@example.com`);
    writeFileSync(join(folder, 'users.csv'), ['UserName,Email', ...rows].join('\n'));
    await tdrs(folder, ['import', 'users.csv']);
    const start = async () => {
      const server = await serve(folder);
      const admin = visitorOf(server);
      await admin.submit('/admin/login', { name: 'anna', password: PASSWORD });
      return { server, admin };
    };
    const counts = () => {
      const db = new SQLite(join(folder, 'data/tdrs.db'));
      const sql = `SELECT (SELECT done FROM bulk_jobs), (SELECT count(*) FROM users WHERE temporary_password NOT NULL),
      (SELECT count(*) FROM outbox), (SELECT count(*) FROM history WHERE actor = 'console anna' AND user_id)`;
      const row = db.prepare(sql).raw().get();
      db.close();
      return row;
    };
    let { server, admin } = await start();
    const path = '/admin/users/bulk/password';
    await admin.post(path, { ...(await asked(admin, path)), count: total });
    await server.ok('getuserdata', { username: 'user0' });
    await server.stop('SIGKILL');
    const [done, ...others] = counts();
    expect([done > 0, done < total, ...others]).toEqual([true, true, done, done, done]);

    ({ server, admin } = await start());
    expect((await admin.get('/admin')).html).toContain(`stopped after ${done.toLocaleString('en')} of 6,000`);
    await admin.post('/admin/bulk/1/resume');
    await expect.poll(async () => (await admin.get('/admin/bulk/1')).html, { timeout: 60_000 }).toContain('Finished');
    expect(counts()).toEqual([total, total, total, total]);
  },
);
