// What one row of the licence file means, under the registry's own rules.

import { hash } from 'node:crypto';
import { addImportedLicense, UNSTATED_TERMS, updateImportedLicense } from '../../registry/licenses/imported.ts';
import {
  canBeDefault,
  isInForce,
  isSharedDefault,
  type License,
  licenseById,
  licenseByKey,
  ownDefault,
} from '../../registry/licenses/license.ts';
import type { Terms } from '../../registry/licenses/records.ts';
import { isHeld, seatOn } from '../../registry/licenses/seats.ts';
import { otherCodesOf } from '../../registry/providers/former-codes.ts';
import type { Scope } from '../../registry/scope.ts';
import { userByLogin } from '../../registry/users/find.ts';
import { type User, userById } from '../../registry/users/user.ts';
import { checkLine, LIMITS } from '../../registry/values.ts';
import { fold, invisibleCharacterIn, tidyPasted } from '../../text/fold.ts';
import { counted, splitList } from '../../text/words.ts';
import type { LicenseColumn } from './columns.ts';
import { judgeTerms } from './license-terms.ts';
import { Defaults, type Loss, lossesOfTerms, lossOfDefault, lossRefused } from './losses.ts';
import type { Cells, Row } from './table.ts';
import { readYesOrNo, refuse, SHORTENED_NUMBER } from './values.ts';
import { type Accepted, type Claim, type Importer, type RowContext, Verdict } from './verdict.ts';

interface Plan {
  terms: Partial<Terms>;
  ownerId?: number;
  isDefault?: boolean;
  seatIds: number[];
  digest?: string;
}

/** One row on its way through the judging. */
interface Case {
  context: RowContext;
  cells: Cells<LicenseColumn>;
  verdict: Verdict<Plan>;
  license: License | undefined;
  /** The folded names in MovedUsers. */
  moved: Set<string>;
  after: Required<Pick<Terms, keyof typeof UNSTATED_TERMS>>;
}

/** Never change this list. Stored digests are made of it, and with another an old file would come in a second time. */
const DIGESTED =
  `Key Owner Product Type Features Limit ValidUntil Status Reference Contract Email Language Default Seats
  Created`.split(/\s+/) as LicenseColumn[];

const IMPORTED_FOR = 'SELECT id, provider FROM licenses WHERE import_digest = ?';

const UNUSED =
  "the owner's devices will not use this paid licence. Before the import, set Default to true, or fill in Seats. After it, give the seats in the console.";

const SAME_AS_EARLIER = 'the row has no key, and says the same as one that was imported before';

const claimOf = ({ Key }: Cells<LicenseColumn>): Claim => ['Key', Key.toUpperCase(), true];

export function licenseImporter(): Importer<LicenseColumn, Plan> {
  const defaults = new Defaults();
  return {
    judge: (context, row) => judge(context, row, defaults),
    claimOf,
    review: (context, isBad) => defaults.review(context, isBad),
    apply,
  };
}

function apply(
  { scope, overwrite }: RowContext,
  { id, plan, remarks, changing }: Accepted<Plan> & { plan: Plan },
): number {
  const { db, provider } = scope;
  const { terms, ownerId, isDefault, seatIds, digest } = plan;
  const userOf = (id: number): User => userById(db, id) ?? refuse('one of its users has been removed');
  const imported = { terms, isDefault, owner: ownerId ? userOf(ownerId) : undefined, seats: seatIds.map(userOf) };
  const stored = id ? licenseById(db, id) : undefined;
  // The owner may have bought another default since the row was judged.
  if (isDefault && ownerId && changing.includes('Default') && !overwrite) {
    const next = { ...UNSTATED_TERMS, ...stored, ...terms };
    const loss = lossOfDefault(ownDefault(db, { id: ownerId }), next, scope.now());
    if (loss) refuse(lossRefused(loss));
  }
  if (stored) {
    updateImportedLicense(scope, stored, imported);
    return stored.id;
  }
  const isThere = digest ? db.all<License>(IMPORTED_FOR, digest).some(isOwn(scope)) : licenseByKey(db, `${terms.key}`);
  if (isThere) refuse('the licence has been imported meanwhile');
  const license = addImportedLicense(scope, imported, digest);
  const isIdle = ownerId && !license.isDefault && seatIds.length === 0 && !isSharedDefault(provider, license);
  const isWorthUsing = license.isPaid && license.features & ~provider.DEFAULT_FREE_FEATURE;
  if (isIdle && isWorthUsing && canBeDefault(license) && isInForce(license, scope.now())) remarks.push(UNUSED);
  return license.id;
}

