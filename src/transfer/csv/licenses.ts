// What one row of the licence file means, under the registry's own rules.

import { hash } from 'node:crypto';
import { checkLastDay } from '../../registry/days.ts';
import { defaultOf } from '../../registry/licenses/entitlement.ts';
import { checkLicenseReference } from '../../registry/licenses/find.ts';
import { addImportedLicense, UNSTATED_TERMS, updateImportedLicense } from '../../registry/licenses/imported.ts';
import { canBeDefault, isInForce, type License, licenseById, licenseByKey } from '../../registry/licenses/license.ts';
import type { Terms } from '../../registry/licenses/records.ts';
import { isHeld, seatOn } from '../../registry/licenses/seats.ts';
import { featureText, readFeatures, readProduct, readSeats, readType, TYPES } from '../../registry/licenses/terms.ts';
import { otherCodesOf } from '../../registry/providers/former-codes.ts';
import type { Scope } from '../../registry/scope.ts';
import { userByLogin } from '../../registry/users/find.ts';
import { type User, userById } from '../../registry/users/user.ts';
import { checkEmail, checkLine, LIMITS } from '../../registry/values.ts';
import { invisibleCharacterIn, tidyPasted } from '../../text/fold.ts';
import { counted, splitList } from '../../text/words.ts';
import type { LicenseColumn } from './columns.ts';
import type { Cells } from './read.ts';
import {
  type Importer,
  type RowContext,
  readChoice,
  readLanguageCell,
  readYesOrNo,
  refuse,
  SHORTENED_NUMBER,
  STATUS_KEPT,
  Verdict,
} from './verdict.ts';

interface Plan {
  id?: number;
  terms: Partial<Terms>;
  ownerId?: number;
  isDefault?: boolean;
  seatIds: number[];
  digest?: string;
}

const STATUS_WORDS: Record<License['status'], string> = {
  enabled: 'active activated expired aktiv abgelaufen',
  disabled: 'cancelled canceled suspended inactive deaktiviert gesperrt gekündigt',
  deleted: 'gelöscht',
};

const GERMAN_TYPES = new Map(
  Object.entries({ unbefristet: 'permanent', dauerhaft: 'permanent', monatlich: 'monthly', jährlich: 'yearly' }),
);

/** Without one of these columns, a customer would get something else than what they paid for. */
const IF_MISSING: [LicenseColumn, string][] = [
  ['Features', 'has no features'],
  ['Limit', 'has one seat'],
  ['ValidUntil', 'never ends'],
];

/** Never change this list. Stored digests are made of it, and with another an old file would come in a second time. */
const DIGESTED =
  `Key Owner Product Type Features Limit ValidUntil Status Reference Contract Email Language Default Seats
  Created`.split(/\s+/) as LicenseColumn[];

const IMPORTED_FOR = 'SELECT provider FROM licenses WHERE import_digest = ?';

const UNUSED =
  "the owner's devices will not use this paid licence. Before the import, set Default to true, or fill in Seats. After it, give the seats in the console.";

/** Each returns the value as it would be stored. */
const TERMS: [LicenseColumn, keyof Terms, (text: string, context: RowContext, license?: License) => string | number][] =
  [
    ['Product', 'product', readProduct],
    ['Type', 'type', (text) => readType(GERMAN_TYPES.get(text.toLowerCase()) ?? text)],
    ['Features', 'features', readFeatures],
    ['Limit', 'seatLimit', (text) => readSeats(text.replace(/^unlimited$/i, '0'))],
    ['ValidUntil', 'validUntil', (text, context) => checkLastDay(context.dateIn('ValidUntil', text).day)],
    ['Status', 'status', (text) => readChoice(text, STATUS_WORDS)],
    ['Reference', 'reference', (text, { scope }, license) => checkLicenseReference(scope, text, license)],
    ['Contract', 'contract', (text) => checkLine('the contract number', text)],
    ['Email', 'email', checkEmail],
    ['Language', 'language', readLanguageCell],
    ['Created', 'createdAt', (text, context, license) => license?.createdAt ?? context.dateIn('Created', text).time],
  ];

