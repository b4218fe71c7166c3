// Values that are valid, and do something else than their writer meant. They stay as they are, because an earlier
// release has taken them so: there may be data in that folder, or a client that signs with that salt.

import { type Environment, isQuoted, misspeltVariables } from './environment.ts';
import type { Written } from './tables.ts';

const IS_PATH = /^(server\.(data_dir|native_dir)|backup\.dir)$/;
const VARIABLE = /\$\{?[A-Za-z_]\w*\}?|%[A-Za-z_]\w*%|\$\(.*\)/;
/** In a password, such signs mean nothing, unless they are all of it. */
const WHOLE_VARIABLE = /^(\$[A-Z_][A-Z\d_]*|\$\{\w+\}|%[A-Z_]+%)$/;
const SHELL = /(^|[/\\])((ba|da|z|k|a)?sh|cmd|powershell|pwsh|ssh)(\.exe)?$/i;

/** `variables` has the variable behind each setting that has one. A warning quotes no value that may be a secret. */
export function slipsIn(written: Written, variables: Map<string, string>, environment: Environment): string[] {
  const ignored = misspeltVariables(environment).map(
    ([given, meant]) => `The variable ${given} is ignored. The name of that setting is ${meant}.`,
  );
  const doubtful = leavesOf(written).flatMap(([path, value]) => {
    const variable = variables.get(path);
    const slip = Array.isArray(value) ? slipInCommand(path, value) : slipInText(path, String(value), !!variable);
    return slip ? `${variable ? `The variable ${variable}` : nameOf(path)} ${slip}` : [];
  });
  return [...ignored, ...doubtful];
}

function leavesOf(table: object, prefix = ''): [path: string, value: unknown][] {
  return Object.entries(table).flatMap(([key, value]) =>
    typeof value === 'object' && key !== 'command' ? leavesOf(value, `${prefix}${key}.`) : [[prefix + key, value]],
  );
}

function nameOf(path: string): string {
  const steps = path.split('.').filter((step) => !/^\d{1,3}$/.test(step));
  return `${steps.pop()} in [${steps.join('.')}]`;
}

function slipInText(path: string, text: string, isFromVariable: boolean): string | undefined {
  const isPath = IS_PATH.test(path);
  const move = isPath ? ' Move what tdrs has written there.' : '';
  if (isQuoted(text)) return `has quotes as a part of its value. Remove them.${move}`;
  if (text !== text.trim()) return `begins or ends with a space, which is a part of its value. Remove it.${move}`;
  if (isFromVariable && /\s#/.test(text)) return `has a comment (#) as a part of its value. Remove it.${move}`;
  const variable = isPath && (VARIABLE.exec(text) ?? /^~\w+/.exec(text))?.[0];
  if (variable) return `holds ${variable}, which tdrs takes as the name of a folder. Write the whole path.${move}`;
  if (WHOLE_VARIABLE.test(text) || (/(url|URL|REDIRECT)$/.test(path) && /\$\{\w+\}/.test(text)))
    return 'names a variable, which tdrs does not replace. Write the value itself.';
  return undefined;
}

function slipInCommand(path: string, words: string[]): string | undefined {
  const [known, all] = [path === 'backup.command' ? ['{file}', '{checksum}'] : [], words.join(' ')];
  const marker = all
    .match(/(?<![$%])\{(file|checksum|path|backup|name|text|message)\w*\}/gi)
    ?.find((found) => !known.includes(found));
  if (marker) {
    const advice = known.length > 0 ? `Only ${known.join(' and ')} are.` : 'The text comes on standard input.';
    return `holds ${marker}, which is not replaced. ${advice}`;
  }
  if (words.some((word) => SHELL.test(word))) return undefined;
  const needsShell = (word: string): boolean => /^([|&;<>]+|2>.*|>.+|~\/.*)$|^\$[{(A-Z]|\/\$[{(A-Z]/.test(word);
  return words.some(needsShell)
    ? 'holds a variable, a ~, a pipe or a redirection, but runs without a shell. Put those into a script.'
    : undefined;
}
