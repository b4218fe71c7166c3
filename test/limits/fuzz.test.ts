// The readers that we wrote ourselves. Each must give a right result or its own kind of error, for any input.

import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import * as fc from 'fast-check';
import { expect, onTestFinished } from 'vitest';
import { loadConfig } from '../../src/config/load.ts';
import { SmtpConnection } from '../../src/delivery/mail/connection.ts';
import { render, unbalancedCondition } from '../../src/delivery/mail/render.ts';
import { judgeRefusal } from '../../src/delivery/mail/replies.ts';
import { Refusal } from '../../src/registry/refusal.ts';
import { OperatorError } from '../../src/runtime/errors.ts';
import { DAY } from '../../src/runtime/time.ts';
import { fold } from '../../src/text/fold.ts';
import { readDate } from '../../src/transfer/csv/dates.ts';
import { doubtAbout } from '../../src/transfer/csv/doubts.ts';
import { plainNumber } from '../../src/transfer/csv/values.ts';
import { importExport } from '../../src/transfer/import.ts';
import { openTable } from '../../src/transfer/open-table.ts';
import { updateSearchIndex } from '../../src/upkeep/indexer.ts';
import { XmlError } from '../../src/xml/characters.ts';
import { parseXml } from '../../src/xml/parse.ts';
import { readPlainRequest } from '../../src/xml/plain.ts';
import { ROOT, temporaryFolder, writeConfig } from '../support/folder.ts';
import { fuzz, textOf } from '../support/fuzz.ts';
import { hostOf } from '../support/host.ts';
import { testServer } from '../support/server.ts';

function resultOf(read, errorClass) {
  try {
    return read();
  } catch (error) {
    expect(error).toBeInstanceOf(errorClass);
    return undefined;
  }
}

const XML = `<a>b</a>|<a>b</a>|<a>|</a>|<a/>|<a | b="c"|'|"|=|>|<|<?p |?>|<!--|-->|<![CDATA[|]]>|&amp;|&|;|\n| |</teamdrive>`;
fuzz('XML', 3000, textOf(XML.split('|')), () => (text) => {
  for (const document of [`<teamdrive>${text}</teamdrive>`, `<teamdrive><a>${text}</a></teamdrive>`]) {
    // The API refuses more before it parses.
    if (document.split('<').length > 10_000) return;
    const [full, plain] = [resultOf(() => parseXml(document), XmlError), readPlainRequest(document)];
    if (plain) expect(full?.children).toEqual(plain);
  }
});

const MARKERS = '[[A]]|[[IF:A]]|[[IFNOT:A]]|[[ELSE:A]]|[[ENDIF:A]]|[[IF:B]]|[[ENDIF:B]]|[[|]]|:|[|\n|\r| |text'.split(
  '|',
);
fuzz('templates', 2000, textOf(MARKERS), () => (text) => {
  const mail = (value) => render({ subject: text, body: text }, { A: value });
  const [plain, marked] = [mail('\ue000'), mail('[[IF:B]]\ue000')];
  expect(marked.body.replaceAll('[[IF:B]]\ue000', '\ue000')).toBe(plain.body);
  expect(plain.subject).not.toMatch(/[\r\n]/);
  if (!unbalancedCondition(text)) expect(render({ subject: '', body: `${text}.` }, {}).body).toMatch(/\.$/);
});

const NAMES = ['anna', 'Anna.Ban', 'nan-a_n', 'straße', 'STRASSEN', 'a?b[c]', '100%', 'é"\'é', 'ΟΔΟΣ'];
const PATTERN = fc.array(
  fc.constantFrom(...'**** ann an a n . b ß ss stra e ? [ ] c % _ - 100 É " \' σ οδο'.split(' '), ...'*****'),
  { maxLength: 6 },
);
fuzz(
  'search patterns',
  300,
  fc.oneof({ weight: 9, arbitrary: PATTERN.map((it) => it.join('')) }, textOf(['*', 'a', '[', 'ann'], 200)),
  async () => {
    const server = await testServer({ settings: { RegNameComplexity: 'printable-unicode' } });
    for (const [n, name] of NAMES.entries()) await server.register(name, { useremail: `${n}@example.com` });
    await updateSearchIndex(server.db);
    return async (username) => {
      server.logs.length = 0;
      const { error, data } = await server.call('searchuser', { username });
      if (error || username !== username.trim() || !username) return;
      const pieces = fold(username).split(/\*+/);
      const pattern = new RegExp(`^${pieces.map(RegExp.escape).join('.*')}$`, 'u');
      const found = (data.userlist?.user ?? []).map((user) => user.username);
      expect(found.sort()).toEqual(NAMES.filter((name) => pattern.test(fold(name))).sort());
    };
  },
);

