// Who may use which route. The guard and every link ask here, so a page offers only what will work.
import { type Admin, ROLES, type Role } from '../../registry/admins/accounts.ts';

interface Need {
  role: Role;
  /** An admin who is confined to a provider may not. */
  wholeServer?: boolean;
}

/** The first that matches the method and the path below /admin counts. */
const NEEDS: [RegExp, Need][] = [
  [/^\w+ \/(account|jobs|logout)(\/|$)/, { role: 'viewer' }],
  [/^GET (|\/search|\/system)$/, { role: 'viewer' }],
  [/^GET \/(users|licenses|mail|api\/requests|system\/history|system\/webhooks)(\/download)?$/, { role: 'viewer' }],
  [/^GET \/(users|licenses|mail|api\/requests|bulk)\/\d+$/, { role: 'viewer' }],
  [/^GET \/(users|licenses)\/\d+\/download$/, { role: 'viewer' }],
  [/^\w+ \/users\/[^/]+\/move$/, { role: 'support', wholeServer: true }],
  [/^\w+ \/mail\/templates(\/|$)/, { role: 'owner' }],
  [/^\w+ \/(users|licenses|mail|bulk)\//, { role: 'support' }],
  [/^\w+ \/(api|data$|data\/import|system\/accounts|system\/webhooks)(\/|$)/, { role: 'owner' }],
];

/** A route that is not listed above is only for owners of the whole server. */
const OTHERWISE: Need = { role: 'owner', wholeServer: true };

export function hasRole(admin: Admin, role: Role): boolean {
  return ROLES.indexOf(admin.role) >= ROLES.indexOf(role);
}

/** Why this admin may not, if they may not. The address may have a query. */
export function objectionTo(admin: Admin, method: string, address: string): string | undefined {
  const path = address.replace(/[?#].*/s, '').replace(/^\/admin|\/$/g, '');
  const request = `${method === 'HEAD' ? 'GET' : method} ${path}`;
  const { role, wholeServer } = NEEDS.find(([pattern]) => pattern.test(request))?.[1] ?? OTHERWISE;
  if (!hasRole(admin, role)) return `This needs the role ${role}, and yours is ${admin.role}.`;
  return wholeServer && admin.provider !== null ? 'This is for admins of the whole server.' : undefined;
}

export function mayOpen(admin: Admin | undefined, address: string, method = 'GET'): boolean {
  return !admin || !objectionTo(admin, method, address);
}

export const isServerOwner = ({ role, provider }: Admin): boolean => role === 'owner' && provider === null;

/** Held mail and logged calls can hold codes and links that open a user's account. */
export const seesCodes = (admin: Admin): boolean => hasRole(admin, 'support');
