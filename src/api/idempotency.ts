// A call that is repeated with the same key gets the first reply again, and changes nothing.

import { hash } from 'node:crypto';
import type { Database } from '../db/database.ts';
import { storedReply, storeReply } from '../registry/history/stored-replies.ts';
import { lookUpLicense } from '../registry/licenses/find.ts';
import { licenseLock } from '../registry/licenses/holders.ts';
import { otherCodesOf } from '../registry/providers/former-codes.ts';
import { type Reason, Refusal } from '../registry/refusal.ts';
import type { Scope } from '../registry/scope.ts';
import { hashPassword, matchesHash } from '../registry/secrets/hashing.ts';
import { attempt, type Lock, lockOf } from '../registry/secrets/lockout.ts';
import { checkLine } from '../registry/values.ts';
import type { Element } from '../xml/parse.ts';
import type { Content } from '../xml/write.ts';
import type { Tag } from './fields/field.ts';
import { optionalLicenseNames } from './fields/license.ts';
import { LOOKS_LIKE_PASSWORD, type Tags } from './tags.ts';

export const IDEMPOTENCY_TAG: Tag = {
  name: 'idempotencykey',
  about: 'A value of your own for this one change. A repeat with the same key gets the first reply again.',
};

/** Stores the reply, and returns it. It must be called in the transaction of the change. */
export type Remember = (reply: Content) => Content;

interface Hashes {
  /** The provider's code that went into `keyHash`. */
  code: string;
  keyHash: string;
  /** Of all tags. */
  digest: string;
  /** For a call with a password, of the rest. */
  otherTags: string;
}

/** The command has counted these itself, or has not looked at the password. */
const NO_WRONG_TRY: Reason[] = ['wrongPassword', 'wrongTemporaryPassword', 'unavailable'];

/** Running it again might sell a licence twice, and its reply is not this provider's to see. */
const HALF_RENAMED =
  'this very call was made under another provider code; try again when the change of code is finished';

/** For each key in use, the end of its latest call. */
const inProgress = new WeakMap<Database, Map<string, Promise<unknown>>>();

/** `takesPassword` says that one of the command's own tags is a user's or a licence's password. */
export function runOnce(
  tags: Tags,
  scope: Scope,
  takesPassword: boolean,
  execute: (remember?: Remember) => Promise<Content>,
): Promise<Content> {
  const { db, provider } = scope;
  const key = checkLine('<idempotencykey>', tags.text(IDEMPOTENCY_TAG.name));
  if (!key && !(provider.CHANGEID_IS_IDEMPOTENCY_KEY && tags.text('changeid'))) return execute();

  const compared = tags.elements.filter(({ name }) => name !== 'requesttime');
  const hasPassword = compared.some(holdsPassword);
  const present = hashesOf(provider.code, key, compared);
  const { keyHash } = present;

  async function runAsNew(): Promise<Content> {
    // A quick hash would let anyone with the database try passwords against it.
    const fingerprint = hasPassword ? `${await hashPassword(present.digest)} ${present.otherTags}` : present.digest;
    return execute((reply) => {
      storeReply(scope, keyHash, { fingerprint, reply: JSON.stringify(reply) });
      return reply;
    });
  }

  async function runAsDifferent(): Promise<Content> {
    if (key) throw new Refusal('invalidRequest', '<idempotencykey> was used for a call with other tags');
    return runAsNew();
  }

  return inTurn(db, keyHash, async () => {
    const others = otherCodesOf(scope).map((code) => hashesOf(code, key, namingIt(scope, code, compared)));
    const earlier = [present, ...others].flatMap((hashes) => {
      const stored = storedReply(scope, hashes.code, hashes.keyHash);
      return stored ? { ...hashes, ...stored, isOwn: stored.provider === provider.code } : [];
    });
    // What 1.1.0 stored of a call with a password has only the first part.
    const alike = earlier.filter(({ fingerprint, digest, otherTags }) =>
      hasPassword ? (fingerprint.split(' ')[1] ?? otherTags) === otherTags : fingerprint === digest,
    );
    const stored = alike.find(({ isOwn }) => isOwn);
    if (!stored && alike.length > 0) throw new Refusal('unavailable', HALF_RENAMED);
    if (!stored) return earlier.some(({ isOwn }) => isOwn) ? runAsDifferent() : runAsNew();
    if (!hasPassword) return JSON.parse(stored.reply);
    const [slowHash = ''] = stored.fingerprint.split(' ');

    // The answer tells whether the password is the first call's, so this is a try like any other.
    const noteTry = async (isRight: boolean): Promise<unknown> =>
      takesPassword && attempt(scope, lockFor(scope, tags, stored.userId, keyHash), 'invalidRequest', () => isRight);
    if (await matchesHash(stored.digest, slowHash)) return noteTry(true).then(() => JSON.parse(stored.reply));
    return runAsDifferent().catch(async (error) => {
      if (error instanceof Refusal) await noteTry(NO_WRONG_TRY.includes(error.reason));
      throw error;
    });
  });
}

function hashesOf(code: string, key: string, elements: readonly Element[]): Hashes {
  const withoutPasswords = elements.filter((element) => !holdsPassword(element));
  return {
    code,
    // Shops put one change id on several calls. So without an idempotency key, the whole call serves as the key.
    keyHash: digestOf([code, key || canonical(withoutPasswords)]),
    digest: digestOf(canonical(elements)),
    otherTags: withoutPasswords.length < elements.length ? digestOf(canonical(withoutPasswords)) : '',
  };
}

/** The call as it would have been made while the provider had that code. */
function namingIt({ provider }: Scope, code: string, elements: readonly Element[]): Element[] {
  const spellings = new Map([
    [provider.code.toLowerCase(), code.toLowerCase()],
    [provider.code, code],
  ]);
  return elements.map((it) => (it.name === 'distributor' ? { ...it, text: spellings.get(it.text) ?? it.text } : it));
}

/** That of the first call's user, or of its licence. Once the user is removed, the key has a count of its own. */
function lockFor(scope: Scope, tags: Tags, userId: number | null, keyHash: string): Lock {
  if (userId !== null) return lockOf(scope, 'user', userId);
  const license = lookUpLicense(scope, optionalLicenseNames.read(tags, scope, ''));
  return license?.provider === scope.provider.code ? licenseLock(scope, license) : lockOf(scope, 'key', keyHash);
}

/** Calls with one key run one after the other, so that each finds the reply of the one before. */
function inTurn(db: Database, keyHash: string, work: () => Promise<Content>): Promise<Content> {
  const calls = inProgress.get(db) ?? new Map<string, Promise<unknown>>();
  inProgress.set(db, calls);
  const call = (calls.get(keyHash) ?? Promise.resolve()).then(work, work);
  calls.set(keyHash, call);
  return call.finally(() => calls.get(keyHash) === call && calls.delete(keyHash));
}

function holdsPassword({ name, children }: Element): boolean {
  return LOOKS_LIKE_PASSWORD.test(name) || children.some(holdsPassword);
}

/** The same for any order and layout of the tags. */
function canonical(elements: readonly Element[]): unknown[] {
  return elements
    .toSorted((a, b) => (a.name < b.name ? -1 : Number(a.name > b.name)))
    .map(({ name, text, children }) => [name, children.length > 0 ? canonical(children) : text]);
}

function digestOf(value: unknown): string {
  return hash('sha256', JSON.stringify(value), 'base64url');
}
