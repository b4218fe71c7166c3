import { execSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { visitorOf } from '../support/console.ts';
import { serve } from '../support/executable.ts';
import { temporaryFolder } from '../support/folder.ts';
import { needs } from '../support/needs.ts';

test("a command's form makes the call, shows its mail, and gives a curl line that works", async () => {
  needs('curl');
  const demo = await serve(temporaryFolder(), { args: ['demo'] });
  const admin = visitorOf(demo);
  await admin.get(/\/admin\/demo\S+/.exec(demo.output.stdout)[0]);
  expect((await admin.get('/admin')).html).not.toMatch(/Reload the server|First steps/);
  expect((await admin.post('/admin/system/settings/reload')).html).toContain('only at its start');
  expect((await admin.post('/admin/api/sendpassword', { 'tag-username': 'amber.badger' })).html).toMatch(
    /Mail it caused[\s\S]*Your temporary/,
  );
  const { html } = await admin.post('/admin/api/setdepartment', {
    'tag-username': 'amber.badger',
    'tag-department': `it's "$HOME" & <more>`,
  });
  const entities = { '&#39;': "'", '&quot;': '"', '&lt;': '<', '&gt;': '>', '&amp;': '&' };
  const curl = /<pre class="code">(curl [^<]*)/.exec(html)[1].replace(/&#?\w+;/g, (entity) => entities[entity]);
  expect(execSync(`${curl} --silent --noproxy '*'`, { encoding: 'utf8' })).toContain('<intresult>0</intresult>');
  expect((await admin.get('/admin/api/requests')).html).toContain('The account is not activated');
  await demo.stop();
});
