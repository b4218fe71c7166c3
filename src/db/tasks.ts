import { task } from '../threads/threads.ts';
import { dataFolderOf } from './data-folder.ts';
import type { CopyOrder } from './snapshot.ts';

export const findLeftoversTask = task({
  name: 'findLeftovers',
  load: async () => (await import('./leftovers.ts')).findLeftovers,
  isLowPriority: true,
});

export const migratedCopyTask = task({
  name: 'migratedCopy',
  load: async () => (await import('./snapshot.ts')).migratedCopy,
  fills: (order: CopyOrder) => dataFolderOf(order),
});
