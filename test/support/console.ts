import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'vitest';
import { addAdmin } from '../../src/registry/admins/accounts.ts';
import { hashPassword } from '../../src/registry/secrets/hashing.ts';
import { PASSWORD } from './api.ts';

export const alertIn = ({ html }) => /role="alert">(.*?)</.exec(html)?.[1];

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
    /** The same, but it waits for work that goes on in the background. */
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
  const visitor = visitorOf(server);
  await visitor.submit('/admin/login', { name, password: PASSWORD });
  return visitor;
}
