import type { Reason } from '../../registry/refusal.ts';
import type { Scope } from '../../registry/scope.ts';
import type { Tags } from '../tags.ts';

/** One tag of a request, as the reference and the console's form show it. */
export interface Tag {
  name: string;
  about: string;
  required?: boolean;
  /** The tags that have one make up the command's example. */
  example?: string;
  /** Sending it empty differs from leaving it out. */
  clears?: boolean;
  aliases?: readonly string[];
  /** `secret` is masked in logs; `document` too, and may have many lines; `group` holds further tags. */
  form?: 'secret' | 'document' | 'group' | 'boolean' | 'number' | 'day' | 'names' | 'ids' | 'features';
  /** The words that it takes: only these, or these besides what `form` says. */
  choices?: readonly string[];
}

/** One input of a command: the tags it is read from, and how. `key` is its name in the command's `input`. */
export interface Field<T> {
  tags(key: string): Tag[];
  errors: readonly Reason[];
  read(tags: Tags, scope: Scope, key: string): T;
}

export type Fields = Record<string, Field<unknown>>;

export type InputOf<F extends Fields> = { [Key in keyof F]: F[Key] extends Field<infer T> ? T : never };

/** A field that passes its value on to a check or a conversion. */
export function refine<T, U>(
  field: Field<T>,
  errors: Reason[],
  convert: (value: T, scope: Scope, key: string) => U,
): Field<U> {
  return {
    tags: field.tags,
    errors: [...field.errors, ...errors],
    read: (tags, scope, key) => convert(field.read(tags, scope, key), scope, key),
  };
}

/** Several fields read as one. */
export function group<F extends Fields>(fields: F): Field<InputOf<F>> {
  const entries = Object.entries(fields);
  return {
    tags: () => entries.flatMap(([key, field]) => field.tags(key)),
    errors: [...new Set(entries.flatMap(([, field]) => field.errors))],
    read: (tags, scope) => {
      const values: Record<string, unknown> = {};
      for (const [key, field] of entries) values[key] = field.read(tags, scope, key);
      return values as InputOf<F>;
    },
  };
}
