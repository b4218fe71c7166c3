import { Readable } from 'node:stream';
import { Hono } from 'hono';
import { OperatorError } from '../../runtime/errors.ts';
import { counted, grouped } from '../../text/words.ts';
import type { Watch } from '../../threads/threads.ts';
import type { CsvOptions, CsvReport } from '../../transfer/csv/import.ts';
import { loginsText, nounOf } from '../../transfer/csv/wording.ts';
import { csvHeadingsTask, importCsvTask, previewCsvTask } from '../../transfer/tasks.ts';
import { redirectWith } from '../access/cookies.ts';
import { allow } from '../access/permissions.ts';
import type { Respond } from '../context.ts';
import { type ConsoleContext, chosenScope, type Env, type Form, type Routes, scopeFor } from '../context.ts';
import { noteDownload, sendFile } from '../downloads.ts';
import { runOperation } from '../operation-page.tsx';
import { show } from '../ui/render.tsx';
import { SWITCHES, unreadPage, uploadPage } from './import-forms.tsx';
import { previewPage, resultPage } from './import-report.tsx';
import { keepUpload, takeUpload, type Upload } from './uploads.ts';

export const MAX_UPLOAD_BYTES: number = 64 * 1024 * 1024;

export const importRoutes: Routes = new Hono<Env>()
  .get('/', allow('owner'), (c) => show(c, uploadPage(c)))
  .post('/', allow('owner'), (c) =>
    runOperation(c, { title: 'Checking the file' }, (watch) => preview(c, watch).catch(importFailure)),
  )
  .post('/confirm', allow('owner'), (c) =>
    runOperation(c, { title: 'Importing' }, (watch) => confirm(c, watch).catch(importFailure)),
  );

function importFailure(error: unknown): Respond {
  if (!(error instanceof OperatorError)) throw error;
  return (c) => show(c, uploadPage(c), 422, { tone: 'bad', text: error.message });
}

function waitingUpload(c: ConsoleContext): Upload {
  const upload = takeUpload(c.var.formToken, c.var.form('upload'));
  if (!upload) throw new OperatorError('That file has been imported already, or has waited too long. Choose it again.');
  return upload;
}

function optionsIn(form: Form): CsvOptions {
  const map: CsvOptions['map'] = [];
  // Headings that were read in another encoding may be spelt differently now.
  for (let n = 0; form(`heading${n}`) && form('encoding') === form('shownEncoding'); n++)
    if (form(`column${n}`) !== 'auto') map.push([form(`heading${n}`), form(`column${n}`)]);
  return {
    map,
    encoding: form('encoding').trim() || undefined,
    dateOrder: (['dmy', 'mdy'] as const).find((order) => order === form('dateOrder')),
    ...Object.fromEntries(SWITCHES.map(({ name }) => [name, form(name) !== ''])),
  };
}

function run(c: ConsoleContext, upload: Upload, dryRun: boolean, watch: Watch): Promise<CsvReport> {
  const { db, threads, config, provider, actor } = scopeFor(c, upload.provider);
  const order = { ...upload.options, config, provider, actor, file: upload.bytes };
  // The admin may have been confined since the upload.
  order.anyProvider &&= c.var.admin.provider === null;
  return dryRun
    ? threads.run(previewCsvTask, { ...order, dryRun }, watch)
    : db.delegate(importCsvTask, { ...order, previewed: upload.previewed, wantsSkipped: true }, watch);
}

async function preview(c: ConsoleContext, watch: Watch): Promise<Respond> {
  const { form, upload: file } = c.var;
  if (!form('upload') && !file?.size) throw new OperatorError('Choose a CSV or LDIF file that is not empty.');
  const { options, ...source } = file?.size
    ? { provider: chosenScope(c).provider.code, bytes: await file.bytes(), options: { anyProvider: !form('provider') } }
    : waitingUpload(c);
  return previewOf(c, { ...source, options: { ...optionsIn(form), anyProvider: options.anyProvider } }, watch);
}

async function previewOf(c: ConsoleContext, file: Omit<Upload, 'token'>, watch: Watch, why?: string): Promise<Respond> {
  const upload = keepUpload(c.var.formToken, file);
  try {
    const report = await run(c, upload, true, watch);
    upload.previewed = report.digest;
    const notice = why === undefined ? undefined : ({ tone: 'bad', text: why } as const);
    return (c) => show(c, previewPage(report, upload), report.isRefused || why ? 422 : 200, notice);
  } catch (error) {
    if (!(error instanceof OperatorError)) throw error;
    const input = { file: upload.bytes, encoding: upload.options.encoding };
    const headings = await c.var.registry.threads.run(csvHeadingsTask, input, watch).catch(() => []);
    return (c) => show(c, unreadPage(headings, upload), 422, { tone: 'bad', text: error.message });
  }
}

async function confirm(c: ConsoleContext, watch: Watch): Promise<Respond> {
  const upload = waitingUpload(c);
  const { skippedRows, ...report } = await run(c, upload, false, watch);
  if (report.isRefused)
    return previewOf(
      c,
      upload,
      watch,
      'Nothing was imported, since the data has changed after the preview. This is a new one.',
    );
  // The page of a slow preview still holds them.
  upload.bytes.fill(0);
  const download = skippedRows && offer(c, skippedRows, report.format);
  if (download || report.losses.length > 0) {
    return (c) => {
      c.set('hasActed', true);
      return show(c, resultPage(report, download));
    };
  }
  const counts = `${counted(report.created, nounOf(report))} created, and ${grouped(report.updated)} updated.`;
  const notice = report.kind === 'users' && report.updated > 0 ? `${counts} ${loginsText(report)}` : counts;
  return (c) => redirectWith(c, `/admin/${report.kind}`, notice);
}

/** Returns the address. The rows may hold passwords, so they wait in memory, and are gone after one download. */
function offer(c: ConsoleContext, rows: Uint8Array, format: CsvReport['format']): string {
  const about = { title: 'The skipped rows', session: c.var.formToken, isDownload: true };
  const { token } = c.var.services.operations.start(about, async (_, cleanUp) => {
    cleanUp.defer(() => rows.fill(0));
    return async (c) => {
      const copy = Buffer.from(rows);
      if (c.req.method === 'GET') await noteDownload(c, 'data.exported', { details: { what: 'skipped rows' } });
      return sendFile(c, Readable.from([copy]), copy.length, `tdrs-skipped.${format}`);
    };
  });
  return `/admin/jobs/${token}?download=1`;
}
