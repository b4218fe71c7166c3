import type { Child, PropsWithChildren } from 'hono/jsx';
import { isoTime } from '../../runtime/time.ts';
import { mayOpen } from '../access/permissions.ts';
import { maySee } from '../context.ts';
import { type Markup, useView } from './render.tsx';

export type Tone = 'good' | 'warn' | 'bad' | 'plain';

export function Card({
  title,
  aside,
  padded,
  children,
}: PropsWithChildren<{ title?: string; aside?: Child; padded?: boolean }>): Markup {
  return (
    <section class="card">
      {title && (
        <div class="card-head">
          <h2>{title}</h2>
          {aside && <div class="actions">{aside}</div>}
        </div>
      )}
      {padded ? <div class="padded">{children}</div> : children}
    </section>
  );
}

export function Badge({ tone = 'plain', children }: PropsWithChildren<{ tone?: Tone }>): Markup {
  return <span class={`badge ${tone}`}>{children}</span>;
}

export function Banner({ tone, action, children }: PropsWithChildren<{ tone: Tone; action?: Child }>): Markup {
  return (
    <div class={`notice ${tone}`}>
      <p>{children}</p>
      {action && <div class="actions">{action}</div>}
    </div>
  );
}

/** Shown in place of an empty list. */
export function Empty({ title, children }: PropsWithChildren<{ title: string }>): Markup {
  return (
    <div class="empty">
      <strong>{title}</strong>
      <p>{children}</p>
    </div>
  );
}

/** Plain text for an admin who may not follow it. */
export function Anchor({ href, children }: PropsWithChildren<{ href: string }>): Markup {
  return mayOpen(useView().c, href) ? <a href={href}>{children}</a> : <span>{children}</span>;
}

/** Left out for an admin who may not follow it. */
export function LinkButton({
  href,
  look = '',
  children,
}: PropsWithChildren<{ href: string; look?: string }>): Markup | null {
  if (!mayOpen(useView().c, href)) return null;
  return (
    <a class={`button ${look}`} href={href}>
      {children}
    </a>
  );
}

export function Time({ at }: { at: number }): Markup {
  return (
    <time datetime={new Date(at).toISOString()} title={`${isoTime(at)} UTC`}>
      {isoTime(at).slice(0, 16)}
    </time>
  );
}

export function Facts({ facts }: { facts: [label: string, value: Child][] }): Markup {
  return (
    <dl class="facts">
      {facts.map(([label, value]) => (
        <div>
          <dt>{label}</dt>
          <dd>{value || value === 0 ? value : <span class="muted">–</span>}</dd>
        </div>
      ))}
    </dl>
  );
}

/** The script adds a button that copies it. */
export function CodeBlock({ title, children }: { title: string; children: string }): Markup {
  return (
    <Card title={title}>
      <pre class="code">{children.trimEnd()}</pre>
    </Card>
  );
}

/** Only a link if the admin may follow it. */
export function UserLink({
  id,
  name,
  provider,
}: {
  id: number | null;
  name: string | null;
  provider: string | null;
}): Markup | null {
  if (id === null) return null;
  if (name === null) return <span class="muted">removed user {id}</span>;
  return maySee(useView().c, provider) ? (
    <a class="name" href={`/admin/users/${id}`}>
      {name}
    </a>
  ) : (
    <span class="name">{name}</span>
  );
}

/** Text whose `quoted` parts are code. */
export function Prose({ text }: { text: string }): Markup {
  return <>{text.split('`').map((part, index) => (index % 2 === 1 ? <code>{part}</code> : part))}</>;
}
