// Signing in to the console, and what its forms answer.
import { expect } from 'vitest';
import { PASSWORD } from '../support/api.ts';
import { alertIn, visitorOf } from '../support/console.ts';
import { changesNothing } from './observe.ts';

export const ACCOUNTS = '/admin/system/accounts';

export const twice = (password) => ({ password, repeat: password });
export const isSignedIn = async (visitor) => (await visitor.get('/admin/users')).status === 200;
export const lastEntry = (server) => {
  const { type, actor, details } = server.history().at(-1);
  return [type, actor, JSON.parse(details)];
};

/** Expects the form to come back with this alert, and that nothing changed. */
export async function refuses(server, visitor, path, fields, alert) {
  expect(alertIn(await changesNothing(server, () => visitor.post(path, fields)))).toMatch(alert);
}

export async function signIn(server, name = 'boss', password = PASSWORD, headers = {}) {
  const visitor = visitorOf(server);
  return { ...visitor, alert: alertIn(await visitor.post('/admin/login', { name, password }, headers)) };
}
