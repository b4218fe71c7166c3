import { expect, test } from 'vitest';
import { english, englishFooter } from '../../src/delivery/mail/english.ts';
import { german, germanFooter } from '../../src/delivery/mail/german.ts';
import { fieldNames, render, unbalancedCondition } from '../../src/delivery/mail/render.ts';
import { testServer } from '../support/server.ts';

test.each([
  ['[[A]] and [[a]][[MISSING]]', { A: 'x' }, 'x and x'],
  ['[[IF:A]]yes[[ELSE:A]]no[[ENDIF:A]]', { A: 'x' }, 'yes'],
  ['[[IF:A]]yes[[ELSE:A]]no[[ENDIF:A]]', { A: '' }, 'no'],
  ['[[IFNOT:A]]1[[IF:B]]2[[ELSE:B]]3[[ENDIF:B]][[ENDIF:A]]', { B: 'x' }, '12'],
  ['[[IFNOT:A]]1[[IF:B]]2[[ELSE:B]]3[[ENDIF:B]][[ENDIF:A]]', { A: 'x' }, ''],
  ['a\n[[IF:A]]\nb\n[[ENDIF:A]]\nc', {}, 'a\nc'],
  ['a\n[[IF:A]]\nb\n[[ENDIF:A]]\nc', { A: 'x' }, 'a\nb\nc'],
  ['[[A]]', { A: '[[B]] $& [[IF:C]]', B: 'secret' }, '[[B]] $& [[IF:C]]'],
])('%j with %j', (body, fields, expected) => {
  expect(render({ subject: '', body }, fields).body).toBe(expected);
});

test('a value cannot break the subject into a second header', () => {
  expect(render({ subject: 'Hi [[A]]', body: '' }, { A: 'x\r\nBcc: y' }).subject).toBe('Hi x Bcc: y');
});

test.each(Object.keys(english))('%s has the same fields in both languages, and its conditions pair up', (name) => {
  expect(fieldNames(german[name]).sort()).toEqual(fieldNames(english[name]).sort());
  for (const { subject, body } of [english[name], german[name]])
    expect(unbalancedCondition(subject + body)).toBeUndefined();
});

test('no built-in sentence ends with the name, which may end with a full stop of its own', () => {
  expect(JSON.stringify([english, german, englishFooter, germanFooter])).not.toMatch(
    /\[\[PROVIDER\]\](\[\[ENDIF:[\w-]+\]\])*\./,
  );
});

test("mail is in the user's language, else the provider's, and a provider's own template comes first", async () => {
  const server = await testServer({ providers: { ACME: { EMAIL_DEFAULT_LANG: 'de' } } });
  const own = { provider: 'TDRS', name: 'web-activationlink', language: 'fr', subject: 'Bonjour', body: '[[CODE]]' };
  await server.db.write(() => server.db.insert('templates', own));
  await server.register('a', { language: 'de-AT' });
  await server.register('b', { language: 'it' });
  await server.register('c', { language: 'fr-CA' });
  await server.acme.register('d', { language: 'fr' });
  expect(server.mail().map(({ subject }) => subject.split(' ')[0])).toEqual([
    'Aktivieren',
    'Activate',
    'Bonjour',
    'Aktivieren',
  ]);
});
