// Values that are valid, and do something else than their writer meant. They stay as they are, because an earlier
// release has taken them so: there may be data in that folder, or a client that signs with that salt.

import { type Environment, isQuoted, misspeltVariables } from './environment.ts';
import type { Written } from './tables.ts';

const IS_PATH = /^(server\.(data_dir|native_dir)|backup\.dir)$/;
const IS_URL = /(url|URL|REDIRECT|peers\.\d+)$/;
const VARIABLE_IN_PATH = /\$\{?[A-Za-z_]\w*\}?|%[A-Za-z_]\w*%|\$\(.*\)|^~\w+|^%[A-Za-z]\b/;
const VARIABLE_IN_TEXT = /\$[{(]|\$[A-Z][A-Z_]/;
/** In a password, such signs mean nothing, unless they are all of it. */
const WHOLE_VARIABLE = /^(\$[A-Z_][A-Z\d_]*|\$\w+_\w+|\$\{.+\}|\$\(.+\)|%[A-Z_]+%)$/;
/** A URL, or a host or remote of scp or rclone. Outside Windows, also a share of Windows. */
const ELSEWHERE = process.platform === 'win32' ? /^[\w.@-]{2,}:/ : /^[\w.@-]+:|^\\\\/;
const MAY_BE_MONTHS = /^(\d+ ?M|(1|2|3|6|12) ?m)$/;
const SHELL = /(^|[/\\])((ba|da|z|k|a)?sh|cmd|powershell|pwsh|ssh)(\.exe)?$/i;

const QUOTES = 'has quotes as a part of its value. Remove them.';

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
  if (IS_PATH.test(path)) {
    const slip = slipInPath(text) ?? slipInWriting(text, isFromVariable);
    return slip && `${slip} Move what tdrs has written there.`;
  }
  if (/^(backup\.every|retention\.codes)$/.test(path) && MAY_BE_MONTHS.test(text))
    return `is "${text}", which means minutes. For months, write days, such as "30d". If you mean minutes, write seconds, such as "120s".`;
  if (WHOLE_VARIABLE.test(text) || (IS_URL.test(path) && VARIABLE_IN_TEXT.test(text)))
    return 'names a variable, which tdrs does not replace. Write the value itself.';
  return slipInWriting(text, isFromVariable && !path.endsWith('.name'));
}

function slipInPath(text: string): string | undefined {
  const variable = VARIABLE_IN_PATH.exec(text)?.[0];
  if (variable) return `holds ${variable}, which tdrs takes as the name of a folder. Write the whole path.`;
  if (/^["']|["']$/.test(text)) return QUOTES;
  return ELSEWHERE.test(text)
    ? 'names another machine, but tdrs takes it as a folder on this one. Mount the share, or copy with command in [backup].'
    : undefined;
}

function slipInWriting(text: string, mayHaveComment: boolean): string | undefined {
  if (isQuoted(text)) return QUOTES;
  if (text !== text.trim()) return 'begins or ends with a space, which is a part of its value. Remove it.';
  return mayHaveComment && /\s#/.test(text) ? 'has a comment (#) as a part of its value. Remove it.' : undefined;
}

function slipInCommand(path: string, [program = '', ...words]: string[]): string | undefined {
  if (/\s(\{|-\w)/.test(program)) return 'has arguments in the text of its program. Give each as a text of its own.';
  // A script has its own syntax.
  if (SHELL.test(program) || words.includes('-c')) return undefined;
  const known = path === 'backup.command' ? ['{file}', '{checksum}'] : [];
  const markers = words.join(' ').match(/(?<![$%])\{(file|checksum|path|backup|name|text|message)\w*\}/gi);
  const marker = markers?.find((found) => !known.includes(found));
  if (marker) {
    const advice = known.length > 0 ? `Only ${known.join(' and ')} are.` : 'The text comes on standard input.';
    return `holds ${marker}, which is not replaced. ${advice}`;
  }
  return words.some((word) => /^([|&;<>]+|2?>.+|~\/.*)$/.test(word) || VARIABLE_IN_TEXT.test(word))
    ? 'holds a variable, a ~, a pipe or a redirection, but runs without a shell. Put those into a script.'
    : undefined;
}
