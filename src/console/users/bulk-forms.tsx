// What each bulk action says and asks before it starts.

import type { Child } from 'hono/jsx';
import type { BulkAction, BulkOptions } from '../../registry/bulk/actions.ts';
import type { BulkJob } from '../../registry/bulk/jobs.ts';
import { countSeatSeekers, pendingWipes } from '../../registry/bulk/outlook.ts';
import { requireInForce } from '../../registry/licenses/assignment.ts';
import { requireKnown } from '../../registry/licenses/find.ts';
import { isInForce, type License, requireNotDeleted } from '../../registry/licenses/license.ts';
import { providerByCode } from '../../registry/providers/acting.ts';
import { unlessRefused } from '../../registry/refusal.ts';
import { checkProfileValue } from '../../registry/users/profile.ts';
import { counted, grouped, present } from '../../text/words.ts';
import { type ConsoleContext, chosenScope, maySee, visibleProviders } from '../context.ts';
import { licenseTyped, seatCount } from '../licenses/parts.tsx';
import { type Choice, Input, Select } from '../ui/forms.tsx';
import type { Markup } from '../ui/render.tsx';
import { deviceName, lostWipe } from './parts.tsx';
import { UNDOABLE } from './undo.tsx';

interface BulkForm {
  /** `{}` stands for the users. */
  title: string;
  text: string;
  /** How it can be taken back. Without a way, the number of users must be typed. */
  wayBack?: string;
  isDestructive?: boolean;
  fields?: (c: ConsoleContext) => Child;
  /** It refuses what is wrong in the fields. */
  options?: (c: ConsoleContext) => BulkOptions;
  /** It does not start before the admin has been shown this. */
  warning?: (c: ConsoleContext, ids: number[]) => Promise<string | undefined>;
}

export type AskedAction = Exclude<BulkAction, 'undo'>;

function licenseIn(c: ConsoleContext): License {
  const found = licenseTyped(c);
  return requireNotDeleted(requireKnown(found && maySee(c, found.provider) ? found : undefined));
}

function keyField(c: ConsoleContext): Markup {
  const license = unlessRefused(() => licenseIn(c));
  return <Input name="key" label="Licence key" hint={license && `${seatCount(license)} seats are in use.`} required />;
}

const valueFor =
  (key: 'department' | 'language') =>
  (c: ConsoleContext): BulkOptions => ({ value: checkProfileValue(chosenScope(c), key, c.var.form('value')) });

export const BULK_FORMS: Record<AskedAction, BulkForm> = {
  disable: {
    title: 'Disable {}',
    text: 'They cannot log in until you enable them again.',
    wayBack: UNDOABLE,
    isDestructive: true,
  },
  enable: {
    title: 'Enable {}',
    text: 'They can log in again. A deletion that waits for confirmation is cancelled.',
    wayBack: 'There is no Undo. You can disable them again, but a cancelled deletion does not return.',
  },
  password: {
    title: 'Send a password link to {}',
    text: 'Each active user gets a mail with a link to choose a new password. The old one works until then.',
  },
  department: {
    title: 'Set the department of {}',
    text: 'It replaces the department that they have.',
    wayBack: UNDOABLE,
    fields: () => (
      <Input name="value" label="New department" hint="Leave it empty to clear their department." autofocus />
    ),
    options: valueFor('department'),
  },
  language: {
    title: 'Set the language of {}',
    text: 'Their mail is then written in it.',
    wayBack: UNDOABLE,
    fields: () => <Input name="value" label="New language" hint="Such as en, de or pt-BR." required autofocus />,
    options: valueFor('language'),
  },
  seat: {
    title: 'Give a seat to {}',
    text: 'All their devices will use the licence. For a user without one, the seat is reserved until you free it.',
    wayBack: 'There is no Undo. You can free the seats, but one that they give up for this licence does not return.',
    fields: keyField,
    options: (c) => ({ key: requireInForce(chosenScope(c), licenseIn(c)).key }),
    async warning(c, ids) {
      const license = unlessRefused(() => licenseIn(c));
      if (!license) return undefined;
      const wanted = await countSeatSeekers(c.var.registry.db, ids, license);
      const free = license.seatLimit === 0 ? wanted : license.seatLimit - license.used;
      const rest = `${counted(wanted - free, 'user')} would be skipped. Add seats to the licence first, or choose fewer users.`;
      return present(
        wanted > free &&
          (free === 0
            ? `None fit: ${license.key} has no free seat, so ${rest}`
            : `Only ${grouped(free)} fit: ${grouped(wanted)} need a seat on ${license.key}. The first get one, and ${rest}`),
        wanted < ids.length &&
          `${counted(ids.length - wanted, 'user')} would be skipped for not being active, holding a seat already, or being another provider's.`,
      ).join(' ');
    },
  },
  'free-seat': {
    title: 'Free the seat of {}',
    text: 'Their devices go back to their default licence.',
    wayBack: `${UNDOABLE} That needs room on the licence, and leaves out users who have moved to another provider.`,
    isDestructive: true,
    fields: keyField,
    options: (c) => ({ key: licenseIn(c).key }),
    async warning(c) {
      const license = unlessRefused(() => licenseIn(c));
      if (!license || isInForce(license, c.var.registry.now())) return undefined;
      return `${license.key} is not in force. Until it is again, this cannot be undone.`;
    },
  },
  move: {
    title: 'Move {}',
    text: 'Their provider will no longer reach them. They keep their licences, devices and depots.',
    wayBack: 'There is no Undo, but you can move them back.',
    fields: (c) => {
      const choices = visibleProviders(c).map((code): Choice => [code, code]);
      return <Select name="target" label="New provider" choices={[['', 'Choose one'], ...choices]} required />;
    },
    options: ({ var: { registry, form } }) => ({ target: providerByCode(registry.config, form('target')).code }),
  },
  remove: {
    title: 'Remove {}',
    text: 'Their devices and mail are deleted, and their seats are freed. Their licences stay, without an owner.',
    isDestructive: true,
    async warning(c, ids) {
      const devices = await pendingWipes(c.var.registry.db, ids);
      const names = devices.map((device) => `${deviceName(device)} of ${device.username}`);
      return names.length > 0 ? lostWipe(names, 'these users') : undefined;
    },
  },
};

const OTHER_TITLES = { edit: 'Edit {}', undo: 'Undo for {}' };

export function bulkTitle(action: BulkJob['action'], count: number): string {
  const title = action === 'edit' || action === 'undo' ? OTHER_TITLES[action] : BULK_FORMS[action].title;
  return title.replace('{}', counted(count, 'user'));
}
