import { profileIn } from '../../db/profile.ts';
import type { MailFields } from './render.ts';

/** What previews and test mail show. None of them can be taken for a working code or password. */
export const SAMPLE_FIELDS: MailFields = {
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
  NEWS: 'Your licence has changed.',
  'LICENSE-KEY': 'DEMO-0000-0000-0000',
  'LICENSE-STATUS': 'enabled',
  'LICENSE-TYPE': 'yearly',
  PRODUCT: 'client',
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
