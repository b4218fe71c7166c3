import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'vitest';
import { addAdmin } from '../../src/registry/admins/accounts.ts';
import { hashPassword } from '../../src/registry/secrets/hashing.ts';
import { PASSWORD } from './api.ts';

export const alertIn = ({ html }) => /role="alert">(.*?)</.exec(html)?.[1];

const ENTITIES = { amp: '&', quot: '"', lt: '<', gt: '>', '#39': "'" };
export const unescaped = (text) => text.replace(/&(amp|quot|lt|gt|#39);/g, (_, name) => ENTITIES[name]);

/** What a browser would send for the page's last form that posts, if nothing is touched. */
export function fieldsIn(html) {
  const form = html.match(/<form method="post".*?<\/form>/gs).at(-1);
  const fields = {};
  for (const [tag, content] of form.matchAll(/<input[^>]*>|<(?:select|textarea)[^>]*>(.*?)<\/(?:select|textarea)>/gs)) {
    if (/type="(checkbox|radio)"/.test(tag) && !/ checked/.test(tag)) continue;
    const chosen = /<option value="([^"]*)" selected/.exec(tag) ?? / value="([^"]*)"/.exec(tag);
    fields[/ name="(.*?)"/.exec(tag)[1]] = unescaped(
      tag.startsWith('<textarea') ? content.slice(1) : (chosen?.[1] ?? ''),
    );
  }
  return fields;
}

/** Visits the console as a browser without scripts would: it keeps cookies, and follows no redirect. */
export function visitorOf(server) {
  const cookies = new Map();
  let csrf = '';

  async function send(path, { headers, ...init } = {}) {
    const cookie = [...cookies].map((pair) => pair.join('=')).join('; ');
    const response = await fetch(server.url + path, { redirect: 'manual', headers: { cookie, ...headers }, ...init });
    for (const line of response.headers.getSetCookie()) cookies.set(...line.split(';')[0].split('='));
    const html = await response.text();
    csrf = /name="csrf" value="(.*?)"/.exec(html)?.[1] ?? csrf;
    return { status: response.status, headers: response.headers, location: response.headers.get('location'), html };
  }

  const visitor = {
    cookies,
    get: send,
    post(path, fields = {}, headers = {}) {
      const body = fields.file ? new FormData() : new URLSearchParams();
      for (const [name, value] of Object.entries({ csrf, ...fields })) body.set(name, value);
      return send(path, { method: 'POST', body, headers });
    },
    /** Opens a form and sends it with these changes. Given the page that came back, it sends that one's form. */
    async fill(path, changes, page) {
      return visitor.post(path, { ...fieldsIn((page ?? (await send(path))).html), ...changes });
    },
    /** The same as `post`, but it waits for work that goes on in the background. */
    async postAndWait(path, fields) {
      let page = await visitor.post(path, fields);
      const job = page.location?.startsWith('/admin/jobs/') && page.location;
      while (job && (page.location === job || page.headers.has('refresh')))
        page = await sleep(100).then(() => send(job));
      return page;
    },
    /** The text of a file, also if it takes long to make. With `fields`, it is asked for by a form. */
    async download(path, fields) {
      let page = await (fields ? visitor.post(path, fields) : send(path));
      const file = `${page.location}?download=1`;
      while (page.location?.startsWith('/admin/jobs/') || page.headers.has('refresh'))
        page = await sleep(100).then(() => send(file));
      expect(page.headers.get('content-disposition'), path).toContain('attachment');
      return page.html;
    },
    /** Posts a form that should work, and returns the page that it leads to. */
    async submit(path, fields) {
      const { status, location, html } = await visitor.postAndWait(path, fields);
      expect(status, alertIn({ html })).toBe(303);
      const page = await send(location);
      expect(page.html).not.toContain('role="alert"');
      return { ...page, location };
    },
  };
  return visitor;
}

export async function createAdmin(server, name, provider, role) {
  const hash = await hashPassword(PASSWORD);
  await server.db.write(() => addAdmin(server.running.registry, 'test', { name, provider, role }, hash));
}

export async function signedIn(server, name = 'boss', provider = undefined, role = undefined) {
  await createAdmin(server, name, provider, role);
  return signIn(server, name);
}

export async function signIn(server, name) {
  const visitor = visitorOf(server);
  await visitor.submit('/admin/login', { name, password: PASSWORD });
  return visitor;
}
