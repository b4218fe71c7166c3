import type { Link } from '../ui/layout.tsx';

export const SYSTEM_TABS: Link[] = [
  ['About', '/admin/system'],
  ['Settings', '/admin/system/settings'],
  ['Providers', '/admin/system/providers'],
  ['Accounts', '/admin/system/accounts'],
  ['Webhooks', '/admin/system/webhooks'],
  ['History', '/admin/system/history'],
];

export const RELOAD = '/admin/system/settings/reload';
