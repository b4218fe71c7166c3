// Each route says who may use it, with `allow`. Links look that up, so a page offers only what will work.
import type { MiddlewareHandler } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { TrieRouter } from 'hono/router/trie-router';
import { type Admin, ROLES, type Role } from '../../registry/admins/accounts.ts';
import type { ConsoleContext, Env, Routes } from '../context.ts';

/** The least that an account must be. One that is confined to a provider is nothing "of the whole server". */
export type Need = Role | `${Role} of the whole server`;

const needs = new WeakMap<object, Need>();

function objectionTo(admin: Admin, need: Need): string | undefined {
  const role = need.split(' ')[0] as Role;
  if (ROLES.indexOf(admin.role) < ROLES.indexOf(role))
    return `This needs the role ${role}, and yours is ${admin.role}.`;
  return need !== role && admin.provider !== null ? 'This is for admins of the whole server.' : undefined;
}

/** The first handler of every route behind the sign-in. */
export function allow(need: Need): MiddlewareHandler<Env> {
  const guard: MiddlewareHandler<Env> = (c, next) => {
    const message = objectionTo(c.var.admin, need);
    if (message) throw new HTTPException(403, { message });
    return next();
  };
  needs.set(guard, need);
  return guard;
}

/** What each route needs. It throws if one does not say, so that none is open by mistake. */
export function needsOf({ routes }: Routes): { method: string; path: string; need: Need }[] {
  const byRoute = Map.groupBy(
    routes.filter(({ method }) => method !== 'ALL'),
    ({ method, path }) => `${method} ${path}`,
  );
  return [...byRoute].map(([name, [first]]) => {
    const need = first && needs.get(first.handler);
    if (!need) throw new Error(`The route ${name} does not begin with allow()`);
    return { method: first.method, path: first.path, need };
  });
}

/** Returns what tells whether an admin may use an address, which may have a query. */
export function permissionsOf(routes: Routes): Env['Variables']['mayUse'] {
  const router = new TrieRouter<Need>();
  for (const { method, path, need } of needsOf(routes)) router.add(method, path, need);
  return (admin, method, address) => {
    const [[first]] = router.match(method, address.replace(/\/?([?#].*)?$/s, ''));
    return !first || !objectionTo(admin, first[0]);
  };
}

export function mayOpen({ var: { admin, mayUse } }: ConsoleContext, address: string, method = 'GET'): boolean {
  return !admin || mayUse(admin, method, address);
}

export const isServerOwner = (admin: Admin): boolean => !objectionTo(admin, 'owner of the whole server');

/** Held mail and logged calls can hold codes and links that open a user's account. */
export const seesCodes = (admin: Admin): boolean => !objectionTo(admin, 'support');
