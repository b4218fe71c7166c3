// The routes under /sandbox, as docs/sandbox.md describes them.
import { type Context, Hono } from 'hono';
import { bodyLimit } from 'hono/body-limit';
import { HTTPException } from 'hono/http-exception';
import * as z from 'zod/mini';
import { COMMANDS } from '../api/catalog.ts';
import { readDuration } from '../config/values.ts';
import { letterOf } from '../delivery/mail/drafts.ts';
import { SIGNATURE_LINE } from '../delivery/mail/render.ts';
import { ENTRY_COLUMNS, type Entry } from '../delivery/outbox.ts';
import { noteShown } from '../registry/mail/results.ts';
import { isSameSecret } from '../registry/secrets/random.ts';
import { DAY, MINUTE, SECOND } from '../runtime/time.ts';
import type { RunningServer } from '../server/start.ts';
import { emailKey } from '../text/email.ts';
import { alternatives, nearest } from '../text/words.ts';
import { type CallRecorder, reasonFor } from './calls.ts';

const KINDS = ['unavailable', 'bad-gateway', 'delay', 'drop-reply'] as const;
const LONGEST_STEP = 100 * 366 * DAY;

const duration = (most: number, error: string) =>
  z.pipe(
    z.transform((given) => (typeof given === 'string' ? readDuration(given) : given)),
    z.number({ error }).check(z.gte(0, { error }), z.lte(most, { error })),
  );
const name = z.string({ error: 'must be text' }).check(z.minLength(1, { error: 'must not be empty' }));
const dayOrTime = z.union([z.iso.datetime({ offset: true }), z.iso.date()], {
  error: 'must be a day or a time with its zone, such as "2031-01-10" or "2031-01-10T09:30:00Z"',
});
const errorCode = z.pipe(z.coerce.number(), z.number().check(z.refine((code) => reasonFor(code) !== undefined)));
const WHOLE = { error: 'must be a whole number from 1' };

const CLOCK = {
  advance: z.optional(
    duration(LONGEST_STEP, 'must be a number with s, m, h or d, such as "12h" or "365d", and at most 100 years'),
  ),
  set: z.optional(dayOrTime),
};
const FAULT = {
  command: z.optional(name),
  times: z.optional(z.int(WHOLE).check(z.gte(1, WHOLE))),
  fault: z.pipe(
    z.transform((given) => (KINDS.some((kind) => kind === given) ? given : errorCode.safeParse(given).data)),
    z.union([z.enum(KINDS), z.number()], {
      error: `must be ${alternatives([...KINDS, 'an error code such as -30100'])}`,
    }),
  ),
  delay: z.optional(duration(5 * MINUTE, 'must be milliseconds, or a time such as "2s", of up to five minutes')),
};

function refuse(field: string, problem: string): never {
  throw new HTTPException(400, {
    res: Response.json(
      { error: `${field} ${problem}${problem.includes('Did you') ? '?' : '.'}`, field },
      { status: 400 },
    ),
  });
}

async function bodyOf<Fields extends z.core.$ZodShape>(
  c: Context,
  fields: Fields,
): Promise<z.output<z.ZodMiniObject<Fields>>> {
  const body = await c.req
    .text()
    .then((text) => JSON.parse(text.trim() || '{}'))
    .catch(() => undefined);
  if (typeof body !== 'object' || !body || Array.isArray(body)) refuse('body', 'must be a JSON object');
  const unknown = Object.keys(body)
    .find((key) => !Object.hasOwn(fields, key))
    ?.slice(0, 40);
  if (unknown !== undefined)
    refuse(unknown, `is not a field here. Did you mean ${nearest(unknown, Object.keys(fields))}`);
  const { data, error } = z.object(fields).safeParse(body);
  return error ? refuse(String(error.issues[0]?.path[0]), String(error.issues[0]?.message)) : data;
}

/** What the routes need of a sandbox. */
interface Controlled {
  server: RunningServer;
  recorder: CallRecorder;
  salt: string;
  now(): number;
  events(): Promise<unknown[]>;
  moveClockTo(time: number): Promise<void>;
  hasSnapshot(name: string): boolean;
  save(name?: string): Promise<string>;
  reset(name?: string): Promise<void>;
}

