import { setTimeout as sleep } from 'node:timers/promises';
import { Hono } from 'hono';
import { letterOf } from '../../delivery/mail/drafts.ts';
import { senderOfEntry, writtenSender } from '../../delivery/mail/letters.ts';
import { ALL_SENDERS, describePause, type MailPause, mailPauses } from '../../delivery/mail/pauses.ts';
import { queueTestMail } from '../../delivery/mail/queue.ts';
import { discard, type Entry, entryById, isErased, retry } from '../../delivery/outbox.ts';
import { asItStands, whyOvertaken } from '../../registry/mail/overtaken.ts';
import { noteShown } from '../../registry/mail/results.ts';
import type { ListedEntry } from '../../registry/reports/activity.ts';
import { fetchPage, type Listing } from '../../registry/reports/listing.ts';
import { userById } from '../../registry/users/user.ts';
import { checkEmail } from '../../registry/values.ts';
import { counted } from '../../text/words.ts';
import { redirectWith } from '../access/cookies.ts';
import { allow, seesCodes } from '../access/permissions.ts';
import { addActions } from '../actions.tsx';
import {
  type ConsoleContext,
  chosenScope,
  type Env,
  idIn,
  queryText,
  type Routes,
  requireVisible,
  scopeFor,
  windowOf,
} from '../context.ts';
import { sendList } from '../downloads.ts';
import { Filters, Input, PostButton, ProviderSelect, Select } from '../ui/forms.tsx';
import { Page } from '../ui/layout.tsx';
import { Anchor, Banner, Card, Empty, Facts, LinkButton, Time, UserLink } from '../ui/parts.tsx';
import { type Markup, show, useView } from '../ui/render.tsx';
import { ListCard } from '../ui/table.tsx';
import { DeliveryBadge, LastError, MAIL_STATUS_CHOICES, MAIL_TABS, MailTable, mailListing } from './table.tsx';

export const mailRoutes: Routes = new Hono<Env>()
  .get('/', allow('viewer'), showQueue)
  .get('/download', allow('viewer'), (c) => sendList(c, 'mail', queueIn(c)))
  .get('/:id{[0-9]+}', allow('viewer'), showMessage)
  .post('/retry', allow('support'), async (c) => {
    const { registry } = c.var;
    const count = await registry.db.write(() =>
      retry(registry.db, { kind: 'mail', provider: windowOf(c).provider }, registry.now()),
    );
    return redirectWith(c, '/admin/mail', `${counted(count, 'message')} will be tried now.`);
  })
  .post('/:id/retry', allow('support'), async (c) => {
    const { db, now } = c.var.registry;
    const { id } = mailIn(c);
    await db.write(() => retry(db, { kind: 'mail', id }, now()));
    return c.redirect(`/admin/mail/${id}`, 303);
  });

addActions<Entry>(
  mailRoutes,
  '/:id',
  {
    need: 'support',
    load: mailIn,
    scope: (c, mail) => scopeFor(c, mail.provider),
    home: (mail) => [mail.subject, `/admin/mail/${mail.id}`],
  },
  {
    discard: {
      ask: ({ recipient }) => ({
        title: 'Discard this message?',
        text: `It will never be sent to ${recipient}.`,
        button: 'Discard',
        isDestructive: true,
      }),
      run: ({ db }, { id }) => [
        discard(db, id) ? 'The message was discarded.' : 'The message has been delivered already.',
        '/admin/mail',
      ],
    },
  },
);

addActions(
  mailRoutes,
  '',
  { need: 'support', load: () => undefined, scope: chosenScope, home: () => ['Mail', '/admin/mail'] },
  {
    test: {
      ask: () => ({
        title: 'Send a test message',
        text: 'It goes through the queue like any other, and its page shows the step that fails.',
        button: 'Send',
        fields: [
          <ProviderSelect label="From provider" />,
          <Input name="address" label="To" inputmode="email" required autofocus />,
        ],
      }),
      run: (scope, _, c) => [
        'The test message was queued.',
        `/admin/mail/${queueTestMail(scope, checkEmail(c.var.form('address')))}`,
      ],
    },
  },
);

function mailIn(c: ConsoleContext): Entry {
  const entry = entryById(c.var.registry.db, idIn(c.req.param('id')));
  return asItStands(c.var.registry, requireVisible(c, entry?.kind === 'mail' ? entry : undefined));
}

const queueIn = (c: ConsoleContext): Listing<ListedEntry> =>
  mailListing(c, { ...windowOf(c), status: queryText(c, 'status') });