const isOwn =
  ({ provider }: Scope) =>
  (row: { provider: string }): boolean =>
    row.provider === provider.code;

/** Another provider's user may be named where a move has left them already, or where the file says that they have moved. */
function userInCell({ context, moved }: Case, name: string, isThere: (user: User) => boolean): User {
  const { scope, named, anyProvider } = context;
  const user = userByLogin(scope, name, { acceptsEmail: true });
  const isKnown = user && (isOwn(scope)(user) || isThere(user));
  if (!user || !(isKnown || (anyProvider && [name, user.username].some((it) => moved.has(fold(it)))))) {
    const whom = `${name.slice(0, 100)}${invisibleCharacterIn(name)}`;
    const remedy =
      user && anyProvider
        ? `if ${user.provider}'s user of that name is meant, name them in the column MovedUsers too`
        : 'import the users first';
    return refuse(`${scope.provider.code} has no user ${whom}; ${remedy}`);
  }
  named.add(user.id);
  return user;
}

function existingLicense({ db, provider }: Scope, key: string): License | undefined {
  if (!/^[ -~]+$/.test(checkLine('the key', key, LIMITS.name)))
    refuse(`a key may hold only ASCII characters${invisibleCharacterIn(key)}`);
  if (SHORTENED_NUMBER.test(key)) refuse('a spreadsheet has shortened this key; format the column as text');
  if (/^((grand |sub)?totals?|sum|summe|gesamt\w*)\b\W*$|^\W+$/i.test(key))
    refuse('this is not a key; remove the row with the totals, and anything else below the table');
  const license = licenseByKey(db, key);
  return license && license.provider !== provider.code ? refuse("that key is another provider's") : license;
}

/**
 * A row without a key is known again by what it says, and by how many rows before it said the same. The first digest
 * is for the provider's present code, and the others for those that it may have had.
 */
function digestsOf({ scope, occurrenceOf }: RowContext, { cells, marks }: Row<LicenseColumn>): string[] {
  const said = DIGESTED.map((column) => (marks?.[column] ?? cells[column]).toLowerCase());
  const occurrence = occurrenceOf(hash('sha256', JSON.stringify([scope.provider.code, said])));
  return [scope.provider.code, ...otherCodesOf(scope)].map((code) =>
    hash('sha256', `${occurrence} ${JSON.stringify([code, said])}`, 'base64url'),
  );
}

function judge(context: RowContext, row: Row<LicenseColumn>, defaults: Defaults): Verdict<Plan> {
  const [{ scope }, { cells, marks }] = [context, row];
  const verdict = Object.assign(new Verdict<Plan>(), { label: cells.Key, detail: cells.Owner });
  const digests = cells.Key ? [] : digestsOf(context, row);
  const made = digests.flatMap((digest) => scope.db.all<Pick<License, 'id' | 'provider'>>(IMPORTED_FOR, digest));
  verdict.id = made.find(isOwn(scope))?.id;
  if (verdict.id) {
    // Its twin may be what was imported, while this one was skipped for a slip.
    if (cells.SkippedBecause)
      verdict.faults.push(['Key', `${SAME_AS_EARLIER}. For another licence, give it a key; otherwise remove the row`]);
    else verdict.remarks.push(`${SAME_AS_EARLIER}, so it is taken for that licence.`);
    return verdict;
  }
  const stranded = made.find(({ provider }) => !scope.config.providers.has(provider))?.provider;
  if (stranded) verdict.faults.push(['Key', `this row was imported for ${stranded}; run "tdrs provider rename" first`]);
  if (marks?.Key && licenseByKey(scope.db, marks.Key)?.provider === scope.provider.code)
    verdict.faults.push([
      'Key',
      `${marks.Key} stands for no key, but a licence here has it as its key. For that licence, write '${marks.Key}; for a new one, leave the cell empty`,
    ]);

  const license = cells.Key ? verdict.check('Key', () => existingLicense(scope, cells.Key)) : undefined;
  if (!license) verdict.changing.push('Key');
  const terms = judgeTerms(context, cells, license, verdict);
  const moved = new Set(splitList(cells.MovedUsers).map(fold));
  const it: Case = { context, cells, verdict, license, moved, after: { ...UNSTATED_TERMS, ...license, ...terms } };
  const ownerId = verdict.check('Owner', () => judgeOwner(it));
  const isDefault = verdict.check('Default', () => judgeDefault(it, ownerId));
  const plan = { terms, ownerId, isDefault, seatIds: judgeSeats(it), digest: digests[0] };
  if (license?.status === 'deleted' && verdict.changing.length > 0)
    verdict.faults.push(['Key', 'the licence is deleted here, and cannot be changed']);
  else judgeLosses(it, plan, row.line, defaults);

  const isReferenceUnique = scope.provider.EXT_LICENCE_REF_UNIQUE && it.after.status !== 'deleted';
  verdict.claims.push(
    claimOf(cells),
    ['Default', isDefault ? `${ownerId ?? ''}` : '', true],
    ['Reference', isReferenceUnique && terms.reference ? `${scope.provider.code} ${terms.reference}` : '', true],
  );
  return Object.assign(verdict, { id: license?.id, plan });
}

