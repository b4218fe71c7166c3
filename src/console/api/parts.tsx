import type { Link } from '../ui/layout.tsx';
import { Badge } from '../ui/parts.tsx';
import type { Markup } from '../ui/render.tsx';

export const API_TABS: Link[] = [
  ['Commands', '/admin/api'],
  ['Request log', '/admin/api/requests'],
];

export function ResultBadge({ code }: { code: number }): Markup {
  return code === 0 ? <Badge tone="good">OK</Badge> : <Badge tone="bad">{code}</Badge>;
}
