import * as fc from 'fast-check';
import { SyntaxValidator } from 'fast-xml-validator';
import { expect, test } from 'vitest';
import { COMMANDS } from '../../src/api/catalog.ts';
import { writeRequest } from '../../src/client/client.ts';
import { parseXml } from '../../src/xml/parse.ts';
import { readPlainRequest } from '../../src/xml/plain.ts';
import { PASSWORD } from '../support/api.ts';
import { testServer } from '../support/server.ts';

const seeded = (numRuns) => ({ seed: 20_260_101, numRuns });

const tricky = fc.constantFrom(
  '<',
  '>',
  '&',
  '"',
  "'",
  ']]>',
  '&amp;',
  '&#10;',
  '<!--',
  '$&',
  '%',
  '\\',
  '007',
  '[[CODE]]',
  "'; --",
);
const line = fc
  .string({
    unit: fc.oneof(tricky, fc.string({ unit: 'binary', minLength: 1, maxLength: 1 }), fc.constantFrom(...'ab ü')),
    maxLength: 10,
  })
  .map((text) => text.replace(/[\p{Cc}\u2028\u2029\ufffe\uffff]/gu, ''));

test('any text that is stored comes back the same, in well-formed XML', async () => {
  const server = await testServer({ settings: { API_SEND_EMAIL: false } });
  await server.register('alice');
  await fc.assert(
    fc.asyncProperty(line, line, async (department, newreference) => {
      await server.ok('setdepartment', { username: 'alice', department });
      await server.ok('setreference', { username: 'alice', newreference });
      const { xml, data } = await server.call('getuserdata', { username: 'alice' });
      expect(SyntaxValidator.validate(xml)).toBe(true);
      expect(data.userdata.department).toBe(department.trim().normalize('NFC'));
      expect(data.userdata.reference).toBe(newreference.trim().normalize('NFC'));
    }),
    seeded(300),
  );
});

test('any bytes get a <teamdrive> reply, and never an internal error', async () => {
  const server = await testServer();
  await server.member('alice');
  const valid = Buffer.from(writeRequest('setdepartment', { username: 'alice', department: 'R&D', requesttime: 0 }));
  const fragments = fc.constantFrom(
    '<teamdrive>',
    '</teamdrive>',
    '<command>',
    '</command>',
    '<a b="',
    '<?',
    '?>',
    '<![CDATA[',
    '<!',
    '/>',
    '\ufeff',
    '\0',
  );
  const damaged = fc
    .tuple(
      fc.nat(valid.length),
      fc.nat(8),
      fc.oneof(
        fc.uint8Array({ maxLength: 4 }),
        fc.oneof(fragments, tricky).map((text) => Buffer.from(text)),
      ),
    )
    .map(([at, cut, insert]) => Buffer.concat([valid.subarray(0, at), insert, valid.subarray(at + cut)]));
  const soup = fc.array(fc.oneof(fragments, tricky)).map((parts) => Buffer.from(parts.join('')));
  await fc.assert(
    fc.asyncProperty(fc.oneof(fc.uint8Array(), damaged, soup), async (bytes) => {
      const { status, xml, error } = await server.send(bytes);
      expect(SyntaxValidator.validate(xml)).toBe(true);
      expect([status, error?.code]).not.toContain(-30005);
    }),
    seeded(1500),
  );
});

test('any values in the tags of any command get a declared answer', async () => {
  const server = await testServer({ settings: { API_SEND_EMAIL: false } });
  const odd = fc.oneof(
    line,
    fc.constantFrom('', '0', '-1', '1', '9'.repeat(30), ',', '*', 'x'.repeat(300), '__proto__', 'constructor'),
  );
  const calls = fc.constantFrom(...COMMANDS.values()).chain(({ name, tags }) => {
    const values = tags.map((tag) => [tag.name, fc.oneof({ weight: 4, arbitrary: fc.constant(tag.example) }, odd)]);
    return fc.tuple(fc.constant(name), fc.record(Object.fromEntries(values)));
  });
  await fc.assert(
    fc.asyncProperty(calls, async ([name, tags]) => {
      if (await server.code('getuserdata', { username: 'alice' })) {
        await server.call('setdistributor', { username: 'alice', distributor: 'TDRS' });
        await server.call('registeruser', { username: 'alice', useremail: 'alice@example.com', password: PASSWORD });
      }
      expect(await server.code(name, tags)).not.toBe(-30005);
    }),
    seeded(800),
  );
});

test('the short cut for plain requests reads nothing that the real parser reads otherwise', async () => {
  const space = fc.constantFrom('', '', '\n', '\r\n  ', '\t', 'x', '\u00a0');
  const name = fc.constantFrom('username', 'a', 'constructor', 'teamdrive', 'xml', 'A', 'a b');
  const tag = fc
    .tuple(space, name, fc.oneof(fc.string(), line))
    .map(([before, name, text]) => `${before}<${name}>${text}</${name}>`);
  const declaration = fc.constantFrom(
    '',
    "<?xml version='1.0' encoding='UTF-8' ?>",
    '<?xml version="1.0"?>',
    `<?xml version='1.0"?>`,
  );
  let shortCuts = 0;
  await fc.assert(
    fc.asyncProperty(
      declaration,
      space,
      fc.array(tag, { maxLength: 3 }),
      space,
      space,
      (start, first, tags, last, after) => {
        const document = `${start}${first}<teamdrive>${tags.join('')}${last}</teamdrive>${after}`;
        const plain = readPlainRequest(document);
        if (plain && ++shortCuts) expect(plain).toEqual(parseXml(document).children);
      },
    ),
    seeded(5000),
  );
  expect(shortCuts).toBeGreaterThan(300);
});
