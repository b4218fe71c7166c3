import { countForeignHashes } from '../../registry/reports/tallies.ts';
import { counted } from '../../text/words.ts';
import type { Link } from '../ui/layout.tsx';
import { Banner } from '../ui/parts.tsx';
import { type Markup, useView } from '../ui/render.tsx';

export const DATA_TABS: Link[] = [
  ['Backups and export', '/admin/data'],
  ['Import', '/admin/data/import'],
];

export function ForeignHashes(): Markup | null {
  const { registry, admin } = useView().c.var;
  const count = countForeignHashes(registry, admin.provider);
  if (count === 0) return null;
  return (
    <Banner tone="plain">
      Password hashes from another system are left for {counted(count, 'imported user')}. Each is replaced at that
      user's first login.
    </Banner>
  );
}
