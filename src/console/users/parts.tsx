import { PROFILE } from '../../db/profile.ts';
import type { Capability, Status, User } from '../../registry/users/user.ts';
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
