import type { HttpBindings } from '@hono/node-server';
import { Hono } from 'hono';
import { asRefusal } from '../api/answer.ts';
import { apiRoutes, apiShortcut, type CallHooks, type Shortcut } from '../api/endpoint.ts';
import { API_PATH } from '../client/client.ts';
import { covers } from '../config/addresses.ts';
import { admitsToConsole } from '../config/config.ts';
import type { ConsoleServices, Routes } from '../console/context.ts';
import { linkRoutes } from '../pages/links.ts';
import { frontPage, notFoundPage } from '../pages/respond.ts';
import { sentence } from '../text/words.ts';
import { createMetrics } from './metrics.ts';

export interface App {
  routes: Hono<{ Bindings: HttpBindings }>;
  shortcut: Shortcut;
}

export function createApp(
  services: ConsoleServices,
  checkHealth: () => Promise<string | undefined>,
  sandbox?: { hooks: CallHooks; routes: Hono },
): App {
  const { registry, log, addressOf } = services;
  const metrics = createMetrics(services);
  const endpoint = { ...services, countCall: metrics.countCall, hooks: sandbox?.hooks };
  const app: App['routes'] = new Hono();

  app.route('/', apiRoutes(endpoint));
  if (sandbox) app.route('/', sandbox.routes);
  app.route('/', linkRoutes(registry, log));
  // Loaded on the first visit, so that a server that only answers calls starts sooner and stays smaller.
  let adminConsole: Promise<Routes> | undefined;
  app.all('/admin/*', async (c) => {
    adminConsole ??= import('../console/app.tsx').then(({ createConsole }) => createConsole(services));
    return (await adminConsole).fetch(c.req.raw, c.env);
  });
  app.get('/', (c) => frontPage(c, registry.config, admitsToConsole(registry.config, addressOf(c.env.incoming))));
  app.get('/healthz', async (c) => {
    const problem = await checkHealth();
    return problem ? c.text(`The database cannot be written: ${problem}.\n`, 503) : c.text('ok\n');
  });
  app.get('/metrics', (c) => {
    const address = addressOf(c.env.incoming);
    return covers(registry.config.server.metrics_access, address)
      ? metrics.render()
      : c.text(`${address} is not in metrics_access.\n`, 403);
  });
  app.notFound((c) =>
    c.req.header('accept')?.includes('text/html')
      ? notFoundPage(c, registry.config)
      : c.text(`There is nothing here. The API is at ${API_PATH}, and the console at /admin.\n`, 404),
  );
  app.onError((error, c) => {
    const { reason, message } = asRefusal(error, log);
    return c.text(`${sentence(message)}\n`, reason === 'accessDenied' ? 403 : 500);
  });
  return { routes: app, shortcut: apiShortcut(endpoint) };
}
