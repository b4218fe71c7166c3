// On a slow line, people send a form again. Each page's forms carry a token, and a repeat gets the first one's answer.

import type { MiddlewareHandler } from 'hono';
import { MINUTE } from '../../runtime/time.ts';
import type { ConsoleContext, Env } from '../context.ts';
import { digestOf } from '../review.tsx';

const KEPT_FOR = 30 * MINUTE;

/** The same only for the same form of the same page, with the same values. Undefined without a token. */
export async function fingerprintOf(c: ConsoleContext): Promise<string | undefined> {
  if (!c.var.form?.('once')) return undefined;
  return digestOf([c.req.path, c.req.query(), await c.req.parseBody({ all: true })]);
}

/** A redirect follows each change. A page that shows a change's result says so with `hasActed`. */
export function answerRepeats(): MiddlewareHandler<Env> {
  const answers = new Map<string, Promise<Response | undefined>>();
  return async (c, next) => {
    const key = c.var.upload ? undefined : await fingerprintOf(c);
    if (!key) return next();
    while (answers.has(key)) {
      const first = await answers.get(key);
      if (first) return first.clone();
    }
    const { promise, resolve } = Promise.withResolvers<Response | undefined>();
    answers.set(key, promise);
    let kept: Response | undefined;
    try {
      await next();
      if (!c.error && (c.res.status === 303 || c.var.hasActed)) kept = c.res.clone();
    } finally {
      if (kept) setTimeout(() => answers.delete(key), KEPT_FOR).unref();
      else answers.delete(key);
      resolve(kept);
    }
  };
}
