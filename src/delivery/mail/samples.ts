import { profileIn } from '../../db/profile.ts';
import type { Draft } from './drafts.ts';
import type { MailFields } from './render.ts';

/** None of them can be taken for a working code or password. */
const FIELDS: MailFields = {
  USERNAME: 'sample-user',
  'GREETING-NAME': 'sample-user',
  EMAIL: 'user@example.com',
  ...Object.fromEntries(profileIn('mail').map(({ tag }) => [tag.toUpperCase(), `Sample ${tag}`])),
  REFERENCE: 'sample-reference',
  'NEW-EMAIL': 'new@example.com',
  CODE: '(sample code)',
  LINK: 'https://example.com/sample-link',
  PASSWORD: '(sample password)',
  'INVITED-USER': 'sample-friend',
  'LICENSE-KEY': 'DEMO-0000-0000-0000',
  FEATURES: 'WebDAVs, Professional',
  LIMIT: '10',
  'VALID-UNTIL': '2030-12-31',
  CONTRACT: 'sample-contract',
  'DEVICE-NAME': 'Sample laptop',
  OS: 'Linux',
  VERSION: '1.0',
  USB: 'no',
  'REGISTRATION-EMAIL': 'user@example.com',
  'CONTACT-PERSON': 'Sample contact',
  'CONTACT-EMAIL': 'contact@example.com',
  'CONTACT-TEL': '+00 000 000000',
  DESCRIPTION: 'A sample description.',
};

const PHRASES = {
  NEWS: 'has changed',
  'LICENSE-STATUS': 'enabled',
  'LICENSE-TYPE': 'yearly',
  PRODUCT: 'client',
} as const;

/** What previews and test mail show, where no value is given. */
export function withSamples(given: MailFields = {}): Pick<Draft, 'fields' | 'phrases'> {
  const phrases = Object.entries(PHRASES).filter(([field]) => !Object.hasOwn(given, field));
  return { fields: { ...FIELDS, ...given }, phrases: Object.fromEntries(phrases) };
}
