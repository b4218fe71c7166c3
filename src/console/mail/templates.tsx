import { Hono } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { textOf } from '../../delivery/mail/drafts.ts';
import { fieldNames, type Template } from '../../delivery/mail/render.ts';
import { withSamples } from '../../delivery/mail/samples.ts';
import {
  BUILT_IN_LANGUAGES,
  type EditableName,
  FOOTER,
  footerFor,
  ownTemplate,
  TEMPLATE_NAMES,
  templateFor,
} from '../../delivery/mail/templates.ts';
import {
  checkTemplate,
  knownFields,
  ownTemplates,
  resetTemplate,
  saveTemplate,
  unknownFieldWarnings,
} from '../../registry/mail/templates.ts';
import type { Scope } from '../../registry/scope.ts';
import { checkLanguage } from '../../registry/values.ts';
import { redirectWith } from '../access/cookies.ts';
import { allow } from '../access/permissions.ts';
import { addActions, simple } from '../actions.tsx';
import { type ConsoleContext, chosenScope, type Env, queryText, type Routes, visibleProviders } from '../context.ts';
import { Filters, Input, PostForm, ProviderSelect, TextArea } from '../ui/forms.tsx';
import { Page } from '../ui/layout.tsx';
import { Badge, Banner, Card, LinkButton } from '../ui/parts.tsx';
import { type Markup, show, showRefusal } from '../ui/render.tsx';
import { Table } from '../ui/table.tsx';
import { MAIL_TABS } from './table.tsx';

const PURPOSES: Record<EditableName, string> = {
  'web-activationlink': 'Activate an account',
  'web-newpassword': 'A temporary password',
  'web-welcome': 'Welcome an imported user',
  'web-emailchangedtonew': 'Confirm a new address',
  'web-emailchangedtoold': 'The address has changed',
  'web-delete-user': 'Confirm a deletion',
  'passwd-changed': 'The password has changed',
  'reg-activationlink': 'Activate a device',
  'web-licensechanged': 'A licence has changed',
  'web-licenseexpiring': 'A licence ends soon',
  'web-licenseexpired': 'A licence has expired',
  'web-newlicensepassword': "A licence's temporary password",
  'web-referral': 'Thanks for a referral',
  'support-notification': 'A support request',
  [FOOTER]: 'The footer of all mail',
};

const NAMES: EditableName[] = [...TEMPLATE_NAMES, FOOTER];

/** One template of one provider in one language. */
interface Slot {
  scope: Scope;
  name: EditableName;
  language: string;
}

function slotIn(c: ConsoleContext): Slot {
  const name = NAMES.find((known) => known === c.req.param('name'));
  if (!name) throw new HTTPException(404);
  const scope = chosenScope(c);
  return { scope, name, language: checkLanguage(queryText(c, 'language') || scope.provider.EMAIL_DEFAULT_LANG) };
}

const pathOf = ({ scope, name, language }: Slot, action = ''): string =>
  `/admin/mail/templates/${name}${action}?provider=${scope.provider.code}&language=${language}`;

export const templateRoutes: Routes = new Hono<Env>()
  .get('/', allow('owner'), (c) => show(c, listPage(c, chosenScope(c))))
  .get('/:name', allow('owner'), (c) => {
    const slot = slotIn(c);
    const { scope, name, language } = slot;
    const { db, provider } = scope;
    const inForce = name === FOOTER ? footerFor(db, provider, language) : templateFor(db, provider, name, language);
    return show(c, editorPage(slot, inForce));
  })
  .post('/:name', allow('owner'), async (c) => {
    const slot = slotIn(c);
    const { scope, name, language } = slot;
    const draft = { subject: c.var.form('subject'), body: c.var.form('body') };
    try {
      if (c.var.form('preview'))
        return await show(c, editorPage(slot, checkTemplate(name, draft)), 200, {
          tone: 'good',
          text: 'This is a preview. Nothing is saved yet.',
        });
      await scope.db.write(() => saveTemplate(scope, name, language, draft));
      return redirectWith(c, pathOf(slot), 'The template is saved.');
    } catch (error) {
      return showRefusal(c, error, editorPage(slot, draft));
    }
  });

