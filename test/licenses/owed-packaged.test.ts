// The same lives on real executables, to show that the promises tell a server that keeps them from one that does not.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { apiOf } from '../support/api.ts';
import { buildRelease } from '../support/build-release.ts';
import { EXECUTABLE, serve, tdrs } from '../support/executable.ts';
import { temporaryFolder } from '../support/folder.ts';
import { slowTest } from '../support/needs.ts';
import { Auditor } from './auditor.ts';
import { liveAll } from './life.ts';
import { CALLERS, csvOf, writeSettings } from './world.ts';

/** Its clock cannot be moved, so licences lapse by command only. */
class PackagedWorld {
  time = Date.now();

  constructor(executable) {
    this.options = { executable };
  }

  begin(providers) {
    this.folder = temporaryFolder();
    return this.configure(providers);
  }

  async configure(providers) {
    this.providers = providers;
    await this.server?.stop();
    writeSettings(this.folder, providers);
    this.server = await serve(this.folder, this.options);
  }

  async call([place, command, tags]) {
    const { error, data } = await apiOf(() => this.server.url, { from: CALLERS[place] }).call(command, tags);
    return error ? undefined : data;
  }

  async import(place, row) {
    writeFileSync(join(this.folder, 'rows.csv'), csvOf(row));
    const args = ['import', 'rows.csv', '--provider', this.providers[place].code];
    return (await tdrs(this.folder, args, this.options)).status === 0;
  }

  async rename(place, from) {
    const args = ['provider', 'rename', from, this.providers[place].code];
    const { status, stderr } = await tdrs(this.folder, args, this.options);
    if (status !== 0) expect(stderr).toContain('Nothing in the database');
  }
}

test('the executable keeps the promises', async () => {
  const world = new PackagedWorld(EXECUTABLE);
  await liveAll(3, () => new Auditor(world), ['wait']);
});

slowTest('1.1.0 breaks them', { timeout: 600_000 }, async () => {
  const world = new PackagedWorld((await buildRelease('1.1.0')).executable);
  // It cannot rename, and that alone must not be why it fails.
  const lives = liveAll(20, () => new Auditor(world), ['wait', 'rename']);
  await expect(lives).rejects.toThrow(/^Life \d+: never (under|over)-served/);
});
