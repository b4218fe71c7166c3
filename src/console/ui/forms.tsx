import type { Child, PropsWithChildren } from 'hono/jsx';
import { MIN_ADMIN_PASSWORD } from '../../registry/admins/accounts.ts';
import { Refusal } from '../../registry/refusal.ts';
import { randomCode } from '../../registry/secrets/random.ts';
import { mayOpen } from '../access/permissions.ts';
import { type Form, queryDay, visibleProviders, withQuery } from '../context.ts';
import { Banner } from './parts.tsx';
import { type Markup, useView } from './render.tsx';

/** Without an action, it posts to the page's own address. */
export function PostForm({
  action,
  upload,
  children,
  ...attributes
}: PropsWithChildren<{ action?: string; upload?: boolean; id?: string; class?: string }>): Markup {
  const { formToken } = useView().c.var;
  return (
    <form method="post" action={action} enctype={upload ? 'multipart/form-data' : undefined} {...attributes}>
      {formToken && <input type="hidden" name="csrf" value={formToken} />}
      {formToken && <input type="hidden" name="once" value={randomCode()} />}
      {children}
    </form>
  );
}

/** A button that changes something at once. It is left out for an admin who may not. */
export function PostButton({
  action,
  look,
  children,
}: PropsWithChildren<{ action: string; look?: string }>): Markup | null {
  if (!mayOpen(useView().c, action, 'POST')) return null;
  return (
    <PostForm action={action}>
      <button type="submit" class={look}>
        {children}
      </button>
    </PostForm>
  );
}

interface FieldProps {
  name: string;
  label: Child;
  hint?: Child;
  /** Shown until the form has been posted; after that, what was posted is. */
  value?: string | number;
  /** Shows `value` also after a post, for a field that the posted form did not have. */
  isFresh?: boolean;
}

function useValue({ name, value = '', isFresh }: FieldProps): string {
  return (isFresh ? undefined : useView().c.var.form?.(name)) ?? String(value);
}

const idsOf = ({ name, hint }: FieldProps): Record<string, string | undefined> => ({
  id: `field-${name}`,
  name,
  // Or the Back button would fill in some fields of a form that has been sent, and not others.
  autocomplete: 'off',
  'aria-describedby': hint ? `hint-${name}` : undefined,
});

function Field({ name, label, hint, children }: PropsWithChildren<FieldProps>): Markup {
  return (
    <div class="field">
      <label for={`field-${name}`}>{label}</label>
      {children}
      {hint && <small id={`hint-${name}`}>{hint}</small>}
    </div>
  );
}

/** After a refusal, a new password comes back as it was typed. One that proves who is asking does not. */
export function Input(props: FieldProps & { type?: string; [attribute: string]: unknown }): Markup {
  const {
    name: _name,
    label: _label,
    hint: _hint,
    value: _value,
    isFresh: _isFresh,
    type = 'text',
    ...attributes
  } = props;
  const value = useValue(props);
  return (
    <Field {...props}>
      <input
        {...idsOf(props)}
        type={type}
        value={type === 'file' || attributes.autocomplete === 'current-password' ? undefined : value}
        {...attributes}
      />
    </Field>
  );
}

/** For a console account. */
export function NewPassword(): Markup {
  const same = { type: 'password', autocomplete: 'new-password', required: true };
  return (
    <>
      <Input name="password" label="Password" hint={`At least ${MIN_ADMIN_PASSWORD} characters.`} {...same} />
      <Input name="repeat" label="Password again" {...same} />
    </>
  );
}

export function newPasswordIn(form: Form): string {
  if (form('repeat') !== form('password')) throw new Refusal('invalidRequest', 'the two passwords differ');
  return form('password');
}

export function TextArea(props: FieldProps & { rows: number }): Markup {
  // A browser drops one line break at the start, so the text's own is kept by adding another.
  return (
    <Field {...props}>
      <textarea {...idsOf(props)} rows={props.rows} spellcheck={false}>{`\n${useValue(props)}`}</textarea>
    </Field>
  );
}

export type Choice = [value: string, label: string];

export function Select(props: FieldProps & { choices: Choice[]; required?: boolean }): Markup {
  const current = useValue(props);
  return (
    <Field {...props}>
      <select {...idsOf(props)} required={props.required}>
        {props.choices.map(([value, label]) => (
          <option value={value} selected={value === current}>
            {label}
          </option>
        ))}
      </select>
    </Field>
  );
}

/** For a choice that must be seen before the form is sent. */
export function Radios(props: FieldProps & { choices: Choice[] }): Markup {
  const current = useValue(props);
  return (
    <fieldset class="choices">
      <legend>{props.label}</legend>
      {props.choices.map(([value, label]) => (
        <div class="check">
          <input
            id={`field-${props.name}-${value}`}
            type="radio"
            name={props.name}
            value={value}
            checked={value === current}
          />
          <label for={`field-${props.name}-${value}`}>{label}</label>
        </div>
      ))}
    </fieldset>
  );
}

export function Checkbox(props: Omit<FieldProps, 'value'> & { checked?: boolean; required?: boolean }): Markup {
  const isChecked = useValue({ ...props, value: props.checked ? 'true' : '' }) !== '';
  return (
    <div class="check">
      <input {...idsOf(props)} type="checkbox" value="true" checked={isChecked} required={props.required} />
      <label for={`field-${props.name}`}>{props.label}</label>
      {props.hint && <small id={`hint-${props.name}`}>{props.hint}</small>}
    </div>
  );
}

/** Shown only to an admin who has a choice. With `all`, the choice may be left open; a text says what that means. */
export function ProviderSelect({ label = 'Provider', all }: { label?: string; all?: boolean | string }): Markup | null {
  const { c } = useView();
  const choices = visibleProviders(c).map((code): Choice => [code, code]);
  if (choices.length < 2) return null;
  const value = c.req.query('provider') ?? (all ? '' : c.var.registry.config.defaultProvider.code);
  const open: Choice[] = all ? [['', all === true ? 'All' : all]] : [];
  return <Select name="provider" label={label} value={value} choices={[...open, ...choices]} />;
}

/** Under filters whose days `from` and `to` leave no room for any row. */
export function ReversedDays(): Markup | null {
  const { c } = useView();
  const [from, to] = [queryDay(c, 'from'), queryDay(c, 'to')];
  if (!to || from <= to) return null;
  return (
    <Banner tone="warn" action={<a href={withQuery(c, { from: to, to: from })}>Swap them</a>}>
      The first day, {from}, is after the last, {to}. So nothing can match.
    </Banner>
  );
}

/** Narrows a list through the page's address. */
export function Filters({
  button = 'Search',
  keep = [],
  children,
}: PropsWithChildren<{ button?: string; keep?: string[] }>): Markup {
  const { req } = useView().c;
  return (
    <search aria-label="Filters">
      <form class="filters">
        {['sort', ...keep].map(
          (name) => req.query(name) && <input type="hidden" name={name} value={req.query(name)} />,
        )}
        {children}
        <button type="submit">{button}</button>
      </form>
    </search>
  );
}
