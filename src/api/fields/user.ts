import { Refusal } from '../../registry/refusal.ts';
import { findUser, type UserNames } from '../../registry/users/find.ts';
import { requireActivated, requireActive, type User } from '../../registry/users/user.ts';
import { checkLength, LIMITS } from '../../registry/values.ts';
import type { Tags } from '../tags.ts';
import { readId, text } from './basic.ts';
import { type Field, refine, type Tag } from './field.ts';

export const userId: Field<number | undefined> = refine(
  text('The id of one of your own users. It counts only if no other tag names the user.', { form: 'number' }),
  [],
  (value, _, name) => (value ? readId(name, value) : undefined),
);

const USER_TAGS: Tag[] = [
  { name: 'username', about: "The user's name.", example: 'alice' },
  { name: 'useroremail', about: "The user's name or address." },
  { name: 'reference', about: "The user's reference in your system." },
  { name: 'authid', about: "The user's id in your authentication service." },
  ...userId.tags('userid'),
];

export const OTHER_USER_TAGS: string[] = USER_TAGS.slice(1).map(({ name }) => name);

function nameIn(tags: Tags, tag: string, limit: number): string {
  const name = tags.text(tag);
  return name && checkLength(`<${tag}>`, name, name.includes('@') ? Math.max(limit, LIMITS.email) : limit);
}

export const optionalUserNames: Field<UserNames | undefined> = {
  tags: () => USER_TAGS,
  errors: [],
  read: (tags, scope) => {
    const username = nameIn(tags, 'username', LIMITS.name);
    const userOrEmail = nameIn(tags, 'useroremail', LIMITS.name);
    const reference = nameIn(tags, 'reference', LIMITS.name);
    const authId = nameIn(tags, 'authid', LIMITS.line);
    if (username || userOrEmail || reference || authId) return { username, userOrEmail, reference, authId };
    const id = userId.read(tags, scope, 'userid');
    return id === undefined ? undefined : { id };
  },
};

export const userNames: Field<UserNames> = {
  ...refine(optionalUserNames, [], (names) => {
    if (names) return names;
    throw new Refusal(
      'invalidRequest',
      'name the user with <username>, <useroremail>, <reference>, <authid> or <userid>',
    );
  }),
  tags: () => USER_TAGS.map((tag) => ({ ...tag, required: tag.name === 'username' })),
};

/** One of the acting provider's users, whatever their status. */
export const anyUser: Field<User> = refine(userNames, ['userUnknown', 'redirect'], (names, scope) =>
  findUser(scope, names),
);

export const activatedUser: Field<User> = refine(anyUser, ['notActivated'], requireActivated);

export const activeUser: Field<User> = refine(anyUser, ['inDeletion', 'disabled', 'notActivated'], requireActive);

/** The same field, but undefined when no tag names a user. */
export function optional(user: Field<User>): Field<User | undefined> {
  return {
    ...optionalUserNames,
    errors: user.errors,
    read: (tags, scope, key) => optionalUserNames.read(tags, scope, key) && user.read(tags, scope, key),
  };
}
