import { PROFILE } from '../../db/profile.ts';
import type { Device } from '../../registry/devices/device.ts';
import type { Capability, Status, User } from '../../registry/users/user.ts';
import { firstOf } from '../../text/words.ts';
import { Input } from '../ui/forms.tsx';
import { Badge, type Tone } from '../ui/parts.tsx';
import type { Markup } from '../ui/render.tsx';

export const STATUS_LOOKS: Record<Status, [Tone, string]> = {
  activated: ['good', 'Activated'],
  inactive: ['warn', 'Inactive'],
  disabled: ['bad', 'Disabled'],
  todelete: ['plain', 'To delete'],
};

export const CAPABILITY_LABELS: Record<Capability, string> = {
  keyrepository: 'Key repository',
  newsletter: 'Newsletter',
  mailbounced: 'Mail bounced',
  webportal: 'Web portal',
};

export const userPath = ({ id }: { id: number }): string => `/admin/users/${id}`;

export function StatusBadge({ status }: { status: Status }): Markup {
  return <Badge tone={STATUS_LOOKS[status][0]}>{STATUS_LOOKS[status][1]}</Badge>;
}

export const DEVICE_LOOKS: Record<Device['status'], [Tone, string]> = {
  activated: ['good', 'Activated'],
  inactive: ['warn', 'Inactive'],
  towipe: ['bad', 'To wipe'],
  wiped: ['plain', 'Wiped'],
};

export function DeviceBadge({ status }: Pick<Device, 'status'>): Markup {
  return <Badge tone={DEVICE_LOOKS[status][0]}>{DEVICE_LOOKS[status][1]}</Badge>;
}

export const deviceName = ({ id, name }: Pick<Device, 'id' | 'name'>): string => name || `Device ${id}`;

/** Before a removal that takes these devices with it. */
export function lostWipe(devices: string[], removed: string): string {
  const [is, its, it] = devices.length > 1 ? ['are', 'their', 'them'] : ['is', 'its', 'it'];
  return `${firstOf(devices, 10)} ${is} still waiting to be wiped. If you remove ${removed}, the wipe is lost, and ${its} data stays on ${it}.`;
}

/** What a new user's form and an existing one's share. */
export function ProfileFields({ user }: { user?: User }): Markup {
  return (
    <div class="pair">
      {PROFILE.map(({ key, tag, label, hint }) => (
        <Input name={tag} label={label} value={user?.[key]} hint={hint} />
      ))}
    </div>
  );
}
