// The cells of the licence file that hold a licence's terms.
import { checkLastDay } from '../../registry/days.ts';
import { checkLicenseReference } from '../../registry/licenses/find.ts';
import type { License } from '../../registry/licenses/license.ts';
import type { Terms } from '../../registry/licenses/records.ts';
import { readFeatures, readProduct, readSeats, readType } from '../../registry/licenses/terms.ts';
import { checkEmail, checkLine } from '../../registry/values.ts';
import type { LicenseColumn } from './columns.ts';
import { storedCells } from './export.ts';
import type { Cells } from './table.ts';
import { plainNumber, readChoice, readLanguageCell, readYesOrNo, refuse, yesOrNoIn } from './values.ts';
import { NO_DATE_OF_CREATION, type RowContext, STATUS_KEPT, type Verdict } from './verdict.ts';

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

/** A shop finds a licence by these, and its reminders go there. */
const RELIED_ON: LicenseColumn[] = ['Reference', 'Contract', 'Email'];

function readLastDay(text: string, { dateIn }: RowContext): string {
  const day = /\d/.test(text) && dateIn('ValidUntil', text)?.day;
  if (day) return checkLastDay(day);
  return refuse('this is no last day, though some systems write it for "no date"; leave it empty for no end');
}

/** Each returns the value as it would be stored. `license` has the terms that come before it. */
type Reader = (text: string, context: RowContext, license: Partial<License>) => string | number;

const TERMS: [LicenseColumn, keyof Terms, Reader][] = [
  ['Product', 'product', readProduct],
  ['Type', 'type', (text) => readType(GERMAN_TYPES.get(text.toLowerCase()) ?? plainNumber(text))],
  ['Features', 'features', (text) => readFeatures(plainNumber(text))],
  ['Limit', 'seatLimit', (text, { numberIn }) => readSeats(numberIn('Limit', text.replace(/^unlimited$/i, '0')))],
  ['ValidUntil', 'validUntil', readLastDay],
  ['Status', 'status', (text) => readChoice(text, STATUS_WORDS)],
  ['Reference', 'reference', (text, { scope }, license) => checkLicenseReference(scope, text, license)],
  ['Contract', 'contract', (text) => checkLine('the contract number', text)],
  ['Email', 'email', checkEmail],
  ['Language', 'language', readLanguageCell],
];

/** For a licence that is here already: only those that change. */
export function judgeTerms(
  context: RowContext,
  cells: Cells<LicenseColumn>,
  license: License | undefined,
  verdict: Verdict<unknown>,
): Partial<Terms> {
  const stored = license && storedCells(context.scope.db, 'licenses', license.id);
  const terms: Record<string, string | number> = {};
  // A new owner brings their own address and language, so the row's must be set again.
  const getsOwner = license?.ownerId === null && cells.Owner !== '';
  for (const [column, term, read] of TERMS) {
    const isSetAgain = getsOwner && (term === 'email' || term === 'language');
    if (cells[column] === '' || (cells[column] === stored?.[column] && !isSetAgain)) continue;
    const value = verdict.check(column, () => read(cells[column], context, { ...license, ...terms }));
    if (value === undefined || (value === license?.[term] && !isSetAgain)) continue;
    if (license && term === 'product') verdict.faults.push([column, "a licence's product cannot be changed"]);
    else if (license && term === 'status' && !context.updateStatus) verdict.remarks.push(STATUS_KEPT);
    else {
      terms[term] = value;
      verdict.changing.push(column);
      if (stored?.[column] && !isSetAgain && RELIED_ON.includes(column))
        verdict.remarks.push(`the licence's stored ${column} is replaced. --dry-run shows each change.`);
    }
  }
  verdict.noteShortened(cells.Reference, cells.Contract);
  return license ? terms : { ...terms, ...termsOfNew(context, cells, verdict) };
}

/** What only a new licence takes from its row. */
function termsOfNew(context: RowContext, cells: Cells<LicenseColumn>, verdict: Verdict<unknown>): Partial<Terms> {
  const { Key: key, Created, IssuedFree } = cells;
  for (const [column, result] of IF_MISSING.filter(([column]) => !context.headingOf(column)))
    verdict.remarks.push(
      `the licence ${result}, because the file has no column ${column}. If it has another heading, name it with --map.`,
    );
  const createdAt = Created ? verdict.check('Created', () => context.dateIn('Created', Created)?.time) : undefined;
  if (Created && createdAt === undefined) verdict.remarks.push(NO_DATE_OF_CREATION);
  if (IssuedFree && !isProvisional(cells)) verdict.check('IssuedFree', () => readYesOrNo(IssuedFree));
  return { key, createdAt, isPaid: isIssuedFree(cells) ? 0 : 1, isProvisional: isProvisional(cells) ? 1 : 0 };
}

const isProvisional = ({ IssuedFree }: Cells<LicenseColumn>): boolean => IssuedFree.toLowerCase() === 'provisional';

export function isIssuedFree(cells: Cells<LicenseColumn>): boolean {
  return isProvisional(cells) || yesOrNoIn(cells.IssuedFree) === true;
}
