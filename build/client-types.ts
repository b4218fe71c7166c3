// src/client/commands.generated.ts, from the command declarations.

import { COMMANDS } from '../src/api/catalog.ts';
import type { Command } from '../src/api/command.ts';
import { ERRORS, errorsOf } from '../src/api/errors.ts';
import type { Tag } from '../src/api/fields/field.ts';
import { OTHER_USER_TAGS } from '../src/api/fields/user.ts';
import { NAMED_SHAPES } from '../src/api/replies/shapes.ts';
import type { Shape } from '../src/client/shape.ts';
import { PROFILE } from '../src/db/profile.ts';
import { EVENTS } from '../src/registry/history/record.ts';
import { FEATURES } from '../src/registry/licenses/terms.ts';

const INPUT_TYPES: Record<NonNullable<Tag['form']>, string> = {
  secret: 'string',
  document: 'string',
  group: 'Record<string, string | number>',
  boolean: 'boolean',
  number: 'number',
  day: 'Day',
  names: 'string | readonly string[]',
  ids: 'number | readonly number[]',
  features: 'Feature | readonly Feature[] | number',
};
const SCALAR_TYPES: Record<string, string> = {
  text: 'string',
  time: 'Date',
  day: 'Date',
  event: 'EventType',
  details: 'Record<string, string | number | number[] | boolean | null>',
};
const DISTRIBUTOR: Tag = { name: 'distributor', about: 'The provider to act for, if you may.' };

const union = (words: readonly string[]): string => words.map((word) => `'${word}'`).join(' | ');
const nameOf = (shape: unknown): string | undefined => Object.entries(NAMED_SHAPES).find(([, it]) => it === shape)?.[0];

function tagsOf({ tags }: Command): Tag[] {
  return tags.some(({ name }) => name === DISTRIBUTOR.name) ? tags : [...tags, DISTRIBUTOR];
}

function tagType({ form, choices }: Tag): string {
  return [form ? INPUT_TYPES[form] : !choices && 'string', choices && union(choices)].filter(Boolean).join(' | ');
}

function inputType(command: Command): string {
  const tags = tagsOf(command);
  const tagNamed = (name: string): Tag | undefined => tags.find((tag) => tag.name === name);
  // One tag of each such group is needed.
  const groups = [
    tagNamed('useroremail') && tagNamed('username')?.required ? ['username', ...OTHER_USER_TAGS] : [],
    tagNamed('licensenumber')?.required && !tagNamed('licensereference')?.required
      ? ['licensenumber', 'licensereference']
      : [],
  ].filter((group) => group.length > 0);
  const members = tags.map((tag) => {
    const { name, about, required } = tag;
    return `    /** ${about} */\n    ${name}${required && !groups.flat().includes(name) ? '' : '?'}: ${tagType(tag)};\n`;
  });
  const needed = groups.map(
    (group) => ` & (${group.map((name) => `{ ${name}: ${tagType(tagNamed(name) as Tag)} }`).join(' | ')})`,
  );
  return `{\n${members.join('')}  }${needed.join('')}`;
}

function replyType(shape: Shape[string], isDefinition = false): string {
  if (typeof shape === 'string') {
    if (shape.startsWith('one of ')) return union(shape.split(' ').slice(2));
    const kind = shape.replace('?', '');
    return `${SCALAR_TYPES[kind] ?? kind}${shape.endsWith('?') ? ' | null' : ''}`;
  }
  if (Array.isArray(shape)) return `${replyType(shape[0])}[]`;
  const members = Object.entries(shape).map(([tag, inner]) => `${tag}: ${replyType(inner)}`);
  return (!isDefinition && nameOf(shape)) || `{ ${members.join('; ')} }`;
}

function shapeValue(shape: Shape[string], isDefinition = false): string {
  if (typeof shape === 'string') return `'${shape}'`;
  if (Array.isArray(shape)) return `[${shapeValue(shape[0])}]`;
  const members = Object.entries(shape).map(([tag, inner]) => `'${tag}': ${shapeValue(inner)}`);
  return (!isDefinition && nameOf(shape)?.toUpperCase()) || `{ ${members.join(', ')} }`;
}

function method(command: Command): string {
  const { name, summary, errors, reply } = command;
  const codes = errorsOf(errors).map(([code, message]) => `${code} (${message})`);
  const refusals = codes.length > 0 ? `\n   * @throws {RefusalError} ${codes.join(', ')}` : '';
  const isOptional = !tagsOf(command).some(({ required }) => required);
  return `  /**\n   * ${summary}${refusals}\n   */\n  ${name}(tags${isOptional ? '?' : ''}: Tags['${name}']): Promise<${replyType(reply)}>;\n`;
}

export function clientTypes(): string {
  const [commands, shapes] = [[...COMMANDS.values()], Object.entries(NAMED_SHAPES)];
  const info = (command: Command): string =>
    `  ${command.name}: { isRepeatable: ${command.isRepeatable}, tags: ['${tagsOf(command)
      .map(({ name }) => name)
      .join("', '")}'], reply: ${shapeValue(command.reply)} },\n`;
  return `// Made from the command declarations by "npm run docs". Do not edit it.
import type { CommandInfo, Shape } from './shape.ts';

export type Feature = ${union(FEATURES.map((name) => name.toLowerCase()))};

/** A calendar day. Of a Date, the day in UTC counts. */
export type Day = Date | \`\${number}-\${number}-\${number}\` | \`\${number}/\${number}/\${number}\`;

export type ErrorCode = ${[...new Set(Object.values(ERRORS).map(([code]) => code))].join(' | ')};

export type EventType = ${union(Object.keys(EVENTS))};

export type ProfileTag = ${union(PROFILE.map(({ tag }) => tag))};

${shapes.map(([name, shape]) => `export interface ${name} ${replyType(shape, true)}\n`).join('')}
/** What each command takes. */
export interface Tags {
${commands.map((command) => `  ${command.name}: ${inputType(command)};\n`).join('')}}

export interface Api {
${commands.map(method).join('')}}

${shapes.map(([name, shape]) => `const ${name.toUpperCase()}: Shape = ${shapeValue(shape, true)};\n`).join('')}
export const COMMAND_INFO: Record<keyof Api, CommandInfo> = {
${commands.map(info).join('')}};
`;
}
