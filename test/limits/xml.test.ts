import { expect, test } from 'vitest';
import { parseXml } from '../../src/xml/parse.ts';

test.each([
  ['a<?p "?>b<?q "?>c', 'abc'],
  ["a<?p '?>b<?q '?>c", 'abc'],
  ['<![CDATA[<?p "?>]]><!-- <? -->x', '<?p "?>x'],
])('%s is read as %s', (written, text) => {
  expect(parseXml(`<?xml version="1.0"?><a b="?>">${written}</a>`).text).toBe(text);
});

test('attributes have a limit, which text that only looks like them does not count against', () => {
  const attributes = Array.from({ length: 10_001 }, (_, n) => ` a${n}="b"`).join('');
  expect(() => parseXml(`<a${attributes}/>`)).toThrow('more than 10,000 attributes');
  expect(parseXml(`<a>${attributes}<![CDATA[<a${attributes}>]]></a>`).text).toContain(attributes);
});
