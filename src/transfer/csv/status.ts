// The columns that say whether a user is activated, disabled or about to be deleted.
import { hiddenStatuses, STATUSES, type Status, type User } from '../../registry/users/user.ts';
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

/** Columns that say only whether the account is disabled. */
const DISABLING: [UserColumn, (text: string) => boolean][] = [
  ['Enabled', (text) => !readYesOrNo(text)],
  ['Blocked', readYesOrNo],
  // OpenLDAP's mark of an admin's lock. Another time is a lock-out after wrong passwords.
  ['LockedTime', (text) => text.startsWith('00000101')],
  // In Active Directory, that is the second bit.
  ['UserAccountControl', (text) => (/^\d+$/.test(text) ? (Number(text) & 2) !== 0 : refuse('this must be a number'))],
];

/** The one that shows comes first. */
function statusesIn(cells: Cells<UserColumn>, verdict: Verdict<unknown>): Status[] {
  const read = (column: UserColumn, text: string): Status | undefined =>
    verdict.check(column, () => readChoice(text, STATUS_WORDS));
  const shown = cells.Status ? read('Status', cells.Status) : undefined;
  // Whoever edits Status in an export need not think of this column.
  const also = splitList(cells.AlsoStatus)
    .map((text) => read('AlsoStatus', text))
    .filter((status) => status && shown && STATUSES.indexOf(status) < STATUSES.indexOf(shown));
  const flagged = DISABLING.filter(([column]) => cells[column]).map(([column, disables]) =>
    verdict.check(column, () => disables(cells[column])) ? 'disabled' : 'activated',
  );
  return STATUSES.filter((status) => [shown, ...also, ...flagged].includes(status)).reverse();
}

/** Only what is to change. */
export function judgeStatus(
  { updateStatus }: RowContext,
  cells: Cells<UserColumn>,
  user: User | undefined,
  verdict: Verdict<unknown>,
): Statuses {
  const [status, ...rest] = statusesIn(cells, verdict);
  const also = rest.filter((hidden) => hidden !== 'activated');
  if (!status || (status === user?.status && also.every((hidden) => hiddenStatuses(user).includes(hidden)))) return {};
  if (user && !updateStatus) {
    verdict.remarks.push(STATUS_KEPT);
    return {};
  }
  verdict.changing.push('Status', 'AlsoStatus');
  return { status, also };
}
