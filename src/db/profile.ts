// The fields of a user's profile. The API, the console, the files, the search, the history and the erasure all follow
// from this list. docs/architecture.md says how to add one.
import { columnName } from './sql.ts';

/**
 * The console, the history and the exports show every field. These places show only the fields that name them:
 * - `replies`: `<userdata>`, and the console's list of users as CSV
 * - `other providers`: also when another provider finds the user; such a field must say nothing about the person
 * - `mail`: templates, as `[[TAG]]`
 * - `search`: the console's search finds any part of it
 */
type Place = 'replies' | 'other providers' | 'mail' | 'search';

interface Declaration {
  /** In the console. */
  label: string;
  hint?: string;
  /** In the API's reference. */
  about: string;
  /** The CSV column, then the headings that an import takes for it, written as in transfer/csv/columns.ts. */
  csv: readonly [column: string, ...headings: string[]];
  shownIn: readonly Place[];
  /** Calls name a user by it, so the erasure looks for it in logged calls. Its look-up and its check are written by hand. */
  namesUser?: boolean;
}

const DECLARED = {
  reference: {
    label: 'Reference',
    hint: 'Their id in your own system.',
    about: "The user's reference in your system.",
    csv: ['ExtReference', 'extreference reference', 'referenz'],
    shownIn: ['replies', 'mail', 'search'],
    namesUser: true,
  },
  authId: {
    label: 'Auth ID',
    hint: 'Their id in your authentication service.',
    about: "The user's id in your authentication service.",
    csv: ['AuthID', 'authid'],
    shownIn: [],
    namesUser: true,
  },
  department: {
    label: 'Department',
    about: 'Free text.',
    csv: ['Department', 'department', 'abteilung', 'departmentnumber'],
    shownIn: ['replies', 'mail', 'search'],
  },
  language: {
    label: 'Language',
    hint: 'Such as en, de or pt-BR.',
    about: "The language of the user's mail; `EMAIL_DEFAULT_LANG` unless given. A code such as `en`, `de` or `pt-BR`.",
    csv: ['Language', 'language', 'sprache preferredlanguage bevorzugtesprache', 'lang'],
    shownIn: ['replies', 'other providers'],
  },
} as const satisfies Record<string, Declaration>;

export type ProfileKey = keyof typeof DECLARED;
export type Profile = Record<ProfileKey, string>;
export type ProfileColumn = (typeof DECLARED)[ProfileKey]['csv'][0];

export interface ProfileField extends Declaration {
  /** As in `User`. */
  key: ProfileKey;
  /** As in the API, a form, the history and an event. */
  tag: Lowercase<ProfileKey>;
  /** As in the table `users`. */
  column: string;
  csv: readonly [ProfileColumn, ...string[]];
}

export const PROFILE = Object.entries(DECLARED).map(([key, declared]) => ({
  ...declared,
  key,
  tag: key.toLowerCase(),
  column: columnName(key),
})) as ProfileField[];

export const NAMING_FIELDS: ProfileField[] = PROFILE.filter(({ namesUser }) => namesUser);

export function profileIn(place: Place): ProfileField[] {
  return PROFILE.filter(({ shownIn }) => shownIn.includes(place));
}

export function profileOf(read: (field: ProfileField) => string): Profile {
  return Object.fromEntries(PROFILE.map((field) => [field.key, read(field)])) as Profile;
}
