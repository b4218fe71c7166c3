// A bulk action first says what it will do to whom. The same form, sent again, starts it.

import { hash } from 'node:crypto';
import { Hono } from 'hono';
import { actorOf } from '../../registry/admins/accounts.ts';
import type { BulkAction, BulkOptions } from '../../registry/bulk/actions.ts';
import { requireKnown } from '../../registry/licenses/find.ts';
import { licenseByKey, requireNotDeleted } from '../../registry/licenses/license.ts';
import { providerByCode } from '../../registry/providers/acting.ts';
import { Refusal } from '../../registry/refusal.ts';
import { fetchIds } from '../../registry/reports/listing.ts';
import { userByLogin } from '../../registry/users/find.ts';
import { type User, userById } from '../../registry/users/user.ts';
import { LIMITS } from '../../registry/values.ts';
import { tidyPasted } from '../../text/fold.ts';
import { counted, grouped } from '../../text/words.ts';
import { allow } from '../access/permissions.ts';
import {
  type ConsoleContext,
  chosenScope,
  type Env,
  idIn,
  maySee,
  type Routes,
  visibleProviders,
  withQuery,
} from '../context.ts';
import { seatCount } from '../licenses/parts.tsx';
import { Input, PostForm, Select } from '../ui/forms.tsx';
import { Page } from '../ui/layout.tsx';
import { Banner, Card, LinkButton } from '../ui/parts.tsx';
import { type Markup, show, showRefusal } from '../ui/render.tsx';
import { UserTable, usersIn } from './list.tsx';

interface Wording {
  /** `{}` stands for the users. */
  title: string;
  text: string;
  /** It cannot be undone, so the number must be typed. */
  isFinal?: boolean;
}

const BULK_WORDING: Record<BulkAction, Wording> = {
  disable: { title: 'Disable {}', text: 'They cannot log in until you enable them again.' },
  enable: { title: 'Enable {}', text: 'They can log in again. A deletion that waits for confirmation is cancelled.' },
  password: {
    title: 'Send a password link to {}',
    text: 'Each active user gets a mail with a link to choose a new password. The old one works until then.',
    isFinal: true,
  },
  seat: {
    title: 'Give a seat to {}',
    text: 'All their devices will use the licence. For a user without one, the seat is reserved until you free it.',
  },
  move: {
    title: 'Move {}',
    text: 'Their provider will no longer reach them. They keep their licences, devices and depots.',
  },
  remove: {
    title: 'Remove {}',
    text: 'Their devices and mail are deleted, and their seats are freed. Their licences stay, without an owner.',
    isFinal: true,
  },
};

export const bulkTitle = (action: BulkAction, count: number): string =>
  BULK_WORDING[action].title.replace('{}', counted(count, 'user'));

interface Selection {
  ids: number[];
  /** Pasted names that are no user's. */
  unknown: string[];
}

const USERS_SHOWN = 10;

export const bulkRoutes: Routes = new Hono<Env>();
for (const action of Object.keys(BULK_WORDING) as BulkAction[]) {
  bulkRoutes.post(`/${action}`, allow(action === 'move' ? 'support of the whole server' : 'support'), async (c) => {
    const selection = await selectionIn(c);
    const page = confirmationPage(c, action, selection);
    if (!c.var.form('digest')) return show(c, page);
    return start(c, action, selection).catch((error) => showRefusal(c, error, page));
  });
}

const selectionDigest = ({ ids }: Selection): string => hash('sha256', ids.join(), 'base64url');

/** Those who were ticked or pasted; else all who match the list's filters. */
async function selectionIn(c: ConsoleContext): Promise<Selection> {
  const { form, registry } = c.var;
  const isPasted = form('pasted') !== '';
  if (!isPasted && !form('id')) return { ids: await fetchIds(registry.db, await usersIn(c)), unknown: [] };
  const entries = [
    ...new Set(
      form(isPasted ? 'names' : 'id')
        .split(/[\n\t,;]/)
        .map(tidyPasted)
        .filter(Boolean),
    ),
  ];
  if (entries.length > LIMITS.list)
    throw new Refusal('invalidRequest', `at most ${grouped(LIMITS.list)} users can be named at once`);
  const users = entries.map((entry) => (isPasted ? pastedUser(c, entry) : userById(registry.db, idIn(entry))));
  const visible = users.map((user) => (user && maySee(c, user.provider) ? user.id : undefined));
  return {
    ids: [...new Set(visible.filter((id) => id !== undefined))],
    unknown: isPasted ? entries.filter((_, index) => !visible[index]) : [],
  };
}

