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
  ['UserAccountControl', (text) => (/^\d+$/.test(text) ? (Number(text) & 2) !== 0 : refuse('this must be a number'))],
  ['AccountEnd', hasEnded],
];

/** Directories write a far day for never. */
const FORESEEABLE = 50 * 365 * DAY;

function hasEnded(text: string, context: RowContext, remarks: string[]): true | undefined {
  const left = endIn(text, context) - context.scope.now();
  if (left <= 0) remarks.push('the account has expired in the old system, which counts as disabled.');
  else if (left < FORESEEABLE) remarks.push('the account would expire in the old system, but stays open here.');
  return left <= 0 || undefined;
}

/** Unix counts days from 1970, and Active Directory tenths of a microsecond from 1601. */
function endIn(text: string, { dateIn }: RowContext): number {
  const count = Number(text.replace(',', '.'));
  if (count <= 0) return Infinity;
  if (count < 1e6) return count * DAY;
  if (count > 1e16) return count / 1e4 + Date.UTC(1601, 0);
  return text.startsWith('00000101') ? 0 : (dateIn('AccountEnd', text)?.time ?? Infinity);
}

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
