import type { IncomingMessage } from 'node:http';
import type { HttpBindings } from '@hono/node-server';
import type { Context, Hono } from 'hono';
import { HTTPException } from 'hono/http-exception';
import type { RequestLog } from '../api/request-log.ts';
import type { Backups } from '../backup/schedule.ts';
import type { BackupStatus } from '../backup/status.ts';
import { providerOf } from '../config/config.ts';
import { type Admin, actorOf } from '../registry/admins/accounts.ts';
import type { SetupTicket } from '../registry/admins/first-admin.ts';
import type { BulkRunner } from '../registry/bulk/jobs.ts';
import { readDay } from '../registry/days.ts';
import { providerByCode } from '../registry/providers/acting.ts';
import type { Window } from '../registry/reports/listing.ts';
import { type Registry, type Scope, scopeOf } from '../registry/scope.ts';
import type { Log } from '../runtime/log.ts';
import { tidyPasted } from '../text/fold.ts';
import type { Finding } from '../upkeep/finding.ts';
import type { Operations } from './operations.ts';

/** Why the settings were not taken, or else what in them takes a restart. */
export type Reload = { problem: string } | { needRestart: string[] };

export interface ConsoleServices {
  registry: Registry;
  log: Log;
  requestLog: RequestLog;
  backups: Backups;
  /** Only the operator of the whole server may see these. */
  findings(backups: BackupStatus): Finding[];
  reload(): Reload;
  bulk: BulkRunner;
  operations: Operations<Respond>;
  setupTicket: SetupTicket;
  /** In a sandbox, a link with this token signs in. */
  demoToken?: string;
  addressOf(incoming: IncomingMessage): string;
}

/** A posted form. A field that was not sent is empty. */
export type Form = (name: string) => string;

export interface Env {
  Bindings: HttpBindings;
  Variables: {
    services: ConsoleServices;
    registry: Registry;
    mayUse(admin: Admin, method: string, address: string): boolean;
    /** Set behind the sign-in. */
    admin: Admin;
    formToken: string;
    /** Set for a POST. */
    form: Form;
    upload?: File;
    hasActed?: boolean;
  };
}

export type ConsoleContext = Context<Env>;
export type Routes = Hono<Env>;

/** Answers the request that finds an operation done, which need not be the one that began it. */
export type Respond = (c: ConsoleContext) => Response | Promise<Response>;

export function addressOf(c: ConsoleContext): string {
  return c.var.services.addressOf(c.env.incoming);
}

export function maySee(c: ConsoleContext, provider: string | null): boolean {
  return c.var.admin.provider === null || c.var.admin.provider === provider;
}

/** Another provider's row gets the same 404 as one that does not exist. */
export function requireVisible<Row extends { provider: string }>(c: ConsoleContext, row: Row | undefined): Row {
  if (row && maySee(c, row.provider)) return row;
  throw new HTTPException(404);
}

export function visibleProviders(c: ConsoleContext): string[] {
  return [...c.var.registry.config.providers.keys()].filter((code) => maySee(c, code));
}

export function scopeFor(c: ConsoleContext, code: string): Scope {
  const { registry, admin } = c.var;
  return scopeOf(registry, providerOf(registry.config, requireVisible(c, { provider: code }).provider), actorOf(admin));
}

/** The provider that a form or the address names; else the admin's own, or the default. */
export function chosenScope(c: ConsoleContext): Scope {
  const { registry, admin, form } = c.var;
  const named = form?.('provider') || c.req.query('provider') || admin.provider;
  return scopeFor(c, named ? providerByCode(registry.config, named).code : registry.config.defaultProvider.code);
}

export function queryText(c: ConsoleContext, name: string): string {
  return tidyPasted(c.req.query(name) ?? '')
    .replace(/\p{Cc}/gu, '')
    .slice(0, 255);
}

/** YYYY-MM-DD, or empty. */
export function queryDay(c: ConsoleContext, name: string): string {
  const text = queryText(c, name);
  return text && readDay(text);
}

export function isFiltered(c: ConsoleContext): boolean {
  return Object.entries(c.req.query()).some(([name, value]) => value && !['sort', 'before', 'ticked'].includes(name));
}

export function idIn(text: string | undefined): number {
  return /^\d{1,15}$/.test(text ?? '') ? Number(text) : 0;
}

/** The part of a list that the address asks for, within what the admin may see. */
export function windowOf(c: ConsoleContext, cursor = 'before'): Window {
  return {
    provider: c.var.admin.provider ?? (queryText(c, 'provider') || null),
    sort: (cursor === 'before' && queryText(c, 'sort')) || undefined,
    cursor: idIn(c.req.query(cursor)) || undefined,
  };
}

/** This page's address, with some of its query changed. */
export function withQuery(
  c: ConsoleContext,
  changes: Record<string, string | number | undefined>,
  path: string = c.req.path,
): string {
  const entries = Object.entries({ ...c.req.query(), ...changes }).filter(
    ([, value]) => value !== undefined && value !== '',
  );
  const query = new URLSearchParams(entries.map(([name, value]): [string, string] => [name, String(value)])).toString();
  return query ? `${path}?${query}` : path;
}
