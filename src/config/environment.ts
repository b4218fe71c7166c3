// Settings from variables such as TDRS_SERVER__LISTEN. They are laid over the file before it is checked.
import { distance } from 'fastest-levenshtein';
import { parse } from 'smol-toml';
import { OperatorError } from '../runtime/errors.ts';
import { nearest } from '../text/words.ts';
import { readValueFile } from './files.ts';
import * as schema from './schema.ts';
import { asTable, type Written } from './tables.ts';

/** The variables that begin with TDRS_. Only those with two underscores in a row are settings. */
export type Environment = Record<string, string>;

/** What a name can stand for. `path` is as the file spells it. */
interface Setting {
  name: string;
  path: string[];
  table: schema.Table;
}

const isSetting = (name: string): boolean => /^TDRS_.+__./i.test(name);

const settingsIn = (environment: Environment): [string, string][] =>
  Object.entries(environment).filter(([name]) => isSetting(name));

export const hasSettings = (environment: Environment): boolean => settingsIn(environment).length > 0;

export function ourVariables(all: NodeJS.ProcessEnv): Environment {
  return Object.fromEntries(Object.entries(all).filter(([name]) => /^TDRS_/i.test(name))) as Environment;
}

/** The variables that are ignored, though their writer probably meant a setting, each with the name of that setting. */
export function misspeltVariables(environment: Environment): [given: string, meant: string][] {
  const squashed = (name: string): string => name.replaceAll('_', '');
  const given = Object.keys(environment).map((name) => name.toUpperCase());
  return Object.entries(environment).flatMap(([variable, value]): [string, string][] => {
    // Docker and Kubernetes make such variables for a service that is named tdrs.
    if (isSetting(variable) || /^((tcp|udp|sctp):\/\/|$)/.test(value)) return [];
    const name = variable.toUpperCase();
    const names = settingsLike(name.split(/_+/).slice(1)).flatMap(({ name }) => [name, `${name}_FILE`]);
    const gap = (known: string): number => distance(squashed(name), squashed(known));
    const meant =
      names.filter((known) => gap(known) <= 2).sort((a, b) => gap(a) - gap(b))[0] ??
      names.find((known) => known.replace(/^TDRS_(SERVER|SETTINGS|BACKUP)__/, 'TDRS_') === name) ??
      // Such as TDRS_SMTP_USER.
      names.find((known) => name.split('_').length > 2 && squashed(known).startsWith(squashed(name)));
    return meant && !given.includes(meant) ? [[variable, meant]] : [];
  });
}

/** An env file gives a value as it stands there, where a shell would have taken the quotes off. */
export const isQuoted = (value: string): boolean => /^("[^"]*"|'[^']*'|[“„‘].*[”“’])$/.test(value);

/** The salt is the one setting that has no default. */
export function canReplaceFile(environment: Environment): boolean {
  return settingsIn(environment).some(([name, value]) => value && /(SUM|KEYS__\d+__)SALT(_FILE)?$/i.test(name));
}

/** Changes `written`, and returns the variable behind each setting that it changed, by its path with dots. */
export function applyEnvironment(written: Written, environment: Environment, folder: string): Map<string, string> {
  const origins = new Map<string, string>();
  const variables = settingsIn(environment).sort(([a], [b]) => a.localeCompare(b, 'en', { numeric: true }));
  for (const [variable, text] of variables) {
    const { path, table, isFile } = settingOf(variable);
    const [key, id] = [path.at(-1) as string, path.join('.')];
    // A secret and the file for it are two ways to give one setting.
    const twin = key.endsWith('_file') ? key.slice(0, -5) : `${key}_file`;
    const twinId = [...path.slice(0, -1), twin].join('.');
    const rival = origins.get(id) ?? origins.get(twinId);
    // Compose passes a variable that is not set as an empty one.
    if (text === '') continue;
    if (rival) throw new OperatorError(`The variables ${rival} and ${variable} give the same setting. Remove one.`);
    const value = readValue(variable, table[key], isFile ? readValueFile(variable, folder, text) : text);
    const target = tableAt(written, path.slice(0, -1), variable);
    target[key] = value;
    if (twin in table) delete target[twin];
    origins.set(id, variable);
  }
  return origins;
}

function settingOf(variable: string): Setting & { isFile: boolean } {
  const name = variable.toUpperCase();
  const known = settingsLike(name.split('__'));
  const exact = known.find((setting) => setting.name === name);
  const setting = exact ?? known.find((setting) => `${setting.name}_FILE` === name);
  if (setting) return { ...setting, isFile: !exact };
  const names = known.flatMap(({ name }) => [name, `${name}_FILE`]);
  throw new OperatorError(`The variable ${variable} is not a known setting. Did you mean ${nearest(name, names)}?`);
}

/** Every setting, with the provider's code and the position in a list that the name has. */
function settingsLike(parts: string[]): Setting[] {
  const code = /^[A-Z\d]{4}$/.test(parts[1] ?? '') ? (parts[1] as string) : 'TDRS';
  const position = `${Number(parts.findLast((part) => /^\d{1,3}$/.test(part)) ?? 0)}`;
  return Object.entries(schema.TABLES).flatMap(([heading, table]) =>
    Object.keys(table).map((key) => {
      const path = [...heading.replace('.N', `.${position}`).replace('CODE', code).split('.'), key];
      return { name: `TDRS_${path.join('__').toUpperCase()}`, path, table };
    }),
  );
}

function readValue(variable: string, kind: schema.Table[string] | undefined, text: string): unknown {
  const isList = kind && Array.isArray(schema.explanations.get(kind)?.written);
  const value = isList && text.trimStart().startsWith('[') ? readList(text) : text;
  const problem = kind?.safeParse(value).error?.issues[0]?.message;
  if (!problem) return value;
  const advice = isQuoted(text) ? ' Its quotes have become a part of it: remove them.' : '';
  throw new OperatorError(
    `The variable ${variable} ${problem.replace(/,? in quotes|\. If you wrote.*/g, '')}.${advice}`,
  );
}

function readList(text: string): unknown {
  try {
    return parse(`list = ${text}`).list;
  } catch {
    return text;
  }
}

/** The table at this path, which is made if the file has none. */
function tableAt(written: Written, path: string[], variable: string): Written {
  const isPosition = (step = ''): boolean => /^\d{1,3}$/.test(step);
  let table = written;
  for (const [index, step] of path.entries()) {
    if (isPosition(step) && Array.isArray(table) && Number(step) > table.length)
      throw new OperatorError(
        `The variable ${variable} leaves a gap: the count begins at 0, so the next is ${table.length}.`,
      );
    // A provider's code may be in lower case in the file.
    const key = Object.keys(table).find((name) => name.toUpperCase() === step) ?? step;
    table[key] ??= isPosition(path[index + 1]) ? [] : {};
    table = Array.isArray(table[key]) ? (table[key] as unknown as Written) : asTable(`[${step}]`, table[key]);
  }
  return table;
}
