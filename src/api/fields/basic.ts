import { type Reason, Refusal } from '../../registry/refusal.ts';
import { checkLength, LIMITS } from '../../registry/values.ts';
import { grouped, readBoolean, splitList } from '../../text/words.ts';
import { type Field, refine, type Tag } from './field.ts';

type Options = Omit<Tag, 'name' | 'about'> & { errors?: Reason[] };

/** Trimmed text, empty when absent. The rule that takes it decides what is valid, and raises `errors`. */
export function text(about: string, { errors = [], ...tag }: Options = {}): Field<string> {
  return {
    tags: (name) => [{ name, about, ...tag }],
    errors,
    read: (tags, _, name) => tags.text(name, tag.aliases),
  };
}

export function requiredText(about: string, example: string, options: Options = {}): Field<string> {
  return refine(text(about, { required: true, example, ...options }), [], (value, _, name) => {
    if (value === '') throw new Refusal('invalidRequest', `<${name}> is missing`);
    return checkLength(`<${name}>`, value, LIMITS.line);
  });
}

/** Empty clears the value, so the tag must be there: a misspelt one must not erase anything. */
export function newValue(about: string, options: Options): Field<string> {
  const field = text(`${about} Empty clears it.`, { required: true, ...options });
  return {
    ...field,
    tags: (name) => field.tags(name).map((tag) => ({ ...tag, clears: true })),
    read: (tags, scope, name) => {
      if (!tags.element(name))
        throw new Refusal('invalidRequest', `<${name}> is missing; send it empty to clear the value`);
      return field.read(tags, scope, name);
    },
  };
}

/** Text exactly as sent. */
export function verbatim(about: string, options: Options): Field<string> {
  return { ...text(about, options), read: (tags, _, name) => tags.raw(name) };
}

export function yesOrNo(about: string, example?: string): Field<boolean> {
  return refine(text(about, { form: 'boolean', example }), [], (value, _, name) => {
    const answer = value !== '' && readBoolean(value);
    if (answer === undefined) throw new Refusal('invalidRequest', `<${name}> must be true or false`);
    return answer;
  });
}

/** Undefined when the tag is empty. A lone separator is refused, because empty can mean "all". */
export function list(about: string, options?: Options): Field<string[] | undefined> {
  return refine(text(about, { form: 'names', ...options }), [], (value, _, name) => {
    if (value === '') return undefined;
    const entries = splitList(value);
    if (entries.length === 0) throw new Refusal('invalidRequest', `<${name}> holds only separators`);
    if (entries.length > LIMITS.list)
      throw new Refusal('invalidRequest', `<${name}> has more than ${grouped(LIMITS.list)} entries`);
    return entries;
  });
}

export function readId(tag: string, value: string): number {
  if (!/^\d{1,15}$/.test(value)) throw new Refusal('invalidRequest', `<${tag}> must hold ids, which are whole numbers`);
  return Number(value);
}

/** Where a page begins; 0 when absent. */
export function afterId(about: string): Field<number> {
  return refine(text(about, { form: 'number' }), [], (value, _, name) => (value === '' ? 0 : readId(name, value)));
}

export const newPassword: Field<string> = verbatim('The new password, of at least `ClientPasswordLength` characters.', {
  form: 'secret',
  required: true,
  example: 'a-new-passphrase',
  errors: ['passwordInvalid'],
});

export const currentPassword: Field<string> = verbatim('The current password.', {
  form: 'secret',
  required: true,
  example: 'correct-horse',
  errors: ['wrongPassword', 'passwordLocked'],
});

export const temporaryPassword: Field<string> = verbatim('The temporary password from the mail.', {
  form: 'secret',
  required: true,
  example: 'kW7mXq2ZpT9a',
  errors: ['wrongTemporaryPassword', 'temporaryPasswordLocked'],
});

export const mailedCode: Field<string> = text('The code from the mail.', {
  form: 'secret',
  required: true,
  example: '5f0c1e9a7b3d4c68a2e4f6081b3d5c7e',
  errors: ['wrongCode'],
});

export function emailAddress(about: string, errors: Reason[] = []): Field<string> {
  return text(about, { required: true, example: 'new@example.com', errors: ['emailInvalid', ...errors] });
}

export function language(about: string, required = false): Field<string> {
  return text(`${about} A code such as \`en\`, \`de\` or \`pt-BR\`.`, {
    required,
    example: required ? 'de' : undefined,
    errors: ['languageInvalid'],
  });
}
