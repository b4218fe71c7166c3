import type { Visit } from '../context.ts';
import type { Link } from '../ui/layout.tsx';

export function systemTabs(c: Visit): Link[] {
  const forWholeServer: Link[] = [
    ['Settings', '/admin/system/settings'],
    ['Providers', '/admin/system/providers'],
  ];
  return [
    ['About', '/admin/system'],
    ...(c.var.admin.provider === null ? forWholeServer : []),
    ['Webhooks', '/admin/system/webhooks'],
    ['History', '/admin/system/history'],
  ];
}
