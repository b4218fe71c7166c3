import type { IncomingMessage } from 'node:http';
import type { HttpBindings } from '@hono/node-server';
import { Hono } from 'hono';
import { asRefusal } from '../api/answer.ts';
import { apiRoutes } from '../api/endpoint.ts';
import { API_PATH } from '../client/client.ts';
import { linkRoutes } from '../pages/links.ts';
import type { Registry } from '../registry/scope.ts';
import type { Log } from '../runtime/log.ts';
import { callerAddress } from './address.ts';
import { healthCheck } from './health.ts';

export type App = Hono<{ Bindings: HttpBindings }>;

export function createApp(registry: Registry, log: Log): App {
  const addressOf = (incoming: IncomingMessage): string => callerAddress(registry.config, incoming);
  const checkHealth = healthCheck(registry.db);
  const app: App = new Hono();

  app.route('/', apiRoutes({ registry, log, addressOf }));
  app.route('/', linkRoutes(registry, log));
  app.get('/healthz', async (c) => {
    const problem = await checkHealth();
    return problem ? c.text(`The database cannot be written: ${problem}.\n`, 503) : c.text('ok\n');
  });
  app.notFound((c) => c.text(`There is nothing here. The API is at ${API_PATH}.\n`, 404));
  app.onError((error, c) => c.text(`Service unavailable: ${asRefusal(error, log).message}.\n`, 500));
  return app;
}
