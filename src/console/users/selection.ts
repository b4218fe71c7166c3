// Whom a bulk action means: those who were ticked or pasted, or by an explicit choice all who match the list's filter.

import { Refusal, unlessRefused } from '../../registry/refusal.ts';
import { fetchIds, type Listing } from '../../registry/reports/listing.ts';
import { type UserFilter, userListing } from '../../registry/reports/users.ts';
import { userByLogin } from '../../registry/users/find.ts';
import { type Status, type User, userById } from '../../registry/users/user.ts';
import { LIMITS } from '../../registry/values.ts';
import { tidyPasted } from '../../text/fold.ts';
import { enumerated, grouped, present } from '../../text/words.ts';
import { type ConsoleContext, chosenScope, idIn, maySee, queryText, windowOf, withQuery } from '../context.ts';
import { lastIdIn, monthIn, monthName } from '../reports/parts.tsx';
import { STATUS_LOOKS } from './parts.tsx';

export interface Selection {
  ids: number[];
  /** Pasted names that are no user's. */
  unknown: string[];
  /** For the confirmation. */
  description: string;
}

export async function userFilterIn(c: ConsoleContext): Promise<UserFilter> {
  const [text, status, department] = ['q', 'status', 'department'].map((name) => queryText(c, name));
  return { ...windowOf(c), text, status, department, lastId: await lastIdIn(c, 'users') };
}

/** The users that the address asks for. */
export async function usersIn(c: ConsoleContext): Promise<Listing<User>> {
  return userListing(c.var.registry, await userFilterIn(c));
}

function describeFilter(c: ConsoleContext, { text, department, status, provider }: UserFilter): string {
  const month = monthIn(c);
  const parts = present(
    text && `the search “${text}”`,
    department && `the department “${department}”`,
    status && `the status “${STATUS_LOOKS[status as Status]?.[1] ?? status}”`,
    c.var.admin.provider === null && provider && `the provider ${provider}`,
    month && `the users at the end of ${monthName(month)}`,
  );
  return parts.length > 0
    ? `You chose all who match ${enumerated(parts)}.`
    : `The list has no filter, so you chose every user ${provider ? `of ${provider}` : 'on this server'}.`;
}

// The address keeps ticks as the steps from each id to the next, which stay short enough for a proxy.

export function ticksInAddress(c: ConsoleContext): number[] {
  let id = 0;
  return (c.req.query('ticked') ?? '').split('.').flatMap((step) => {
    id += idIn(step);
    return idIn(step) > 0 ? id : [];
  });
}

function entriesIn(text: string): string[] {
  return [...new Set(text.split(/[\n\t,;]/).map(tidyPasted))].filter(Boolean);
}

/** The list's address, with the ticks of the form that was posted. */
export function listWithTicks(c: ConsoleContext): string {
  const ids = entriesIn(c.var.form('id')).map(idIn);
  const steps = ids.sort((a, b) => a - b).map((id, index) => id - (ids[index - 1] ?? 0));
  return withQuery(c, { ticked: steps.join('.') }, '/admin/users');
}

export const turnPage = (c: ConsoleContext): Response => c.redirect(listWithTicks(c), 303);

/** A mail program copies an address as `Name <address>`. One that several users share names none of them. */
function pastedUser(c: ConsoleContext, entry: string): User | undefined {
  const start = entry.slice(0, 500);
  const login = /<([^<>]+)>$/.exec(start)?.[1] ?? start;
  return unlessRefused(() => userByLogin(chosenScope(c), login, { acceptsEmail: true }));
}

export async function selectionIn(c: ConsoleContext): Promise<Selection> {
  const { form, registry } = c.var;
  const isPasted = form('pasted') !== '';
  if (form('all') && !isPasted) {
    const filter = await userFilterIn(c);
    const ids = await fetchIds(registry.db, await userListing(registry, filter));
    return { ids, unknown: [], description: describeFilter(c, filter) };
  }
  const entries = entriesIn(form(isPasted ? 'names' : 'id'));
  if (entries.length > LIMITS.list)
    throw new Refusal('invalidRequest', `at most ${grouped(LIMITS.list)} users can be named at once`);
  const users = entries.map((entry) => (isPasted ? pastedUser(c, entry) : userById(registry.db, idIn(entry))));
  const visible = users.map((user) => (user && maySee(c, user.provider) ? user.id : undefined));
  return {
    ids: [...new Set(visible.filter((id) => id !== undefined))],
    unknown: isPasted ? entries.filter((_, index) => !visible[index]) : [],
    description: isPasted ? '' : 'You chose those whom you ticked.',
  };
}
