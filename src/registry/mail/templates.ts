import { profileIn } from '../../db/profile.ts';
import { PROVIDER_FIELDS } from '../../delivery/mail/drafts.ts';
import { english } from '../../delivery/mail/english.ts';
import { fieldNames, type Template, unbalancedCondition } from '../../delivery/mail/render.ts';
import { type EditableName, FOOTER, LICENSE_TEMPLATES } from '../../delivery/mail/templates.ts';
import { alternatives, nearest } from '../../text/words.ts';
import { record } from '../history/record.ts';
import { Refusal } from '../refusal.ts';
import type { Scope } from '../scope.ts';
import { checkLength, checkLine } from '../values.ts';

/** Mail that is sent for one of these is useless without it. */
const ESSENTIAL_FIELDS = ['CODE', 'LINK', 'PASSWORD'];

export function checkTemplate(name: EditableName, written: Template): Template {
  const template = {
    subject: name === FOOTER ? '' : checkLine('the subject', written.subject),
    body: checkLength('the text', written.body, 20_000),
  };
  const essential = (name === FOOTER ? [] : fieldNames(english[name])).filter((field) =>
    ESSENTIAL_FIELDS.includes(field),
  );
  const lacksEssential =
    essential.length > 0 && !essential.some((field) => template.body.toUpperCase().includes(`[[${field}]]`));
  const problem =
    (template.subject === '' && name !== FOOTER && 'the subject is empty') ||
    (template.body.trim() === '' && 'the text is empty') ||
    unbalancedCondition(template.subject) ||
    unbalancedCondition(template.body) ||
    (lacksEssential && `the text needs ${alternatives(essential.map((field) => `[[${field}]]`))}`);
  if (problem) throw new Refusal('invalidRequest', problem);
  return template;
}

const COMMON_FIELDS = [...PROVIDER_FIELDS, 'USERNAME', 'GREETING-NAME'];
const USER_FIELDS = ['EMAIL', ...profileIn('mail').map(({ tag }) => tag.toUpperCase())];

/** Those that tdrs fills in when it sends this template. */
export function knownFields(name: EditableName): string[] {
  if (name === FOOTER) return PROVIDER_FIELDS;
  const licenseFields = fieldNames(english['web-licensechanged']).filter((field) => field !== 'NEWS');
  const ofKind = LICENSE_TEMPLATES.includes(name) ? licenseFields : USER_FIELDS;
  return [...new Set([...fieldNames(english[name]), ...COMMON_FIELDS, ...ofKind])];
}

/** Only a warning, because `sendtemplatemail` can pass any field. */
export function unknownFieldWarnings(name: EditableName, template: Template): string[] {
  const known = knownFields(name);
  return fieldNames(template)
    .filter((field) => !known.includes(field))
    .slice(0, 10)
    .map((field) => field.slice(0, 40))
    .map(
      (field) =>
        `[[${field}]] is not a field of this mail, and stays empty. Did you mean [[${nearest(field, known)}]]?`,
    );
}

export function saveTemplate(scope: Scope, name: EditableName, language: string, written: Template): void {
  const { subject, body } = checkTemplate(name, written);
  scope.db.run('REPLACE INTO templates VALUES (?, ?, ?, ?, ?)', scope.provider.code, name, language, subject, body);
  record(scope, 'template.changed', { details: { template: name, language } });
}

export function resetTemplate(scope: Scope, name: EditableName, language: string): void {
  const sql = 'DELETE FROM templates WHERE provider = ? AND name = ? AND language = ?';
  if (scope.db.run(sql, scope.provider.code, name, language))
    record(scope, 'template.reset', { details: { template: name, language } });
}

export function ownTemplates({ db, provider }: Scope): { name: string; language: string }[] {
  return db.all('SELECT name, language FROM templates WHERE provider = ?', provider.code);
}
