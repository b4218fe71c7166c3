import { hash } from 'node:crypto';
import { Hono } from 'hono';
import { HTTPException } from 'hono/http-exception';
import {
  discardEvents,
  listedUrls,
  moveEvents,
  type Stranded,
  strandedEvents,
} from '../../registry/history/stranded-events.ts';
import { counted, maskedUrl } from '../../text/words.ts';
import { isServerOwner } from '../access/permissions.ts';
import { addActions } from '../actions.tsx';
import { type ConsoleContext, chosenScope, type Env, type Routes } from '../context.ts';
import { Select } from '../ui/forms.tsx';
import { Banner, LinkButton } from '../ui/parts.tsx';
import { type Markup, useView } from '../ui/render.tsx';

const HOME = '/admin/system/webhooks';

/** Stands for a URL in addresses and forms, since it may hold a secret. */
const idOf = (url: string): string => hash('sha256', url).slice(0, 16);

function strandedIn(c: ConsoleContext): Stranded {
  const found = strandedEvents(c.var.registry).find(({ url }) => idOf(url) === c.req.param('receiver'));
  if (!found) throw new HTTPException(404, { message: 'No events wait for that URL any more.' });
  return found;
}

export const strandedRoutes: Routes = new Hono<Env>();

addActions<Stranded>(
  strandedRoutes,
  '/:receiver',
  { need: 'owner of the whole server', load: strandedIn, scope: chosenScope, home: () => ['Webhooks', HOME] },
  {
    move: {
      ask: ({ url, count }, c) => ({
        title: `Send ${counted(count, 'event')} on?`,
        text: `They were meant for ${maskedUrl(url)}, and will go to the new URL in their order, unless it refuses one.`,
        button: 'Send on',
        fields: (
          <Select
            name="to"
            label="New URL"
            choices={listedUrls(c.var.registry).map((to) => [idOf(to), maskedUrl(to)])}
          />
        ),
      }),
      run: (scope, { url }, c) =>
        moveEvents(scope, scope.actor, url, listedUrls(scope).find((to) => idOf(to) === c.var.form('to')) ?? ''),
    },
    discard: {
      ask: ({ url, count }) => ({
        title: `Discard ${counted(count, 'event')}?`,
        text: `They were meant for ${maskedUrl(url)}, and will never be sent.`,
        button: 'Discard',
        isDestructive: true,
      }),
      run: (scope, { url }) => discardEvents(scope, scope.actor, url),
    },
  },
);

export function StrandedEvents(): Markup {
  const { registry, admin } = useView().c.var;
  return (
    <>
      {(isServerOwner(admin) ? strandedEvents(registry) : []).map(({ url, count }) => (
        <Banner
          tone="warn"
          action={[
            listedUrls(registry).length > 0 && <LinkButton href={`${HOME}/${idOf(url)}/move`}>Send on</LinkButton>,
            <LinkButton href={`${HOME}/${idOf(url)}/discard`}>Discard</LinkButton>,
          ]}
        >
          {counted(count, 'event')} kept for {maskedUrl(url)}, where the settings no longer send them.
        </Banner>
      ))}
    </>
  );
}