const CSV = 'Email|Email|UserName|Key|Limit|a@example.com|,|,|;|\t|"|""|\n|\n|\r\n| |sep=|[|]|\ufeff|\0'.split('|');
fuzz('CSV headers and rows', 500, textOf(CSV), () => (text) => {
  const file = resultOf(() => openTable({ file: Buffer.from(text) }), OperatorError);
  const rows = file && resultOf(() => file.rows().toArray(), OperatorError);
  for (const position of Object.values(file?.header.positions ?? {})) expect(file.header.names[position]).toBeTruthy();
  if (rows?.length) expect(rows.at(-1).line).toBeLessThanOrEqual(text.split(/\r\n|\r|\n/).length);
});

const LDIF = [
  ...Array(3).fill('\ndn: uid=a\nobjectClass: person\nmail: a@example.com\n'),
  ...'dn:|uid|mail|userPassword|objectClass: group|changetype: add|result: 0|# extended LDIF|#|: |:: |:< |YQ==|=|;|\n|\n|\n |\n\n|\r\n| |\0'.split(
    '|',
  ),
];
fuzz('LDIF', 500, textOf(LDIF), () => (text) => {
  const tableOf = (content) => openTable({ file: Buffer.from(content) });
  const table = resultOf(() => tableOf(`${LDIF[0]}${text}`), OperatorError);
  if (!table) return;
  const rows = table.rows().toArray();
  const lines = `${LDIF[0]}${text}`.split(/\r\n|\r|\n/);
  for (const { line } of rows) expect(lines[line - 1]).toMatch(/^d/i);
  // A file of skipped rows says what the rows said.
  const excerpt = [...table.excerpt(new Map(rows.map(({ line }) => [line, 'a reason'])))].join('');
  const cellsOf = (found) => found.map(({ cells, flaw }) => [cells, flaw?.[0]]);
  if (rows.some(({ cells }) => cells.Email)) expect(cellsOf([...tableOf(excerpt).rows()])).toEqual(cellsOf(rows));
});

const CELL = '1|12|31|2027|000|0|.|,|/|-|:| |T|Z|Mar|mo|pm|$|{|}|*|=|a|Ab|ff|password'.split('|');
fuzz('dates, numbers and passwords in cells', 2000, textOf(CELL), () => (text) => {
  const date = resultOf(() => readDate(text, () => 'dmy'), Refusal);
  if (date) expect(Math.abs(date.time - Date.parse(date.day))).toBeLessThan(7 * DAY);
  const number = resultOf(() => plainNumber(text), Refusal) ?? text;
  if (number !== text) expect(text.replace(/e.*|\D/gi, '')).toMatch(new RegExp(`^${number}0*$`));
  expect(doubtAbout(`$scheme$${text}`.slice(0, 1000))).toContain('a hash');
  expect(doubtAbout(` ${text.slice(0, 1000)} `)).toBe(doubtAbout(text.slice(0, 1000)));
});

const SMTP =
  '220 |250-|421 |450 |550 |550-|5.1.1 |#5.7.1|user |unknown|no such |mailbox|spam|@|\r\n|\r\n|\n|\r| '.split('|');
fuzz('SMTP replies', 300, textOf(SMTP), async () => {
  let greeting = '';
  const server = createServer((socket) => socket.on('error', () => {}).end(greeting));
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => server.close());
  return async (text) => {
    greeting = text;
    const connection = new SmtpConnection({ host: '127.0.0.1', port: server.address().port, security: 'none' });
    const outcome = await connection.open(20_000).catch((error) => error);
    connection.abort();
    expect(`${outcome.message}`).not.toContain('no answer');
    expect(outcome).not.toBeInstanceOf(TypeError);
    // Only a permanent refusal may end a message.
    for (const stage of ['sender', 'recipient', 'message'])
      if (['bounce', 'fail'].includes(judgeRefusal(stage, text.slice(0, 65_536)))) expect(text).toMatch(/^5\d\d/);
  };
});

const FIXTURES = [1, 2].map((version) =>
  readFileSync(join(ROOT, `test/fixtures/v${version}.jsonl`), 'utf8')
    .trim()
    .split('\n'),
);
const ODD = fc.oneof(
  fc.constantFrom(null, -1, 1.5, 1e300, '', 'x', '2', '{', true, [], {}, { users: 'x' }, undefined),
  fc.jsonValue(),
);
fuzz(
  'export lines',
  60,
  fc.tuple(fc.constantFrom(...FIXTURES), fc.oneof(fc.constantFrom(0, -1), fc.nat()), fc.nat(), ODD),
  () => {
    const folder = temporaryFolder();
    const [config, source] = [{ ...loadConfig(writeConfig(folder)) }, join(folder, 'all.jsonl')];
    config.server = { ...config.server, data_dir: folder };
    return ([lines, place, field, value]) => {
      const index = place % lines.length;
      const line = JSON.parse(lines.at(index));
      const fields = [line, line.row ?? line.counters ?? {}].flatMap((it) => Object.keys(it).map((key) => [it, key]));
      const [holder, key] = fields[field % fields.length];
      holder[key] = value;
      writeFileSync(source, lines.with(index, JSON.stringify(line)).join('\n'));
      resultOf(() => importExport({ config, source, dryRun: true }, hostOf()), OperatorError);
    };
  },
);
