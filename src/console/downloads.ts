// Every file that leaves through the console. Each enters the history.
import { open } from 'node:fs/promises';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { actorOf } from '../registry/admins/accounts.ts';
import { type Event, record, recordForServer } from '../registry/history/record.ts';
import { csvQueries, type Listing } from '../registry/reports/listing.ts';
import { causeOf, OperatorError } from '../runtime/errors.ts';
import { partialFile } from '../runtime/files.ts';
import { fileStamp } from '../runtime/time.ts';
import { exportTask } from '../transfer/tasks.ts';
import type { ExportOrder } from '../transfer/write-out.ts';
import { redirectWith } from './access/cookies.ts';
import { type ConsoleContext, scopeFor, windowOf } from './context.ts';
import { runOperation } from './operation-page.tsx';

/** On a full disk, getting the data out matters more, and the log has the record. */
export async function noteDownload(
  c: ConsoleContext,
  type: 'data.exported' | 'data.downloaded',
  event: Event,
): Promise<void> {
  const { registry, admin, services } = c.var;
  const provider = event.user?.provider ?? admin.provider;
  await registry.db
    .write(() =>
      provider ? record(scopeFor(c, provider), type, event) : recordForServer(registry, actorOf(admin), type, event),
    )
    .catch((error) =>
      services.log.warn(
        { admin: admin.name, ...event.details, cause: causeOf(error) },
        'A download is not in the history',
      ),
    );
}

export function sendFile(c: ConsoleContext, stream: Readable, size: number, name: string): Response {
  const headers = {
    'Content-Type': name.endsWith('.csv') ? 'text/csv; charset=utf-8' : 'application/octet-stream',
    'Content-Length': `${size}`,
    'Content-Disposition': `attachment; filename="${name}"`,
  };
  // A browser that has left would never read it to its end.
  if (c.env.outgoing.closed || c.req.method === 'HEAD') stream.destroy();
  c.env.outgoing.once('close', () => stream.destroy());
  return c.body(Readable.toWeb(stream) as ReadableStream, 200, headers);
}

/** Written to a file first, so that a failure is a message and not a download that stops short. */
export function sendExport(
  c: ConsoleContext,
  order: ExportOrder,
  what: string,
  user?: Event['user'],
): Promise<Response> {
  const { config, now, threads } = c.var.registry;
  const extension = { jsonl: 'jsonl', user: 'json' }[order.format as string] ?? 'csv';
  const name = `tdrs-${order.format === 'jsonl' ? '' : `${what}-`}${fileStamp(now())}.${extension}`;
  return runOperation(c, { title: 'Exporting', isDownload: true }, async (watch, cleanUp) => {
    try {
      const file = cleanUp.use(partialFile(join(config.server.data_dir, 'export')));
      await threads.run(exportTask, { config, order, target: file.path }, watch);
      await noteDownload(c, 'data.exported', { user, details: { what } });
      return async (c) => {
        // Once it is open, the file may be deleted.
        const opened = await open(file.path);
        return sendFile(c, opened.createReadStream(), (await opened.stat()).size, name);
      };
    } catch (error) {
      if (!(error instanceof OperatorError)) throw error;
      return (c) => redirectWith(c, '/admin', error.message, 'bad');
    }
  });
}

export function sendQueries(c: ConsoleContext, what: string, table: ReturnType<typeof csvQueries>): Promise<Response> {
  const separator = c.req.query('separator') === 'semicolon' ? ';' : ',';
  return sendExport(c, { format: 'list', ...table, separator }, what);
}

/** All pages of a list, filtered and sorted as the address says. */
export function sendList(c: ConsoleContext, what: string, listing: Listing, window = windowOf(c)): Promise<Response> {
  return sendQueries(c, what, csvQueries(listing, window));
}
