import { isExpired, type License, licenseByKey } from '../../registry/licenses/license.ts';
import type { ListedLicense } from '../../registry/reports/licenses.ts';
import { tidyPasted } from '../../text/fold.ts';
import { bareKey } from '../../text/spellings.ts';
import { grouped } from '../../text/words.ts';
import { type ConsoleContext, maySee } from '../context.ts';
import { Badge, UserLink } from '../ui/parts.tsx';
import { type Markup, useView } from '../ui/render.tsx';

/** In the order of the types' numbers. */
export const TYPE_LABELS: string[] = [
  'Permanent',
  'Monthly',
  'Not for resale',
  'Yearly',
  'One-off trial',
  'One-year professional',
];

export const SEAT_TEXT =
  "All of the user's devices will use the licence. If they have none, the seat is reserved until you free it.";

/** The licence whose key the form's field `key` holds. It may be any provider's. */
export function licenseTyped({ var: { registry, form } }: ConsoleContext): License | undefined {
  const key = tidyPasted(form('key'));
  // A key of ours may have been typed with spaces, or in one piece.
  return licenseByKey(registry.db, key) ?? licenseByKey(registry.db, bareKey(key).replace(/.{4}(?=.)/g, '$&-'));
}

export const licensePath = ({ id }: { id: number }): string => `/admin/licenses/${id}`;

export function seatCount({ used, seatLimit }: License): string {
  return `${grouped(used)} of ${seatLimit === 0 ? 'unlimited' : grouped(seatLimit)}`;
}

export function LicenseLink({ license }: { license: Pick<License, 'id' | 'key' | 'provider'> }): Markup {
  return maySee(useView().c, license.provider) ? (
    <a class="key" href={licensePath(license)}>
      {license.key}
    </a>
  ) : (
    <span class="key">{license.key}</span>
  );
}

export function OwnerLink({ license }: { license: ListedLicense }): Markup {
  return <UserLink id={license.ownerId} name={license.owner} provider={license.ownerProvider} />;
}

export function LicenseBadge({ license }: { license: License }): Markup {
  if (license.status === 'deleted') return <Badge>Deleted</Badge>;
  if (license.status === 'disabled') return <Badge tone="bad">Disabled</Badge>;
  return isExpired(license, useView().c.var.registry.now()) ? (
    <Badge tone="warn">Expired</Badge>
  ) : (
    <Badge tone="good">Enabled</Badge>
  );
}
