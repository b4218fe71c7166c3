import { expect, test } from 'vitest';
import { testServer } from '../support/server.ts';

const document = (inner, declaration = '') => `${declaration}<teamdrive>${inner}</teamdrive>`;
const setDepartment = (department, declaration) =>
  document(
    `<command>setdepartment</command><username>alice</username><department>${department}</department>`,
    declaration,
  );
const declared = (encoding) => `<?xml version='1.0' encoding='${encoding}' ?>`;

test('the same request in any ordinary form gives the same result', async () => {
  const server = await testServer();
  await server.register('alice');
  const forms = {
    plain: setDepartment('Büro &amp; Co'),
    bom: `\ufeff${setDepartment('Büro &amp; Co', declared('UTF-8'))}`,
    utf16le: Buffer.from(`\ufeff${setDepartment('Büro &amp; Co', declared('UTF-16'))}`, 'utf16le'),
    utf16be: Buffer.from(`\ufeff${setDepartment('Büro &amp; Co')}`, 'utf16le').swap16(),
    latin1: Buffer.from(setDepartment('Büro &amp; Co', declared('ISO-8859-1')), 'latin1'),
    windows: Buffer.from(setDepartment('Büro &amp; Co', declared('windows-1252')), 'latin1'),
    spaced: `\r\n  ${setDepartment('\r\n\tBüro &amp; Co\r\n', `${declared('utf-8')}\r\n`).replaceAll('><', '>\r\n  <')}\r\n`,
    cdata: setDepartment('<![CDATA[Büro & Co]]>'),
    comment: setDepartment('Bü<!-- note -->ro &#38; Co'),
    references: setDepartment('B&#xFC;ro &#x26; Co'),
    decomposed: setDepartment('Bu\u0308ro &amp; Co'),
    cased: setDepartment('Büro &amp; Co').replace('setdepartment', 'SetDepartment').replace('alice', 'ALICE'),
    attributes: setDepartment('Büro &amp; Co').replace('<department>', '<department xml:lang="de">'),
    unknownTags: setDepartment('Büro &amp; Co').replace(
      '<username>',
      '<x/><x><y/></x><__proto__>1</__proto__><constructor/>$&',
    ),
    emptyTags: setDepartment('Büro &amp; Co').replace('<username>', '<reference/><distributor></distributor>$&'),
  };
  for (const [name, body] of Object.entries(forms)) {
    await server.ok('setdepartment', { username: 'alice', department: '' });
    expect((await server.send(body)).error, name).toBeUndefined();
    expect((await server.user('alice')).department, name).toBe('Büro & Co');
  }
  await server.send(Buffer.from(setDepartment('\x80', declared('Windows-1252')), 'latin1'));
  expect((await server.user('alice')).department).toBe('€');
});

test('values stay text, and passwords keep their spaces', async () => {
  const server = await testServer({ settings: { API_SEND_EMAIL: false } });
  const user = await server.register('007', { reference: '1e5', department: 'true', password: ' pässword ' });
  expect(user).toMatchObject({ username: '007', reference: '1e5', department: 'true' });
  expect(await server.code('loginuser', { username: '007', password: 'pässword' })).toBe(-30101);
  await server.ok('loginuser', { username: '007', password: ' pa\u0308ssword ' });
});

test.each([
  ['', -30003, 'empty'],
  ['%3Cteamdrive%3E', -30003, 'not URL-encoded'],
  ['<teamdrive><command>x</teamdrive>', -30003, 'line 1'],
  ['<other/>', -30003, '<teamdrive>'],
  ['<teamdrive/><teamdrive/>', -30003, 'Invalid XML'],
  ['<teamdrive/><![CDATA[x]]>', -30003, 'one root'],
  ['<!DOCTYPE teamdrive [<!ENTITY a "b">]><teamdrive/>', -30003, 'DOCTYPE'],
  ['<!DOCTYPE teamdrive><teamdrive/>', -30003, 'DOCTYPE'],
  [setDepartment('R & D'), -30003, 'write &amp;'],
  [setDepartment('R&D;'), -30003, 'write &amp;'],
  [setDepartment('&#0;'), -30003, 'forbids'],
  [setDepartment('&#x110000;'), -30003, 'forbids'],
  [setDepartment('\x01'), -30003, 'forbids'],
  [Buffer.from(setDepartment('ü'), 'latin1'), -30003, 'not valid UTF-8'],
  [setDepartment('x', declared('klingon')), -30003, 'KLINGON is not a known encoding'],
  [document('<a>'.repeat(16) + '</a>'.repeat(16)), -30003, '16 levels'],
  [document('<a/>'.repeat(10_001)), -30003, '10,000 tags'],
  [document('<a>'.repeat(15) + '</a>'.repeat(15)), -30002, '<command> is missing'],
  [
    document('<command>getuserdat</command>'),
    -30001,
    'Invalid Command: getuserdat is unknown; did you mean getuserdata?',
  ],
  [document('<command>constructor</command>'), -30001, 'Invalid Command'],
  [document('<command>getuserdata</command>'), -30002, '<username>'],
  [setDepartment('x</department><department>'), -30002, '<department> is given twice'],
  [setDepartment('x</department><command>removeuser</command><department>'), -30002, '<command> is given twice'],
  [setDepartment('<b>x</b>'), -30002, '<department> must hold text'],
  [setDepartment('a&#10;b'), -30002, 'line break'],
  [setDepartment('x'.repeat(256)), -30002, 'longer than 255 characters'],
  [
    document('<command>removeuser</command><username>alice</username><deletelicense>yes</deletelicense>'),
    -30002,
    'Invalid Request: <deletelicense> must be true or false',
  ],
])('bad input names its cause and changes nothing: %#', async (body, code, cause) => {
  const server = await testServer();
  await server.register('alice');
  const before = server.history();
  expect(await server.send(body)).toMatchObject({
    status: 200,
    error: { code, message: expect.stringContaining(cause) },
  });
  expect(server.history()).toEqual(before);
});

test('booleans are read in every form', async () => {
  const server = await testServer();
  for (const deletedepot of ['true', '$TRUE', '1', 'False', '$false', '0', '']) {
    expect(await server.code('removeuser', { username: 'nobody', deletedepot })).toBe(-30100);
  }
});
