import { PROFILE, type Profile, type ProfileKey, profileOf } from '../../db/profile.ts';
import type { Reason } from '../../registry/refusal.ts';
import { text } from './basic.ts';
import { type Field, group, refine } from './field.ts';

const ERRORS_BY_KEY: Partial<Record<ProfileKey, Reason[]>> = {
  reference: ['referenceTaken'],
  authId: ['authIdTaken'],
  language: ['languageInvalid'],
};

/** One tag for each field. */
export const profile: Field<Profile> = refine(
  group(Object.fromEntries(PROFILE.map(({ key, tag, about }) => [tag, text(about, { errors: ERRORS_BY_KEY[key] })]))),
  [],
  (values) => profileOf(({ tag }) => values[tag] ?? ''),
);