function judgeOwner(it: Case): number | undefined {
  const present = it.license?.ownerId ?? undefined;
  const owner = it.cells.Owner && userInCell(it, it.cells.Owner, ({ id }) => id === present);
  if (!owner || owner.id === present) return present;
  if (present) refuse('the licence has another owner here; remove that one in the console first');
  it.verdict.changing.push('Owner');
  return owner.id;
}

function judgeDefault({ context, cells, verdict, license, after }: Case, ownerId?: number): boolean | undefined {
  if (!cells.Default) return undefined;
  const isDefault = readYesOrNo(cells.Default);
  if (isDefault && !((ownerId || cells.Owner) && canBeDefault(after)))
    refuse('only a client licence that has an owner and is not deleted can be a default');
  if (isDefault === Boolean(license?.isDefault)) return isDefault;
  const owner = userById(context.scope.db, ownerId ?? null);
  if (isDefault && owner && !context.anyProvider && !isOwn(context.scope)(owner))
    refuse("the owner is another provider's user, so their default is not yours to replace");
  verdict.changing.push('Default');
  return isDefault;
}

/** Returns those who do not hold a seat yet. */
function judgeSeats(it: Case): number[] {
  const { context, cells, verdict, license, after } = it;
  const holds = (user: User): boolean => license !== undefined && isHeld(seatOn(context.scope.db, user, license));
  const names = splitList(cells.Seats.replaceAll('\n', ',')).map(tidyPasted);
  const users = names.flatMap((name) => verdict.check('Seats', () => userInCell(it, name, holds)) ?? []);
  const ids = [...new Set(users.filter((user) => !holds(user)).map(({ id }) => id))];
  if (ids.length > 0) verdict.changing.push('Seats');
  const used = after.status === 'deleted' ? 0 : (license?.used ?? 0) + ids.length;
  if (after.seatLimit === 0 && after.product === 'client')
    verdict.faults.push(['Limit', 'a client licence needs at least one seat']);
  else if (after.seatLimit > 0 && used > after.seatLimit)
    verdict.faults.push(['Limit', `the limit is ${after.seatLimit}, but ${counted(used, 'user')} would hold a seat`]);
  if (after.status === 'deleted' && ids.length > 0) verdict.faults.push(['Seats', 'a deleted licence has no seats']);
  return ids;
}

/** A status changes only when the operator has asked for that, so it needs no further permission. */
function judgeLosses(it: Case, { terms, ownerId, isDefault }: Plan, line: number, defaults: Defaults): void {
  const { context, verdict, license, after } = it;
  const { db, now } = context.scope;
  if (license && terms.status && terms.status !== 'enabled') verdict.losses.push(`${license.key} is ${terms.status}`);
  if (after.status === 'deleted') return;
  const losses: Loss[] = license ? lossesOfTerms(license, after) : [];
  if (ownerId && verdict.changing.includes('Default')) {
    const loss = lossOfDefault(ownDefault(db, { id: ownerId }), isDefault ? after : undefined, now());
    if (isDefault) defaults.noteSuccessor(line, ownerId);
    if (loss && isDefault) losses.push(['Default', loss]);
    else if (loss) defaults.noteEnded(line, ownerId, loss);
  }
  for (const [column, what] of losses) {
    if (context.overwrite) verdict.losses.push(what);
    else verdict.faults.push([column, lossRefused(what)]);
  }
}
