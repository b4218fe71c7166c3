import { dataFolderOf } from '../db/data-folder.ts';
import { task } from '../threads/threads.ts';

export const exportTask = task({
  name: 'export',
  load: async () => (await import('./write-out.ts')).exportToFile,
  fills: dataFolderOf,
});

export const importTask = task({
  name: 'import',
  load: async () => (await import('./import.ts')).importExport,
  isLowPriority: true,
  fills: dataFolderOf,
});

export const importCsvTask = task({
  name: 'importCsv',
  load: async () => (await import('./csv/import.ts')).importCsv,
  isLowPriority: true,
});

/** For a dry run. Its priority falls only once it has its copy. */
export const previewCsvTask = task({ name: 'previewCsv', load: importCsvTask.load, fills: dataFolderOf });

export const csvHeadingsTask = task({
  name: 'csvHeadings',
  load: async () => (await import('./open-table.ts')).firstHeadings,
  isLowPriority: true,
});
