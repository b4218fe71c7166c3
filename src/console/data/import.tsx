import { Hono } from 'hono';
import { OperatorError } from '../../runtime/errors.ts';
import { counted, grouped } from '../../text/words.ts';
import type { Watch } from '../../threads/threads.ts';
import type { CsvOptions, CsvReport } from '../../transfer/csv/import.ts';
import { csvHeadingsTask, importCsvTask } from '../../transfer/tasks.ts';
import { redirectWith } from '../access/cookies.ts';
import { allow } from '../access/permissions.ts';
import type { Respond } from '../context.ts';
import { type ConsoleContext, chosenScope, type Env, type Form, type Routes, scopeFor } from '../context.ts';
import { runOperation } from '../operation-page.tsx';
import { show } from '../ui/render.tsx';
import { nounOf, previewPage, unreadPage, uploadPage } from './import-pages.tsx';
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
    updateStatus: form('updateStatus') !== '',
    invite: form('invite') !== '',
  };
}

function run(
  c: ConsoleContext,
  { provider: code, bytes, options }: Upload,
  dryRun: boolean,
  watch: Watch,
): Promise<CsvReport> {
  const { db, threads, config, provider, actor } = scopeFor(c, code);
  const order = { ...options, config, provider, actor, file: bytes, dryRun };
  return dryRun ? threads.run(importCsvTask, order, watch) : db.delegate(importCsvTask, order, watch);
}

async function preview(c: ConsoleContext, watch: Watch): Promise<Respond> {
  const { form, formToken, upload: file, registry } = c.var;
  if (!form('upload') && !file?.size) throw new OperatorError('Choose a CSV file that is not empty.');
  const source = file?.size ? { provider: chosenScope(c).provider.code, bytes: await file.bytes() } : waitingUpload(c);
  const upload = keepUpload(formToken, { ...source, options: optionsIn(form) });
  try {
    const report = await run(c, upload, true, watch);
    return (c) => show(c, previewPage(report, upload), report.problems.length > 0 ? 422 : 200);
  } catch (error) {
    if (!(error instanceof OperatorError)) throw error;
    const input = { file: upload.bytes, encoding: upload.options.encoding };
    const headings = await registry.threads.run(csvHeadingsTask, input, watch).catch(() => []);
    return (c) => show(c, unreadPage(headings, upload), 422, { tone: 'bad', text: error.message });
  }
}

async function confirm(c: ConsoleContext, watch: Watch): Promise<Respond> {
  const upload = waitingUpload(c);
  const report = await run(c, upload, false, watch);
  if (report.problems.length > 0) return (c) => show(c, previewPage(report, keepUpload(c.var.formToken, upload)), 422);
  const notice = `${counted(report.created, nounOf(report))} created, and ${grouped(report.updated)} updated.`;
  return (c) => redirectWith(c, `/admin/${report.kind}`, notice);
}
