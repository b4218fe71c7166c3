// The columns that say whether a user is activated, disabled or about to be deleted.
import { hiddenStatuses, STATUSES, type Status, type User } from '../../registry/users/user.ts';
import { DAY } from '../../runtime/time.ts';
import { splitList } from '../../text/words.ts';
import type { UserColumn } from './columns.ts';
import type { Cells } from './table.ts';
import { readChoice, readYesOrNo, refuse } from './values.ts';
import { type RowContext, STATUS_KEPT, type Verdict } from './verdict.ts';

export interface Statuses {
  status?: Status;
  /** Those that hold too, and that `status` hides. */
  also?: Status[];
}

const STATUS_WORDS: Record<Status, string> = {
  activated: 'active enabled aktiv aktiviert',
  inactive: 'pending notactivated inaktiv nichtaktiviert',
  disabled: 'suspended archived blocked locked gesperrt deaktiviert',
  todelete: 'zulöschen',
};

/** Columns that say only whether the account is disabled. Undefined says nothing. */
const DISABLING: [UserColumn, (text: string, context: RowContext, remarks: string[]) => boolean | undefined][] = [
  ['Enabled', (text) => !readYesOrNo(text)],
  ['Blocked', readYesOrNo],
  // OpenLDAP's mark of an admin's lock. Another time is a lock-out after wrong passwords.
  ['LockedTime', (text) => text.startsWith('00000101') || undefined],
  // In Active Directory, that is the second bit.
  ['UserAccountControl', (text) => (integerIn(text) & 2) !== 0],
  ['AccountEnd', (text, context, remarks) => hasEnded(endIn(text, context), context, remarks)],
  ['ShadowExpire', (text, context, remarks) => hasEnded(shadowEndIn(text), context, remarks)],
];

/** Directories write a far day for never. */
const FORESEEABLE = 50 * 365 * DAY;

function hasEnded(end: number, { scope }: RowContext, remarks: string[]): true | undefined {
  const left = end - scope.now();
  if (left <= 0) remarks.push('the account has expired in the old system, which counts as disabled.');
  else if (left < FORESEEABLE) remarks.push('the account would expire in the old system, but stays open here.');
  return left <= 0 || undefined;
}

function endIn(text: string, { dateIn }: RowContext): number {
  // Active Directory counts tenths of a microsecond from 1601. A spreadsheet may have shortened that.
  const ticks = Number(text.replace(',', '.'));
  if (ticks > 1e16) return ticks / 1e4 + Date.UTC(1601, 0);
  if (/^\W*(never|nie)\W*$/i.test(text)) return Infinity;
  // In LDAP's own form, the first day means "ever since", and not "no date".
  return dateIn('AccountEnd', text.replace(/^0000(?=\d+Z$)/, '1970'))?.time ?? (/^\d+Z$/.test(text) ? 0 : Infinity);
}

/** Unix counts days from 1970. */
const shadowEndIn = (text: string): number => Math.max(0, integerIn(text)) * DAY || Infinity;

const integerIn = (text: string): number => (/^-?\d+$/.test(text) ? Number(text) : refuse('this must be a number'));

/** The one that shows comes first. */
function statusesIn(context: RowContext, cells: Cells<UserColumn>, verdict: Verdict<unknown>): Status[] {
  const read = (column: UserColumn, text: string): Status | undefined =>
    verdict.check(column, () => readChoice(text, STATUS_WORDS));
  const shown = cells.Status ? read('Status', cells.Status) : undefined;
  // Whoever edits Status in an export need not think of this column.
  const also = splitList(cells.AlsoStatus)
    .map((text) => read('AlsoStatus', text))
    .filter((status) => status && shown && STATUSES.indexOf(status) < STATUSES.indexOf(shown));
  const flagged = DISABLING.filter(([column]) => cells[column])
    .flatMap(([column, disables]) =>
      cells[column]
        .split('\n')
        .flatMap((text) => verdict.check(column, () => disables(text, context, verdict.remarks)) ?? []),
    )
    .map((isDisabled) => (isDisabled ? 'disabled' : 'activated'));
  return STATUSES.filter((status) => [shown, ...also, ...flagged].includes(status)).reverse();
}

/** Only what is to change. */
export function judgeStatus(
  context: RowContext,
  cells: Cells<UserColumn>,
  user: User | undefined,
  verdict: Verdict<unknown>,
): Statuses {
  const [status, ...rest] = statusesIn(context, cells, verdict);
  const also = rest.filter((hidden) => hidden !== 'activated');
  if (!status || (status === user?.status && also.every((hidden) => hiddenStatuses(user).includes(hidden)))) return {};
  if (user && !context.updateStatus) {
    verdict.remarks.push(STATUS_KEPT);
    return {};
  }
  verdict.changing.push('Status', 'AlsoStatus');
  return { status, also };
}
