import { Hono } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { COMMANDS, TOPICS } from '../../api/catalog.ts';
import type { Command } from '../../api/command.ts';
import { errorsOf } from '../../api/errors.ts';
import type { Tag } from '../../api/fields/field.ts';
import { OTHER_USER_TAGS } from '../../api/fields/user.ts';
import { API_PATH } from '../../client/client.ts';
import { publicUrl } from '../../config/config.ts';
import { sentence } from '../../text/words.ts';
import { allow } from '../access/permissions.ts';
import type { ConsoleContext, Env, Routes } from '../context.ts';
import { MailTable } from '../mail/table.tsx';
import { Checkbox, Input, PostForm, ProviderSelect, TextArea } from '../ui/forms.tsx';
import { Page } from '../ui/layout.tsx';
import { Badge, Banner, Card, CodeBlock, Prose } from '../ui/parts.tsx';
import { type Markup, show, showRefusal } from '../ui/render.tsx';
import { Table } from '../ui/table.tsx';
import { API_TABS } from './parts.tsx';
import { fieldOf, mayCall, type Trial, tryCommand } from './trial.ts';

/** Commands that take something away. Their forms ask first. */
const DESTRUCTIVE = /^(remove|delete|wipe|reset|cancel|downgrade|confirmuserdelete)/;

export const explorerRoutes: Routes = new Hono<Env>()
  .get('/', allow('owner'), (c) => show(c, catalogPage(c)))
  .get('/:command', allow('owner'), (c) => show(c, commandPage(c, commandIn(c))))
  .post('/:command', allow('owner'), (c) => {
    const command = commandIn(c);
    // Lets the browser come back to the result without repeating the call.
    c.header('Cache-Control', 'private, no-cache');
    return tryCommand(c, command).then(
      (trial) => show(c, commandPage(c, command, trial)),
      (error) => showRefusal(c, error, commandPage(c, command)),
    );
  });

function commandIn(c: ConsoleContext): Command {
  const command = COMMANDS.get(c.req.param('command') ?? '');
  if (!command || !mayCall(c, command)) throw new HTTPException(404);
  return command;
}

function catalogPage(c: ConsoleContext): Markup {
  return (
    <Page title="API" tabs={API_TABS}>
      <p class="muted">
        Clients post to <code>{publicUrl(c.var.registry.config) + API_PATH}</code>. Choose a command to try it.
      </p>
      <div class="topics">
        {Object.entries(TOPICS).map(([topic, commands]) => (
          <Card title={topic}>
            <ul class="commands">
              {commands
                .filter((command) => mayCall(c, command))
                .map(({ name, summary }) => (
                  <li>
                    <a class="key" href={`/admin/api/${name}`}>
                      {name}
                    </a>
                    <small>
                      <Prose text={summary} />
                    </small>
                  </li>
                ))}
            </ul>
          </Card>
        ))}
      </div>
    </Page>
  );
}

function commandPage(c: ConsoleContext, command: Command, trial?: Trial): Markup {
  const { name, summary, extension, tags } = command;
  const namesUser = tags.some((tag) => tag.name === 'useroremail');
  const folded = tags.filter((tag) => namesUser && OTHER_USER_TAGS.includes(tag.name));
  return (
    <Page title={name} parent={['API', '/admin/api']} badges={extension && <Badge>Extension</Badge>}>
      <p class="muted">
        <Prose text={summary} />
      </p>
      <div class="columns even">
        <Card title="Tags" padded>
          <PostForm action={`/admin/api/${name}#result`}>
            <ProviderSelect label="Call as" />
            {tags
              .filter((tag) => !folded.includes(tag))
              .map((tag) => (
                <TagField tag={tag} />
              ))}
            {namesUser && (
              <details open={folded.some((tag) => c.var.form?.(fieldOf(tag.name)))}>
                <summary>Other ways to name the user</summary>
                <div class="stack">
                  {folded.map((tag) => (
                    <TagField tag={tag} />
                  ))}
                </div>
              </details>
            )}
            {DESTRUCTIVE.test(name) && <Checkbox name="sure" label="I know that this may be final" required />}
            <div class="actions">
              <button type="submit" class="primary">
                Send
              </button>
              <span class="hint">This is a real call, on your real data.</span>
            </div>
          </PostForm>
        </Card>
        <div class="stack" id="result">
          {trial ? <Result trial={trial} /> : <Errors command={command} />}
        </div>
      </div>
    </Page>
  );
}

function TagField({ tag }: { tag: Tag }): Markup {
  const props = {
    name: fieldOf(tag.name),
    label: (
      <>
        {tag.name}
        {tag.required && <span class="muted"> (needed)</span>}
      </>
    ),
    hint: <Prose text={tag.about} />,
  };
  if (tag.form === 'boolean') return <Checkbox {...props} />;
  if (tag.form === 'document') return <TextArea {...props} rows={4} />;
  if (tag.form === 'group') return <TextArea {...props} rows={4} hint="One name=value on each line." />;
  return <Input {...props} placeholder={tag.example} />;
}

function Result({ trial: { answer, request, curl, mail, provider } }: { trial: Trial }): Markup {
  return (
    <>
      {answer.code === 0 ? (
        <Banner tone="good">The call succeeded.</Banner>
      ) : (
        <Banner tone="bad">
          Refused with {answer.code}. {sentence(answer.reason)}
        </Banner>
      )}
      <CodeBlock title="Reply">{answer.xml}</CodeBlock>
      {mail.length > 0 && (
        <Card title="Mail it caused">
          <MailTable rows={mail} />
        </Card>
      )}
      <CodeBlock title="Request">{request}</CodeBlock>
      <CodeBlock title="The same call with curl">{curl}</CodeBlock>
      <p class="hint">
        Run it from an address in the <code>API_IP_ACCESS</code> of {provider}.
      </p>
    </>
  );
}

function Errors({ command }: { command: Command }): Markup {
  return (
    <Card title="Its errors">
      <Table
        rows={errorsOf(command.errors)}
        columns={[
          { head: 'Code', cell: ([code]) => code, look: 'fit' },
          { head: 'Message', cell: ([, message]) => message },
        ]}
      />
    </Card>
  );
}
