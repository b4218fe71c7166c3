import type { Child, PropsWithChildren } from 'hono/jsx';
import { COPY_NOTICE } from '../../config/staging.ts';
import { VERSION } from '../../runtime/version.ts';
import { mayOpen } from '../access/permissions.ts';
import { queryText } from '../context.ts';
import { PostForm } from './forms.tsx';
import { Icon, type IconName } from './icons.tsx';
import { type Markup, useView } from './render.tsx';

export type Link = [label: string, href: string];

/** A section leads to the first of its pages that the admin may open. */
const SECTIONS: [IconName, label: string, ...pages: [string, ...string[]]][] = [
  ['overview', 'Overview', '/admin'],
  ['users', 'Users', '/admin/users'],
  ['licenses', 'Licences', '/admin/licenses'],
  ['devices', 'Devices', '/admin/devices'],
  ['reports', 'Reports', '/admin/reports'],
  ['mail', 'Mail', '/admin/mail'],
  ['api', 'API', '/admin/api', '/admin/api/requests'],
  ['data', 'Data', '/admin/data', '/admin/data/import'],
  ['system', 'System', '/admin/system'],
];

function Document({ title, children }: PropsWithChildren<{ title: string }>): Markup {
  const { isStaging } = useView().c.var.registry.config;
  return (
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <meta name="robots" content="noindex" />
        <title>{`${isStaging ? 'Copy · ' : ''}${title} · tdrs`}</title>
        <link rel="icon" href="/admin/assets/icon.svg" />
        <link rel="stylesheet" href={`/admin/assets/console.css?${VERSION}`} />
        <script defer src={`/admin/assets/console.js?${VERSION}`} />
      </head>
      <body>{children}</body>
    </html>
  );
}

function Brand(): Markup {
  return (
    <a class="brand" href="/admin">
      <img src="/admin/assets/icon.svg" alt="" width="26" height="26" />
      tdrs
    </a>
  );
}

function CurrentNotice(): Markup | null {
  const { notice } = useView();
  if (!notice) return null;
  return (
    <p class={`notice ${notice.tone}`} role={notice.tone === 'bad' ? 'alert' : 'status'}>
      {notice.text}
    </p>
  );
}

function CopyNotice(): Markup | null {
  return useView().c.var.registry.config.isStaging ? <p class="notice warn copy">{COPY_NOTICE}</p> : null;
}

/** A page before the sign-in. */
export function SignedOutPage({ title, children }: PropsWithChildren<{ title: string }>): Markup {
  return (
    <Document title={title}>
      <main class="signed-out">
        <Brand />
        <CopyNotice />
        <div class="card padded">
          <h1>{title}</h1>
          <CurrentNotice />
          {children}
        </div>
      </main>
    </Document>
  );
}

interface PageProps {
  title: string;
  /** The page above this one. */
  parent?: Link;
  badges?: Child;
  actions?: Child;
  tabs?: Link[];
}

export function Page({ title, parent, badges, actions, tabs, children }: PropsWithChildren<PageProps>): Markup {
  const { c } = useView();
  const { admin } = c.var;
  const shownTabs = tabs?.filter(([, href]) => mayOpen(c, href)) ?? [];
  const isElsewhere = /^\/admin\/(search|account|jobs|bulk)/.test(c.req.path);
  const section = !isElsewhere && SECTIONS.findLast(([, , href]) => c.req.path.startsWith(href));
  const tab = tabs?.findLast(([, href]) => c.req.path.startsWith(href));
  return (
    <Document title={title}>
      <a class="skip" href="#content">
        Skip to the content
      </a>
      <header class="sidebar">
        <Brand />
        <search class="finder">
          <form action="/admin/search">
            <input
              id="finder"
              type="search"
              name="q"
              value={c.req.path === '/admin/search' ? queryText(c, 'q') : ''}
              aria-label="Find a user or licence"
              aria-keyshortcuts="/"
              placeholder="Find a user or licence"
            />
          </form>
        </search>
        <nav aria-label="Sections">
          {SECTIONS.map((entry) => {
            const [icon, label, ...pages] = entry;
            const href = pages.find((page) => mayOpen(c, page));
            return (
              href && (
                <a class="section" href={href} aria-current={entry === section ? 'page' : undefined}>
                  <Icon name={icon} />
                  {label}
                </a>
              )
            );
          })}
        </nav>
        <div class="account">
          <a href="/admin/account">
            {admin.name}
            <small class="account-scope">{admin.provider ?? 'All providers'}</small>
          </a>
          <PostForm action="/admin/logout">
            <button type="submit" class="small">
              Sign out
            </button>
          </PostForm>
        </div>
      </header>
      <main id="content" class="content">
        <CopyNotice />
        <div class="heading">
          <div>
            {parent && (
              <a class="parent" href={parent[1]}>
                ← {parent[0]}
              </a>
            )}
            <div class="title">
              <h1>{title}</h1>
              {badges}
            </div>
          </div>
          {actions && <div class="actions">{actions}</div>}
        </div>
        {shownTabs.length > 1 && (
          <nav class="tabs" aria-label={title}>
            {shownTabs.map((entry) => (
              <a class="tab" href={entry[1]} aria-current={entry === tab ? 'page' : undefined}>
                {entry[0]}
              </a>
            ))}
          </nav>
        )}
        <CurrentNotice />
        {children}
      </main>
    </Document>
  );
}
