// Mutants of the conditions in SQL. Most strings are only pieces of a statement, which no SQL parser would take.
const TOKEN = /'[^']*'|\0+|[\w.]+|->>?|<>|[<>]=?|\S/g;
const IS_SQL = /\b(SELECT|UPDATE|DELETE|WHERE|AND|OR|JOIN|GLOB|BETWEEN|NULL|IN)\b|^[\w.+\0]+ (=|<>|[<>]=?) [+?'\d]/;
const OPENS = /^(WHERE|ON|AND|OR)$/;
const CLOSES = /^(WHERE|AND|OR|ORDER|GROUP|LIMIT|UNION|LEFT|CROSS|JOIN|,)$/;
const TESTS = /^(=|<>|[<>]=?|IS|IN|GLOB|BETWEEN)$/;
const SWAPS = { '=': ['<>'], '<>': ['='], '<': ['<=', '>='], '<=': ['<', '>'], '>': ['>=', '<='], '>=': ['>', '<'] };

/** With each `${…}` blanked, so that it is one token. */
function tokensOf(node, source) {
  const pieces = node.quasis ?? [{ start: node.start + 1, end: node.end - 1 }];
  const text = pieces
    .map(({ start, end }, index) => '\0'.repeat(start - (pieces[index - 1]?.end ?? start)) + source.slice(start, end))
    .join('');
  if (!IS_SQL.test(text)) return [];
  return [...text.matchAll(TOKEN)].map(({ 0: word, index }) => {
    const start = pieces[0].start + index;
    return { word, start, end: start + word.length };
  });
}

/** The tokens of the condition that begins at `first`, without those inside brackets. */
function conditionAt(tokens, first) {
  const found = [];
  let depth = 0;
  for (const token of tokens.slice(first)) {
    const { word } = token;
    if (depth === 0 && (word === ')' || (CLOSES.test(word) && !isRange(found, word)))) break;
    if (word === ')') depth--;
    if (depth === 0) found.push(token);
    if (word === '(') depth++;
  }
  return found;
}

const isRange = (before, word) =>
  word === 'AND' && before.findLast((token) => /^(BETWEEN|AND)$/.test(token.word))?.word === 'BETWEEN';

export function* sqlChanges(node, source) {
  const tokens = tokensOf(node, source);
  const isBareCondition = !tokens.some(({ word }) => /^(SELECT|UPDATE|DELETE|INSERT|REPLACE|JOIN|WHERE)$/.test(word));
  for (const index of tokens.keys()) {
    const before = tokens[index - 1]?.word;
    const followsIif = before === '(' && tokens[index - 2]?.word === 'iif';
    const opens = before ? OPENS.test(before) && !isRange(tokens.slice(0, index - 1), before) : isBareCondition;
    const condition = opens || followsIif ? conditionAt(tokens, index) : [];
    const test = condition.find(({ word }) => TESTS.test(word));
    if (condition.length === 0 || (!before && !test)) continue;
    const [{ start }, { end }] = [condition[0], condition.at(-1)];
    const text = source.slice(start, end);
    // The condition stays in the text, because its placeholders must.
    const isAlternative = before === 'OR' || tokens.find((token) => token.start >= end)?.word === 'OR';
    yield { start, end, to: isAlternative ? `(0 AND ${text})` : `(1 OR ${text})`, shown: `${!isAlternative} (SQL)` };
    const swaps = SWAPS[test?.word]?.map(
      (other) => source.slice(start, test.start) + other + source.slice(test.end, end),
    );
    for (const to of swaps ?? [`NOT (${text})`]) yield { start, end, to };
  }
}