export function controlRoutes(sandbox: Controlled): Hono {
  const clock = (): { now: string } => ({ now: new Date(sandbox.now()).toISOString() });
  let lastChange: Promise<unknown> = Promise.resolve();
  const routes = new Hono()
    .basePath('/sandbox')
    .use(async (c, next) => {
      const [, token = ''] = /^Bearer +(.*)$/i.exec(c.req.header('authorization') ?? '') ?? [];
      // HTTP carries a header's bytes as Latin-1.
      if ([token, Buffer.from(token, 'latin1').toString()].some((given) => isSameSecret(given, sandbox.salt)))
        return next();
      return c.json({ error: 'Send the header "Authorization: Bearer SALT".' }, 401, { 'WWW-Authenticate': 'Bearer' });
    })
    .post('*', bodyLimit({ maxSize: 64 * 1024 }), async (c, next) => {
      await c.req.text();
      // One at a time, so that a reset never meets a clock that is still moving.
      lastChange = lastChange.then(next, next);
      await lastChange;
    })
    .get('/mail', async (c) => c.json(await heldMail(sandbox, c.req.query())))
    .get('/:list{events|calls|clock}', (c, next) => {
      for (const parameter of Object.keys(c.req.query())) refuse(parameter.slice(0, 40), 'is not a parameter here');
      return next();
    })
    .get('/events', async (c) => c.json((await sandbox.events()) as object[]))
    .get('/calls', (c) => c.json(sandbox.recorder.calls))
    .get('/clock', (c) => c.json(clock()))
    .post('/clock', async (c) => {
      const { advance, set } = await bodyOf(c, CLOCK);
      if ((advance === undefined) === (set === undefined)) refuse('advance', 'or set is needed, and not both');
      const time = set ? Date.parse(set) : sandbox.now() + (advance ?? 0);
      if (time < sandbox.now() - SECOND)
        refuse('set', `is in the past: the sandbox's time is ${clock().now}. To go back, reset the sandbox`);
      if (time > Date.now() + LONGEST_STEP) refuse(set ? 'set' : 'advance', 'leads more than 100 years ahead');
      await sandbox.moveClockTo(time);
      return c.json(clock());
    })
    .post('/faults', async (c) => {
      const { command: written, times = 1, fault, delay } = await bodyOf(c, FAULT);
      const command = written?.toLowerCase();
      if (command && !COMMANDS.has(command))
        refuse('command', `is unknown. Did you mean ${nearest(command.slice(0, 40), [...COMMANDS.keys()])}`);
      if (delay !== undefined && fault !== 'delay') refuse('delay', 'goes only with the fault "delay"');
      sandbox.recorder.faults.push({ command, times, fault, delay: fault === 'delay' ? (delay ?? SECOND) : undefined });
      return c.json(sandbox.recorder.faults);
    })
    .post('/snapshots', async (c) =>
      c.json({ name: await sandbox.save((await bodyOf(c, { name: z.optional(name) })).name) }),
    )
    .post('/reset', async (c) => {
      const { snapshot } = await bodyOf(c, { snapshot: z.optional(name) });
      if (snapshot && !sandbox.hasSnapshot(snapshot))
        refuse('snapshot', `${JSON.stringify(snapshot.slice(0, 40))} has not been saved`);
      await sandbox.reset(snapshot);
      return c.json(clock());
    })
    .all('*', (c) =>
      c.json({ error: 'GET takes mail, events, calls and clock. POST takes clock, faults, snapshots and reset.' }, 404),
    );
  return routes.onError((error, c) =>
    error instanceof HTTPException ? error.getResponse() : c.json({ error: error.message }, 500),
  );
}

async function heldMail(
  { server: { registry } }: Controlled,
  { to, ...others }: Record<string, string | undefined>,
): Promise<object[]> {
  for (const parameter of Object.keys(others)) refuse(parameter, 'is not a parameter here. Did you mean to');
  // In a query, an unescaped + arrives as a space.
  const key = emailKey(to?.trim().replaceAll(' ', '+') ?? '');
  const sql = `SELECT ${ENTRY_COLUMNS} FROM outbox WHERE ${key ? "+kind = 'mail' AND recipient_key = ?" : "kind = 'mail'"} ORDER BY id`;
  const entries = registry.db.all<Entry>(sql, ...(key ? [key] : []));
  await noteShown(registry, entries);
  return entries.map((entry) => {
    const { recipient, subject, body } = letterOf(registry, entry);
    const [beforeFooter = ''] = body.split(`\n${SIGNATURE_LINE}\n`);
    const [code = null, link = null] = [/^([0-9a-f]{32}|[A-Za-z0-9]{12})$/m, /^https?:\/\/\S+$/m].map(
      (line) => line.exec(beforeFooter)?.[0],
    );
    return { to: recipient, subject, text: body, template: entry.topic, code, link };
  });
}