addActions(
  templateRoutes,
  '/:name',
  { need: 'owner', load: slotIn, scope: (_, slot) => slot.scope, home: (slot) => [PURPOSES[slot.name], pathOf(slot)] },
  {
    reset: {
      ask: ({ scope, name, language }) => ({
        title: 'Reset the template?',
        text: `The version that ${scope.provider.code} has written for "${language}" is deleted, and the built-in one applies again${name === FOOTER ? ', unless it has a footer in another language' : ''}.`,
        button: 'Reset',
        isDestructive: true,
      }),
      run: simple((scope, { name, language }) => resetTemplate(scope, name, language), 'The template is reset.'),
    },
  },
);

function listPage(c: ConsoleContext, scope: Scope): Markup {
  const own = ownTemplates(scope);
  const versions = (name: EditableName): Markup => {
    const edited = own.filter((template) => template.name === name).map(({ language }) => language);
    return (
      <div class="actions">
        {[...new Set([...BUILT_IN_LANGUAGES, ...edited])].map((language) => (
          <LinkButton look="small" href={pathOf({ scope, name, language })}>
            {edited.includes(language) ? `${language} (edited)` : language}
          </LinkButton>
        ))}
      </div>
    );
  };
  return (
    <Page title="Mail" tabs={MAIL_TABS}>
      {visibleProviders(c).length > 1 && (
        <Filters button="Show">
          <ProviderSelect />
        </Filters>
      )}
      <Card>
        <Table
          rows={NAMES}
          columns={[
            {
              head: 'Template',
              cell: (name) => (
                <>
                  <a class="lead" href={pathOf({ scope, name, language: scope.provider.EMAIL_DEFAULT_LANG })}>
                    {PURPOSES[name]}
                  </a>
                  <small>{name}</small>
                </>
              ),
            },
            { head: 'Languages', cell: versions, look: 'end' },
          ]}
        />
      </Card>
    </Page>
  );
}

function editorPage(slot: Slot, template: Template): Markup {
  const { scope, name, language } = slot;
  const { code } = scope.provider;
  const isOwn = ownTemplate(scope.db, code, name, language) !== undefined;
  const isFooter = name === FOOTER;
  const given = isFooter
    ? { template: { subject: '', body: '[[FOOTER]]', language }, footer: template }
    : { template: { ...template, language } };
  const preview = textOf(scope, { provider: code, topic: name, code: null }, { language, ...withSamples() }, given);
  const hasOwnFooter = ownTemplates(scope).some((own) => own.name === FOOTER);
  const fields = knownFields(name).map((field) => `[[${field}]]`);
  const badges = [
    <Badge>{code}</Badge>,
    <Badge>{language}</Badge>,
    isOwn ? (
      <Badge tone="warn">Edited</Badge>
    ) : (
      <Badge>{isFooter && hasOwnFooter ? 'From another language' : 'Built in'}</Badge>
    ),
  ];
  return (
    <Page title={PURPOSES[name]} parent={['Templates', `/admin/mail/templates?provider=${code}`]} badges={badges}>
      {unknownFieldWarnings(name, template).map((warning) => (
        <Banner tone="warn">{warning}</Banner>
      ))}
      {!isFooter && hasOwnFooter && !fieldNames(template).includes('FOOTER') && (
        <Banner tone="plain">This mail goes without your footer. To get it, end the text with [[FOOTER]].</Banner>
      )}
      <div class="columns even">
        <Card title="Template" padded>
          <PostForm>
            {!isFooter && <Input name="subject" label="Subject" value={template.subject} required />}
            <TextArea
              name="body"
              label="Text"
              rows={16}
              value={template.body}
              hint={`Fields: ${fields.join(' ')}. Conditions: [[IF:NAME]], [[IFNOT:NAME]], [[ELSE:NAME]], [[ENDIF:NAME]].`}
            />
            <div class="actions">
              <button type="submit" class="primary">
                Save
              </button>
              <button type="submit" name="preview" value="true">
                Preview
              </button>
              {isOwn && (
                <LinkButton look="danger" href={pathOf(slot, '/reset')}>
                  Reset
                </LinkButton>
              )}
            </div>
          </PostForm>
        </Card>
        <div class="stack">
          <Card title="Preview, with sample values">
            <pre class="letter">
              {!isFooter && <strong>{`${preview.subject}\n\n`}</strong>}
              {preview.body}
            </pre>
          </Card>
          <Filters button="Open">
            <input type="hidden" name="provider" value={code} />
            <Input name="language" label="Another language" placeholder="de, fr, pt-BR" required />
          </Filters>
        </div>
      </div>
    </Page>
  );
}
