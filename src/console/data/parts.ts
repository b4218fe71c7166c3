import type { Visit } from '../context.ts';
import type { Link } from '../ui/layout.tsx';

export function dataTabs(c: Visit): Link[] | undefined {
  return c.var.admin.provider === null
    ? [
        ['Backups and export', '/admin/data'],
        ['Import', '/admin/data/import'],
      ]
    : undefined;
}