export function licenseImporter(context: RowContext): Importer<Cells<LicenseColumn>, Plan> {
  const { scope } = context;
  const userOf = (id: number): User => userById(scope.db, id) ?? refuse('one of its users has been removed');
  return {
    judge: (cells) => judge(context, cells),
    apply({ id, terms, ownerId, isDefault, seatIds, digest }) {
      const imported = { terms, isDefault, owner: ownerId ? userOf(ownerId) : undefined, seats: seatIds.map(userOf) };
      const license = id ? licenseById(scope.db, id) : licenseByKey(scope.db, terms.key ?? '');
      if (id ? !license || license.status === 'deleted' : license) refuse('the licence has been changed');
      if (license) updateImportedLicense(scope, license, imported);
      else addImportedLicense(scope, imported, digest);
    },
  };
}

/** Another provider's user may be named only where a move has left them already. */
function userInCell({ scope, named }: RowContext, name: string, isThere: (user: User) => boolean): User {
  const user = userByLogin(scope, name, { acceptsEmail: true });
  if (user) named.add(user.id);
  if (user && (user.provider === scope.provider.code || isThere(user))) return user;
  return refuse(
    `${scope.provider.code} has no user ${name.slice(0, 100)}${invisibleCharacterIn(name)}; import the users first`,
  );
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
function digestsOf({ scope, occurrenceOf }: RowContext, cells: Cells<LicenseColumn>): string[] {
  const said = DIGESTED.map((column) => cells[column].toLowerCase());
  const occurrence = occurrenceOf(hash('sha256', JSON.stringify(said)));
  return [scope.provider.code, ...otherCodesOf(scope)].map((code) =>
    hash('sha256', `${occurrence} ${JSON.stringify([code, said])}`, 'base64url'),
  );
}

function judge(context: RowContext, cells: Cells<LicenseColumn>): Verdict<Plan> {
  const { scope } = context;
  const { db } = scope;
  const verdict = new Verdict<Plan>();
  const digests = cells.Key ? [] : digestsOf(context, cells);
  const [digest] = digests;
  const holders = digests.flatMap((it) => db.all<Pick<License, 'provider'>>(IMPORTED_FOR, it)).map((it) => it.provider);
  if (holders.includes(scope.provider.code)) return Object.assign(verdict, { isNew: false });
  const stranded = holders.find((code) => !scope.config.providers.has(code));
  if (stranded) verdict.faults.push(['Key', `this row was imported for ${stranded}; run "tdrs provider rename" first`]);

  const license = cells.Key ? verdict.check('Key', () => existingLicense(scope, cells.Key)) : undefined;
  const terms = changedTerms(context, cells, license, verdict);
  const plan: Plan = { id: license?.id, terms: license ? terms : { ...terms, key: cells.Key }, seatIds: [], digest };
  Object.assign(verdict, { plan, isNew: !license, label: cells.Key, detail: cells.Owner });
  if (!license) verdict.changes.unshift({ column: 'Key', from: '', to: cells.Key || 'a new one' });
  verdict.noteShortened(cells.Reference, cells.Contract);
  for (const [column, result] of license ? [] : IF_MISSING) {
    if (!context.headingOf(column))
      verdict.remarks.push(
        `the licence ${result}, because the file has no column ${column}. If it has another heading, name it with --map.`,
      );
  }
  const after = { ...UNSTATED_TERMS, provider: scope.provider.code, used: 0, ownerId: null, ...license, ...terms };

  plan.ownerId = after.ownerId ?? undefined;
  verdict.check('Owner', () => {
    const owner = cells.Owner && userInCell(context, cells.Owner, ({ id }) => id === after.ownerId);
    if (!owner || owner.id === after.ownerId) return;
    if (after.ownerId !== null) refuse('the licence has another owner here; remove that one in the console first');
    plan.ownerId = owner.id;
    verdict.changes.push({ column: 'Owner', from: '', to: owner.username });
  });
  verdict.check('Default', () => {
    plan.isDefault = cells.Default ? readYesOrNo(cells.Default) : undefined;
    const hasOwner = plan.ownerId || cells.Owner;
    if (plan.isDefault && !(hasOwner && canBeDefault(after)))
      refuse('only a client licence that has an owner and is not deleted can be a default');
    if (plan.isDefault !== undefined && plan.isDefault !== Boolean(license?.isDefault))
      verdict.changes.push({ column: 'Default', from: '', to: `${plan.isDefault}` });
  });

  const holds = (user: User): boolean => license !== undefined && isHeld(seatOn(db, user, license));
  const names = splitList(cells.Seats.replaceAll('\n', ',')).map(tidyPasted);
  const users = names.flatMap((name) => verdict.check('Seats', () => userInCell(context, name, holds)) ?? []);
  plan.seatIds = [...new Set(users.filter((user) => !holds(user)).map(({ id }) => id))];
  if (plan.seatIds.length > 0)
    verdict.changes.push({ column: 'Seats', from: '', to: `${counted(plan.seatIds.length, 'seat')} reserved` });
  const used = after.used + plan.seatIds.length;
  if (after.seatLimit === 0 && after.product === 'client')
    verdict.faults.push(['Limit', 'a client licence needs at least one seat']);
  else if (after.seatLimit > 0 && used > after.seatLimit)
    verdict.faults.push(['Limit', `the limit is ${after.seatLimit}, but ${counted(used, 'user')} would hold a seat`]);
  if (after.status === 'deleted' && plan.seatIds.length > 0)
    verdict.faults.push(['Seats', 'a deleted licence has no seats']);
  if (license?.status === 'deleted' && verdict.changes.length > 0)
    verdict.faults.push(['Key', 'the licence is deleted here, and cannot be changed']);
  if (!license && canBeDefault(after)) {
    const isUsed = willBeDefault(context, plan) || plan.seatIds.length > 0;
    if (
      plan.ownerId &&
      !isUsed &&
      after.features & ~scope.provider.DEFAULT_FREE_FEATURE &&
      isInForce(after, scope.now())
    )
      verdict.remarks.push(UNUSED);
  }

  const isReferenceUnique = scope.provider.EXT_LICENCE_REF_UNIQUE && after.status !== 'deleted';
  verdict.uniques.push(
    ['Key', cells.Key.toUpperCase()],
    ['Default', plan.isDefault ? `${plan.ownerId ?? ''}` : ''],
    ['Reference', isReferenceUnique ? cells.Reference : ''],
  );
  return verdict;
}

/** With an empty `Default`, that is so only for the first row of an owner who has none. */
function willBeDefault({ scope, occurrenceOf }: RowContext, { ownerId, isDefault }: Plan): boolean {
  if (isDefault === false || scope.provider.CreateDefaultLicense) return isDefault ?? false;
  const owner = userById(scope.db, ownerId ?? null);
  const isFirst = owner !== undefined && !defaultOf(scope, owner) && occurrenceOf(`default of ${owner.id}`) === 1;
  return isDefault ?? isFirst;
}

function changedTerms(
  context: RowContext,
  cells: Cells<LicenseColumn>,
  license: License | undefined,
  verdict: Verdict<Plan>,
): Partial<Terms> {
  const terms: Record<string, string | number> = {};
  for (const [column, term, read] of TERMS) {
    const value = cells[column] ? verdict.check(column, () => read(cells[column], context, license)) : undefined;
    if (value === undefined || value === license?.[term]) continue;
    const shown = (it: unknown): string =>
      term === 'type' ? `${TYPES[Number(it)]}` : term === 'features' ? featureText(Number(it)) : `${it ?? ''}`;
    if (license && term === 'product') verdict.faults.push([column, "a licence's product cannot be changed"]);
    else if (license && term === 'status' && !context.updateStatus) verdict.remarks.push(STATUS_KEPT);
    else {
      terms[term] = value;
      if (term !== 'createdAt')
        verdict.changes.push({ column, from: license ? shown(license[term]) : '', to: shown(value) });
    }
  }
  return terms;
}
