import { hash } from 'node:crypto';
import { expect, test } from 'vitest';
import { PASSWORD } from '../support/api.ts';
import { importInto, problemsOf } from '../support/csv.ts';
import { testServer } from '../support/server.ts';

const cell = (text) => `"${text.replaceAll('"', '""')}"`;
const fileOf = (passwords) =>
  ['UserName;Email;Password', ...passwords.map((text, n) => `user${n};user${n}@example.com;${cell(text)}`)].join('\n');
const linesOf = ({ problems }) => problems.map(({ line }) => line);
const everyLine = (passwords) => passwords.map((_, n) => n + 2);

const KNOWN_HASHES = [
  '$wp$2y$10$p5pQauuBL.rSH6gWvo7Wye2DvkTxcLX8iL4knMOJL3/oFp8JF1Uie',
  '3|$argon2id$v=19$m=64,t=1,p=1$c0NOZXR6QmNFTlhxcXJ0ZQ$uDEZJ831eGf/os3Vn19qUpzq/T7mgMEQnTRfJyhLGwU',
  '$P$BlEiL06yTnIuPj3rtSvh9nqmtNGWo.0',
  ' {SSHA256}gdKO4z6mH504vuRAKozfiFP91oA+Q7TgfqMmEpSBAg4dcWLD6tyhzQ== ',
  '{CRYPT}$2b$04$sPBLT1cQdfrnWJWj/TQMpuvQIS/J5MCL51sJaDoMn49qoDEZPwXbS',
  '{CRYPT}$6$salt$abcdefghijklmnopqrstuvwxyz',
  '{SASL}jo@EXAMPLE.COM',
  // Cut short by a narrow column, and too costly.
  '$2y$04$XIaWawGJVq6RJWGbTOe/CeLbDg',
  '$2y$31$XIaWawGJVq6RJWGbTOe/CeLbDgipz5ZjeP/qrPg8dval44F5knca.',
];
const DOUBTFUL = [
  '$S$DkIkdKLIvRK0iVHm99X7B/M8QC17E1Tp/kMOd1Ie8V/PgWjtAZld',
  '$y$j9T$F5Jx5fExrKuPp53xLKQ..1$X3DX6M94c7o.9agCG9G317fhZg9SqC',
  '$newscheme$1$abc',
  '{PBKDF2_SHA256}AAAIAA',
  'scrypt:32768:8:1$Zx3kQ9$ab12',
  `*${hash('sha1', 'x').toUpperCase()}`,
  `${hash('md5', 'x')}:salt`,
  hash('sha256', 'x', 'base64'),
  hash('sha256', 'x', 'base64url'),
  '[FILTERED]',
  '<redacted>',
  '(not set)',
  '*** REMOVED SENSITIVE VALUE ***',
  '-- same as before --',
  'REDACTED',
  'REDACTED_PASSWORD',
  'No Password Set',
  'Passwort verborgen',
  'XXXX-XXXX-XXXX',
  'BLOB (60 bytes)',
  'U3VtbWVyMjAyNCE=',
  '_J9..rasmBYk8r9AiWNc',
  'ENC(G6N718UuyPE5bHyWKyuLQ)',
  hash('md5', 'x').replace(/..\B/g, '$&:'),
  'xxxxxxxx',
  '••••••••',
  'System.Security.SecureString',
  '1,23457E+11',
];
const CHOSEN = [
  'correct horse battery staple',
  'correct-horse-battery-staple',
  'CorrectHorseBatteryStaple7',
  'Donaudampfschifffahrtsgesellschaft',
  'Pa$$w0rd!',
  'ca$hmoney99',
  'Tr0ub4dor&3',
  'deadbeef1',
  'BVB(Dortmund1909)',
  'BLOB-fish99',
  '0171234567890123',
  'Größe matters 1',
  'my {curly} one',
  '=1+2 is three',
];

test('what is no password replaces none, and the message says where hashes go', async () => {
  const server = await testServer();
  for (const [n, text] of [...KNOWN_HASHES, ...DOUBTFUL].entries()) {
    if (n === 0) await server.member('user0', { useremail: 'user0@example.com' });
    expect(problemsOf(await importInto(server, fileOf([text]))), text).toEqual([
      expect.stringMatching(/^2 Password: .*--map "Password=PasswordHash"/),
    ]);
  }
  await server.ok('loginuser', { username: 'user0', password: PASSWORD });
});

test('passwords that people chose come in with no question', async () => {
  const server = await testServer();
  expect(await importInto(server, fileOf(CHOSEN))).toMatchObject({ created: CHOSEN.length, problems: [], notes: [] });
  for (const [n, password] of CHOSEN.entries()) await server.ok('loginuser', { username: `user${n}`, password });
});

test('--passwords-are-plain admits what is doubtful, but no hash that we know', async () => {
  const server = await testServer();
  const options = { passwordsArePlain: true, skipBadRows: true };
  const report = await importInto(server, fileOf([...KNOWN_HASHES, ...DOUBTFUL]), options);
  expect(linesOf(report)).toEqual(everyLine(KNOWN_HASHES));
  expect(report.created).toBe(DOUBTFUL.length);
  await server.ok('loginuser', { username: `user${KNOWN_HASHES.length}`, password: DOUBTFUL[0] });
});

test.each([
  ["crypt's short hashes", ['abJnggxhB/yWI', 'Xy3kPq0.LmN8w', 'q9ZtR2vBn1KcE']],
  ['those, with locked accounts', ['abJnggxhB/yWI', 'Xy3kPq0.LmN8w', 'q9ZtR2vBn1KcE', '!Zt4.kP0qLm2Xa', '*', '!', 'x']],
  ['hashes, one of which could pass for a password', [hash('md5', 'a'), hash('md5', 'b'), 'sunshine12']],
])('a column of %s is doubted as a whole, also when bad rows are skipped', async (_, column) => {
  const report = await importInto(await testServer(), fileOf(column), { skipBadRows: true });
  expect([report.created, linesOf(report)]).toEqual([0, everyLine(column)]);
});

test('one value may be the first password of many, but replaces many only when the operator says so', async () => {
  const server = await testServer();
  const [first, second] = ['Welcome 2027', 'Ask the admin'].map((text) => fileOf([text, text, text]));
  expect(await importInto(server, first)).toMatchObject({
    created: 3,
    notes: [expect.stringContaining('same password')],
  });
  expect(problemsOf(await importInto(server, second))).toEqual(
    Array(3).fill(expect.stringMatching(/the passwords of 3 users.*PasswordHash.*--passwords-are-plain/)),
  );
  await server.ok('loginuser', { username: 'user2', password: 'Welcome 2027' });
  const plain = { passwordsArePlain: true };
  expect(await importInto(server, second, { ...plain, dryRun: true })).toMatchObject({ passwordsReplaced: 3 });
  expect(await importInto(server, second, plain)).toMatchObject({ passwordsReplaced: 3 });
  await server.ok('loginuser', { username: 'user2', password: 'Ask the admin' });
});

test('only a password that was there counts as replaced', async () => {
  const server = await testServer();
  await importInto(server, fileOf(['the first one', '']));
  const report = await importInto(server, fileOf(['a second one', 'a third one', 'a fourth one']), { dryRun: true });
  expect(report).toMatchObject({ created: 1, updated: 2, passwordsReplaced: 1 });
});
