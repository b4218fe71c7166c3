import { readdirSync, readFileSync, statSync } from 'node:fs';
import { expect } from 'vitest';
import { PASSWORD, passwordIn } from '../support/api.ts';
import { createAdmin, visitorOf } from '../support/console.ts';
import { textIn } from '../support/data-folder.ts';
import { launch, serve } from '../support/executable.ts';
import { temporaryFolder, writeConfig } from '../support/folder.ts';
import { slowTest } from '../support/needs.ts';
import { freePort } from '../support/port.ts';
import { testServer } from '../support/server.ts';

/** Empty for a pipe or socket, and for a file that the process has closed meanwhile. */
function textOfOpenFile(path) {
  try {
    return statSync(path).isFile() ? readFileSync(path, 'latin1') : '';
  } catch (error) {
    if (error.code === 'ENOENT' || error.code === 'ENXIO') return '';
    throw error;
  }
}

slowTest('within a minute of a removal, and across a kill, the data folder holds no trace of the person', async () => {
  const folder = temporaryFolder();
  const webhooks = [{ url: `http://127.0.0.1:${await freePort()}/`, secret: 'whsec_bmV2ZXItc2VudA==' }];
  writeConfig(folder, { settings: { API_SEND_EMAIL: false, API_REQUEST_LOGGING: true }, webhooks });
  let server = await serve(folder);
  const username = 'zora.quill';
  await server.call('registeruser', { username, useremail: 'first.box@example.com', password: 'short' });
  await server.register(username, { useremail: 'first.box@example.com', reference: 'first-ref', idempotencykey: 'k' });
  await server.register('stays');
  await server.ok('setdepartment', { reference: 'first-ref', department: 'Quillworks' });
  await server.ok('setemail', { reference: 'first-ref', newemail: 'second.box@example.com' });
  await server.ok('setreference', { reference: 'first-ref', newreference: 'second-ref' });
  await server.ok('registerdevice', { username, name: 'Quill laptop' });
  await server.ok('sendpassword', { username });
  await server.ok('searchuser', {});
  await server.ok('sendinvitation', {
    username: 'stays',
    userlist: `stays;${username}`,
    type: 'INV_TYPE_CREATEDEPOT',
    invitation: 'x',
  });
  const { stdout } = await launch(folder, [
    'mail',
    'show',
    /^(\d+) .*temporary/m.exec((await launch(folder, ['mail', 'list']).ended).stdout)[1],
  ]).ended;
  const traces = new RegExp(`quill|first.box|second.box|first-ref|second-ref|${passwordIn(stdout)}`, 'gi');
  expect(textIn(folder)).toMatch(traces);

  await server.ok('removeuser', { username });
  await server.stop('SIGKILL');
  server = await serve(folder);
  await expect.poll(() => textIn(folder).match(traces), { timeout: 60_000, interval: 500 }).toBeNull();
  await server.ok('loginuser', { username: 'stays', password: PASSWORD });
  expect(textIn(folder)).toContain('"type":"user.removed"');
});

slowTest('while an import runs, no file that it has open holds a password', { timeout: 600_000 }, async () => {
  // More than the import keeps in memory.
  const rows = Array.from(
    { length: 40_000 },
    (_, n) => `u${n},u${n}@example.com,clear-secret-${n},${'d'.repeat(250)}\n`,
  );
  const csv = `username,email,password,department\n${rows.join('')}`;
  const server = await testServer();
  await createAdmin(server, 'boss');
  await server.stop();
  const running = await serve(server.folder);
  const admin = visitorOf(running);
  await admin.submit('/admin/login', { name: 'boss', password: PASSWORD });
  const throughPipe = () => {
    const { child } = launch(server.folder, ['import', '-']);
    child.stdin.end(csv);
    return child;
  };
  const inConsole = async () => {
    const { html } = await admin.postAndWait('/admin/data/import', { file: new File([csv], 'users.csv') });
    admin.post('/admin/data/import/confirm', { upload: /name="upload" value="(.*?)"/.exec(html)[1] }).catch(() => {});
    return running.child;
  };

  // One after the other, because hashing would leave the second no processor.
  for (const startImport of [throughPipe, inConsole]) {
    const child = await startImport();
    // SQLite's temporary files have no name, but can be read this way.
    const openFiles = () =>
      readdirSync(`/proc/${child.pid}/fd`)
        .map((name) => textOfOpenFile(`/proc/${child.pid}/fd/${name}`))
        .join();
    await expect.poll(() => openFiles().includes('u1000@example.com'), { interval: 300, timeout: 120_000 }).toBe(true);
    expect((openFiles() + textIn(server.folder)).includes('clear-secret')).toBe(false);
    child.kill('SIGKILL');
  }
});
