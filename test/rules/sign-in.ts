// Signing in to the console, and what its forms answer.
import { expect } from 'vitest';
import { PASSWORD } from '../support/api.ts';
import { visitorOf } from '../support/console.ts';
import { contentsOf } from '../support/server.ts';

export const ACCOUNTS = '/admin/system/accounts';

export const twice = (password) => ({ password, repeat: password });
export const alertIn = ({ html }) => /role="alert">(.*?)</.exec(html)?.[1];
export const isSignedIn = async (visitor) => (await visitor.get('/admin/users')).status === 200;
export const lastEntry = (server) => {
  const { type, actor, details } = server.history().at(-1);
  return [type, actor, JSON.parse(details)];
};

/** Expects the form to come back with this alert, and that nothing changed. */
export async function refuses(server, visitor, path, fields, alert) {
  const before = contentsOf(server.db);
  expect(alertIn(await visitor.post(path, fields))).toMatch(alert);
  expect(contentsOf(server.db)).toEqual(before);
}

export async function signIn(server, name = 'boss', password = PASSWORD, headers = {}) {
  const visitor = visitorOf(server);
  return { ...visitor, alert: alertIn(await visitor.post('/admin/login', { name, password }, headers)) };
}
