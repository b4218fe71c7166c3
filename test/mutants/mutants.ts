// Finds every mutant of src/registry/. Numbers, regular expressions and the wording of messages are left alone.
import { globSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from '@babel/parser';
import { sqlChanges } from './sql.ts';

const OPERATORS = {
  '===': ['!=='],
  '!==': ['==='],
  '<': ['<=', '>='],
  '<=': ['<', '>'],
  '>': ['>=', '<='],
  '>=': ['>', '<'],
  '&&': ['||'],
  '||': ['&&'],
  '??': ['&&'],
  '+': ['-'],
  '-': ['+'],
  '*': ['/'],
  '/': ['*'],
  '%': ['*'],
  '&': ['|'],
  '|': ['&'],
  '<<': ['>>'],
};

const COMPARISON = /^([!=]==|[<>]=?)$/;
const TYPE_KEYS = /^(typeAnnotation|typeParameters|typeArguments|returnType|\w+Comments)$/;

const isFunction = ({ type }) => /^(Arrow)?Function|Method$/.test(type);
const isLogic = (node) => node.type === 'LogicalExpression' && node.operator !== '??';
const isMessage = (node) => node.type === 'NewExpression' && /Refusal|Error/.test(node.callee.name);
const oneLine = (text) => text.replace(/\s+/g, ' ');

/** Each node, with its ancestors from the nearest to the top-level statement. */
function* walk(node, ancestors = []) {
  if (/^(Import|TS(Interface|TypeAlias))Declaration$/.test(node.type)) return;
  yield [node, ancestors];
  for (const [key, value] of Object.entries(node)) {
    if (TYPE_KEYS.test(key)) continue;
    for (const child of [value].flat()) if (child?.type) yield* walk(child, [node, ...ancestors]);
  }
}

/** Whether only the node's truth matters. */
function isCondition(node, [parent, ...rest]) {
  if (parent.test === node) return parent.type !== 'SwitchCase';
  if (parent.type === 'UnaryExpression') return parent.operator === '!';
  return isLogic(parent) && (isCondition(parent, rest) || (parent.operator === '&&' && parent.left === node));
}

function* changesOf(node, ancestors, source) {
  const textOf = ({ start, end }) => source.slice(start, end);
  const { type, operator } = node;
  const [parent] = ancestors;
  if (type === 'ExpressionStatement' || type === 'ThrowStatement') yield { to: ';', shown: '(removed)' };
  else if (type === 'BooleanLiteral') yield { to: `${!node.value}` };
  else if (type === 'StringLiteral' || type === 'TemplateLiteral') yield* sqlChanges(node, source);
  else if (type === 'UnaryExpression' && operator === '!')
    yield { to: `!${textOf(node)}`, shown: textOf(node).slice(1) };
  else if (type === 'BinaryExpression' || type === 'LogicalExpression') {
    for (const other of OPERATORS[operator] ?? []) {
      const [left, right] = [textOf(node.left), textOf(node.right)];
      yield { to: `((${left}) ${other} (${right}))`, shown: `${left} ${other} ${right}` };
    }
  }
  if (!parent || type === 'BooleanLiteral' || parent.operator === '!') return;
  if (!isCondition(node, ancestors) && !(type === 'BinaryExpression' && COMPARISON.test(operator))) return;
  for (const forced of [true, false]) {
    // `false && b` is the same mutant as the whole made false.
    const repeats = isLogic(parent) && forced === (parent.operator === '||') && isCondition(parent, ancestors.slice(1));
    const isEndless = forced && /^(While|For)/.test(parent.type);
    if (!repeats && !isEndless) yield { to: `${forced}`, forced };
  }
}

function nameOf(statement) {
  const declaration = statement.declaration ?? statement;
  return (declaration.id ?? declaration.declarations?.[0].id)?.name ?? '';
}

/**
 * A mutant replaces `start` to `end` of its file with `to`. A test reaches it if it runs one of its `places`.
 * Its `key` holds neither file nor line, so it stays the same when code moves.
 */
export function findMutants(root) {
  const mutants = [];
  const uses = [];
  for (const file of globSync('src/registry/**/*.ts', { cwd: root }).sort()) {
    const source = readFileSync(join(root, file), 'utf8');
    const { program } = parse(source, { sourceType: 'module', plugins: ['typescript'] });
    const seen = new Map();
    for (const statement of program.body) {
      const [within, isExported] = [nameOf(statement), statement.type.startsWith('Export')];
      for (const [node, ancestors] of walk(statement)) {
        const place = placeOf(file, node, ancestors);
        if (node.type === 'Identifier') uses.push({ name: node.name, file, within, isExported, place });
        if (ancestors.some(isMessage)) continue;
        for (const { start = node.start, end = node.end, to, shown = to, forced } of changesOf(
          node,
          ancestors,
          source,
        )) {
          const change = oneLine(`${source.slice(start, end)} → ${shown}`);
          const key = `${within}: ${change}`;
          seen.set(key, (seen.get(key) ?? 0) + 1);
          mutants.push({
            id: mutants.length,
            key: seen.get(key) > 1 ? `${key} #${seen.get(key)}` : key,
            line: source.slice(0, start).split('\n').length,
            places: place && [forced === undefined ? place : { file, start, end, forced }],
            ...{ file, within, isExported, start, end, to, change },
          });
        }
      }
    }
  }
  for (const mutant of mutants) mutant.places ??= placesOfConstant(mutant, uses);
  return mutants;
}

/** The nearest code around a node that a probe can wrap. There is none outside functions. */
function placeOf(file, node, ancestors) {
  const depth = ancestors.findIndex(isFunction);
  if (depth < 0) return undefined;
  const canWrap = ({ type }) => /^(Binary|Logical|Call|Conditional|Array)Expression$|Statement$/.test(type);
  const { start, end, type } = [node, ...ancestors.slice(0, depth)].find(canWrap) ?? ancestors[depth].body;
  return { file, start, end, isStatement: type.endsWith('Statement') };
}

/** A constant is computed on import, so it counts as reached where it is used. */
function placesOfConstant({ file, within, isExported }, uses) {
  return uses
    .filter((use) => use.name === within && use.within !== within && (isExported || use.file === file))
    .flatMap((use) => use.place ?? placesOfConstant(use, uses));
}

export function mutated(source, { start, end, to }) {
  return source.slice(0, start) + to + source.slice(end);
}

/** The source of one file, with a call of probe.ts at each place. */
export function probed(source, file, mutants, probeFile) {
  const marks = mutants.flatMap(({ id, places }) =>
    places
      .filter((place) => place.file === file)
      .flatMap(({ start, end, isStatement, forced }) => {
        const [before, after] = isStatement
          ? [`{ $reach(${id}); `, ' }']
          : [forced === undefined ? `$pass($reach(${id}), ` : `$decide(${id}, ${forced}, `, ')'];
        const size = end - start + (isStatement ? 0.5 : 0);
        return [
          { at: start, text: before, order: 1 / size },
          { at: end, text: after, order: -1 / size },
        ];
      }),
  );
  // At one position: what ends there, inner first, and then what starts there, outer first.
  marks.sort((a, b) => a.at - b.at || a.order - b.order);
  const pieces = marks.map(({ at, text }, index) => source.slice(marks[index - 1]?.at ?? 0, at) + text);
  const head = `import { $decide, $pass, $reach } from ${JSON.stringify(probeFile)};`;
  return head + pieces.join('') + source.slice(marks.at(-1)?.at ?? 0);
}