/** A mail program copies an address as `Name <address>`. One that several users share names none of them. */
function pastedUser(c: ConsoleContext, entry: string): User | undefined {
  try {
    const login = /<([^<>]+)>$/.exec(entry.slice(0, 500))?.[1] ?? entry.slice(0, 500);
    return userByLogin(chosenScope(c), login, { acceptsEmail: true });
  } catch (error) {
    if (error instanceof Refusal) return undefined;
    throw error;
  }
}

function bulkOptionsIn(c: ConsoleContext, action: BulkAction): BulkOptions {
  const { registry, form } = c.var;
  if (action === 'move') return { target: providerByCode(registry.config, form('target')).code };
  if (action !== 'seat') return {};
  const found = licenseByKey(registry.db, tidyPasted(form('key')));
  return { key: requireNotDeleted(requireKnown(found && maySee(c, found.provider) ? found : undefined)).key };
}

async function start(c: ConsoleContext, action: BulkAction, selection: Selection): Promise<Response> {
  const { admin, form, services } = c.var;
  const { ids } = selection;
  if (form('digest') !== selectionDigest(selection))
    throw new Refusal(
      'invalidRequest',
      'the list of matching users has changed, so nothing was done; check it, and confirm again',
    );
  if (BULK_WORDING[action].isFinal && form('count').replace(/[\s,.]/g, '') !== `${ids.length}`)
    throw new Refusal('invalidRequest', `nothing was done; type ${ids.length} to confirm`);
  const id = await services.bulk.start(
    { provider: admin.provider, actor: actorOf(admin), action },
    bulkOptionsIn(c, action),
    ids,
  );
  return c.redirect(`/admin/bulk/${id}`, 303);
}

function confirmationPage(c: ConsoleContext, action: BulkAction, selection: Selection): Markup {
  const { form, registry } = c.var;
  const { ids, unknown } = selection;
  const { text, isFinal } = BULK_WORDING[action];
  const title = bulkTitle(action, ids.length);
  const back = withQuery(c, {}, '/admin/users');
  const license = action === 'seat' ? licenseByKey(registry.db, form('key')) : undefined;
  const known = license && maySee(c, license.provider) ? `${seatCount(license)} seats are in use.` : undefined;
  const first = ids.slice(0, USERS_SHOWN).flatMap((id) => userById(registry.db, id) ?? []);
  return (
    <Page title={`${title}?`} parent={['Users', back]}>
      {unknown.length > 0 && (
        <Banner tone="warn">
          These are left out, because they match no user, or more than one:{' '}
          {unknown.map((name) => name.slice(0, 100)).join(', ')}.
        </Banner>
      )}
      <div class="card padded narrow">
        <PostForm>
          <p>{text}</p>
          {['id', 'pasted', 'names'].map(
            (name) => form(name) && <input type="hidden" name={name} value={form(name)} />,
          )}
          <input type="hidden" name="digest" value={selectionDigest(selection)} />
          {action === 'seat' && <Input name="key" label="Licence key" hint={known} required />}
          {action === 'move' && (
            <Select name="target" label="New provider" choices={visibleProviders(c).map((code) => [code, code])} />
          )}
          {isFinal && (
            <Input
              name="count"
              label={`This cannot be undone. Type ${ids.length} to confirm`}
              inputmode="numeric"
              isFresh
              required
            />
          )}
          <div class="actions">
            {ids.length > 0 && (
              <button type="submit" class={action === 'remove' || action === 'disable' ? 'danger solid' : 'primary'}>
                {title}
              </button>
            )}
            <LinkButton href={back}>Cancel</LinkButton>
          </div>
        </PostForm>
      </div>
      {first.length > 0 && (
        <Card title={ids.length > first.length ? `The first ${first.length} of them` : 'They are'}>
          <UserTable rows={first} />
        </Card>
      )}
    </Page>
  );
}