async function showQueue(c: ConsoleContext): Promise<Response> {
  const { db, config } = c.var.registry;
  const status = queryText(c, 'status');
  const mail = await fetchPage(db, queueIn(c), windowOf(c));
  const actions = [
    config.smtp && (
      <PostButton action={`/admin/mail/retry?provider=${encodeURIComponent(windowOf(c).provider ?? '')}`}>
        Retry all
      </PostButton>
    ),
    <LinkButton href="/admin/mail/test">Send a test message</LinkButton>,
  ];
  return show(
    c,
    <Page title="Mail" tabs={MAIL_TABS} actions={actions}>
      {!config.smtp && !config.isStaging && (
        <Banner tone="plain">
          No mail server is set up, so mail is held here, and its links work. It is sent once the settings have an{' '}
          <code>[smtp]</code> table.
        </Banner>
      )}
      {mailPauses(c.var.registry).map((pause) => (
        <PauseBanner pause={pause} />
      ))}
      <Filters button="Filter">
        <Select name="status" label="Status" value={status} choices={MAIL_STATUS_CHOICES} />
        <ProviderSelect all />
      </Filters>
      <ListCard page={mail} noun="message">
        <MailTable
          rows={mail.rows}
          sorted={queryText(c, 'sort')}
          empty={
            <Empty title="No mail here">
              <Anchor href="/admin/users/new">Create a user</Anchor> or{' '}
              <Anchor href="/admin/mail/test">send a test message</Anchor> to see some.
            </Empty>
          }
        />
      </ListCard>
    </Page>,
  );
}

/** The refusal of another provider's message is not for an admin who is confined to one. */
function PauseBanner({ pause }: { pause: MailPause }): Markup {
  const { provider } = useView().c.var.admin;
  if (provider !== null && provider !== pause.probe.provider) {
    const mail = pause.sender ? 'The mail of one sender' : 'All mail';
    return <Banner tone="warn">{mail} is paused, because the mail server refuses it.</Banner>;
  }
  return (
    <Banner tone="warn">
      {describePause(pause)} <LastError entry={pause.probe} />.
    </Banner>
  );
}

function pauseOver({ var: { registry } }: ConsoleContext, mail: Entry): MailPause | undefined {
  const senders = [ALL_SENDERS, senderOfEntry(registry.config, mail)];
  return mailPauses(registry).find(({ sender }) => senders.includes(sender));
}

/** Gives an attempt that is due a moment to end, so that the page shows its outcome. */
async function settledMail(c: ConsoleContext): Promise<Entry> {
  const { config, now } = c.var.registry;
  for (let waits = 0; ; waits++) {
    const mail = mailIn(c);
    const isDue = config.smtp && mail.status === 'queued' && mail.nextAttemptAt <= now() && !pauseOver(c, mail);
    if (!isDue || waits === 20) return mail;
    await sleep(100);
  }
}

async function showMessage(c: ConsoleContext): Promise<Response> {
  const { registry, admin } = c.var;
  const { db, config } = registry;
  const mail = await settledMail(c);
  // On a full disk, reading the mail matters more.
  if (seesCodes(admin)) await noteShown(registry, [mail]).catch(() => {});
  const [user, letter] = [userById(db, mail.userId), letterOf(registry, mail)];
  const isToBeSent = !isErased(mail) && !whyOvertaken(registry, mail);
  const pause = isToBeSent && mail.status === 'queued' ? pauseOver(c, mail) : undefined;
  const actions = !isErased(mail) && [
    isToBeSent && (mail.status === 'failed' || config.smtp) && (
      <PostButton action={`/admin/mail/${mail.id}/retry`}>Retry now</PostButton>
    ),
    <LinkButton href={`/admin/mail/${mail.id}/discard`}>Discard</LinkButton>,
  ];
  return show(
    c,
    <Page
      title={seesCodes(admin) ? mail.subject : mail.topic}
      parent={['Mail', '/admin/mail']}
      badges={<DeliveryBadge entry={mail} />}
      actions={actions}
    >
      {pause && <PauseBanner pause={pause} />}
      {mail.lastError && pause?.probe.lastError !== mail.lastError && (
        <Banner tone={!isToBeSent ? 'plain' : mail.status === 'failed' ? 'bad' : 'warn'}>
          <LastError entry={mail} />.{' '}
          {isToBeSent && mail.status === 'queued' && !pause && (
            <>
              The next try is at <Time at={mail.nextAttemptAt} /> UTC.
            </>
          )}
        </Banner>
      )}
      <Card padded>
        <Facts
          facts={[
            ['To', mail.recipient],
            ['From', writtenSender(letter.from)],
            ['Replies go to', letter.replyTo],
            ['User', user && <UserLink id={user.id} name={user.username} provider={user.provider} />],
            ['Template', mail.topic],
            ['Queued (UTC)', <Time at={mail.createdAt} />],
            ['Attempts', mail.attempts],
          ]}
        />
      </Card>
      <Card>
        {isErased(mail) ? (
          <Empty title="The text is gone">
            It was erased {mail.status === 'delivered' ? 'on delivery' : 'when it was skipped'}, since it may have held
            a code.
          </Empty>
        ) : seesCodes(admin) ? (
          <Letter text={letter.body} />
        ) : (
          <Empty title="The text is hidden">It may hold a code or a link, which a viewer does not see.</Empty>
        )}
      </Card>
    </Page>,
  );
}

function Letter({ text }: { text: string }): Markup {
  const parts = text.split(/(https?:\/\/[^\s<>"]+)/);
  return (
    <pre class="letter">
      {parts.map((part, index) =>
        index % 2 === 1 ? (
          <a href={part} rel="noreferrer">
            {part}
          </a>
        ) : (
          part
        ),
      )}
    </pre>
  );
}
