import { html } from 'hono/html';
import { createContext, useContext } from 'hono/jsx';
import type { JSX } from 'hono/jsx/jsx-runtime';
import type { ContentfulStatusCode } from 'hono/utils/http-status';
import { type Reason, Refusal } from '../../registry/refusal.ts';
import { sentence } from '../../text/words.ts';
import { type Notice, takeNotice } from '../access/cookies.ts';
import type { ConsoleContext } from '../context.ts';

export type Markup = JSX.Element;

interface View {
  c: ConsoleContext;
  notice?: Notice;
}

const ViewContext = createContext<View | undefined>(undefined);

export function useView(): View {
  return useContext(ViewContext) as View;
}

export function show(
  c: ConsoleContext,
  page: Markup,
  status: ContentfulStatusCode = 200,
  notice = takeNotice(c),
): Response | Promise<Response> {
  return c.html(
    html`<!doctype html>${<ViewContext.Provider value={{ c, notice }}>{page}</ViewContext.Provider>}`,
    status,
  );
}

const STATUSES: Partial<Record<Reason, ContentfulStatusCode>> = {
  wrongPassword: 401,
  passwordLocked: 429,
  accessDenied: 403,
};

/** Shows a form again, as it was filled in, under the rule's objection. Any other error is passed on. */
export function showRefusal(c: ConsoleContext, error: unknown, page: Markup): Response | Promise<Response> {
  if (!(error instanceof Refusal)) throw error;
  return show(c, page, STATUSES[error.reason] ?? 422, { tone: 'bad', text: sentence(error.message) });
}
