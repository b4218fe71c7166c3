// A bulk action first says what it will do to whom. The same form, sent again, starts it.

import { Hono } from 'hono';
import { addBulkJob } from '../../registry/bulk/jobs.ts';
import { Refusal } from '../../registry/refusal.ts';
import { userById } from '../../registry/users/user.ts';
import { firstOf } from '../../text/words.ts';
import { redirectWith } from '../access/cookies.ts';
import { allow } from '../access/permissions.ts';
import type { ConsoleContext, Env, Routes } from '../context.ts';
import { digestOf } from '../review.tsx';
import { Input, PostForm, TextArea } from '../ui/forms.tsx';
import { Page } from '../ui/layout.tsx';
import { Banner, Card, LinkButton } from '../ui/parts.tsx';
import { type Markup, show, showRefusal } from '../ui/render.tsx';
import { type AskedAction, BULK_FORMS, bulkTitle } from './bulk-forms.tsx';
import { UserTable } from './list.tsx';
import { listWithTicks, type Selection, selectionIn } from './selection.ts';
import { adminOf } from './undo.tsx';

interface Plan extends Selection {
  action: AskedAction;
  warning?: string;
}

const USERS_SHOWN = 10;

export const bulkRoutes: Routes = new Hono<Env>();
for (const action of Object.keys(BULK_FORMS) as AskedAction[]) {
  bulkRoutes.post(`/${action}`, allow(action === 'move' ? 'support of the whole server' : 'support'), async (c) => {
    const { form } = c.var;
    if (!['id', 'all', 'pasted'].some((name) => form(name)))
      return redirectWith(c, listWithTicks(c), 'Nothing was done. Tick some users, or take all in the list.', 'bad');
    if (form('id') && form('all'))
      return redirectWith(
        c,
        listWithTicks(c),
        'You chose single users, and also all. Clear the ticks, or leave “all” out.',
        'bad',
      );
    let plan: Plan = { action, ids: [], unknown: [], description: '' };
    try {
      const selection = await selectionIn(c);
      plan = { ...selection, action, warning: await BULK_FORMS[action].warning?.(c, selection.ids) };
      return await (form('digest') && plan.ids.length > 0 ? start(c, plan) : show(c, confirmationPage(c, plan)));
    } catch (error) {
      return showRefusal(c, error, confirmationPage(c, plan));
    }
  });
}

const digestsOf = ({ ids, warning = '' }: Plan): string[] => [ids, warning].map(digestOf);

async function start(c: ConsoleContext, plan: Plan): Promise<Response> {
  const { registry, form, services } = c.var;
  const { action, ids } = plan;
  const refuse = (message: string): never => {
    throw new Refusal('invalidRequest', message);
  };
  const [[whom, warning], [shownWhom, shownWarning]] = [digestsOf(plan), form('digest').split('.')];
  if (whom !== shownWhom)
    refuse('the list of matching users has changed, so nothing was done; check it, and confirm again');
  const options = BULK_FORMS[action].options?.(c) ?? {};
  if (plan.warning && warning !== shownWarning) refuse('nothing was done yet; read the warning, and confirm again');
  if (!BULK_FORMS[action].wayBack && form('count').replace(/[\s,.]/g, '') !== `${ids.length}`)
    refuse(`nothing was done; type ${ids.length} to confirm`);
  const order = { ...adminOf(c), action };
  const id = await registry.db.write(() => addBulkJob(registry, order, options, ids));
  services.bulk.resume(id, order.actor);
  return c.redirect(`/admin/bulk/${id}`, 303);
}

function confirmationPage(c: ConsoleContext, plan: Plan): Markup {
  const { form, registry } = c.var;
  const { action, ids, unknown, description, warning } = plan;
  const { text, wayBack, isDestructive, fields } = BULK_FORMS[action];
  const [title, back] = [bulkTitle(action, ids.length), listWithTicks(c)];
  const first = ids.slice(0, USERS_SHOWN).flatMap((id) => userById(registry.db, id) ?? []);
  return (
    <Page title={`${title}?`} parent={['Users', back]}>
      {unknown.length > 0 && (
        <Banner tone="warn">
          These are left out, because they match no user, or more than one:{' '}
          {unknown.map((name) => name.slice(0, 100)).join(', ')}.
        </Banner>
      )}
      {warning && <Banner tone="warn">{warning}</Banner>}
      <div class="card padded narrow">
        <PostForm>
          {description && <p class="lead">{description}</p>}
          {first.length > 0 && (
            <p>
              They are{' '}
              {firstOf(
                first.map(({ username }) => username),
                3,
                ids.length,
              )}
              . {text}
            </p>
          )}
          {['id', 'all', 'pasted'].map((name) => form(name) && <input type="hidden" name={name} value={form(name)} />)}
          {form('pasted') && <TextArea name="names" label="Usernames or addresses" rows={3} />}
          <input type="hidden" name="digest" value={digestsOf(plan).join('.')} />
          {fields?.(c)}
          {wayBack && <p class="way-back">{wayBack}</p>}
          {!wayBack && (
            <Input
              name="count"
              label={`This cannot be undone. Type ${ids.length} to confirm`}
              inputmode="numeric"
              isFresh
              required
            />
          )}
          <div class="actions">
            {(ids.length > 0 || form('pasted')) && (
              <button type="submit" class={isDestructive ? 'danger solid' : 'primary'}>
                {ids.length > 0 ? title : 'Continue'}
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
