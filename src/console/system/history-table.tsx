import type { HistoryEntry } from '../../registry/reports/activity.ts';
import { LicenseLink } from '../licenses/parts.tsx';
import { Empty, Time, UserLink } from '../ui/parts.tsx';
import { type Markup, useView } from '../ui/render.tsx';
import { Table } from '../ui/table.tsx';
import { labelOf, sentencesOf } from './history-words.ts';

/** `omit` is what the page is about already. */
export function HistoryTable({
  rows,
  omit,
  sorted,
}: {
  rows: HistoryEntry[];
  omit?: 'user' | 'license';
  sorted?: string;
}): Markup {
  const { c } = useView();
  const subjects = ({ userId, username, userProvider, licenseId, key, provider }: HistoryEntry): Markup => (
    <div class="lines">
      {omit !== 'user' && <UserLink id={userId} name={username} provider={userProvider} />}
      {omit !== 'license' && licenseId !== null && key !== null && (
        <LicenseLink license={{ id: licenseId, key, provider }} />
      )}
    </div>
  );
  return (
    <Table
      rows={rows}
      sorted={sorted}
      columns={[
        {
          head: 'Change',
          sort: 'change',
          cell: (entry) => (
            <>
              {labelOf(entry.type)}
              <small>{sentencesOf(c, entry).join(' ')}</small>
              <small class="narrow-only">
                <Time at={entry.at} />, {entry.actor}
              </small>
            </>
          ),
        },
        { head: { user: 'Licence', license: 'User', none: 'Concerns' }[omit ?? 'none'], cell: subjects },
        { head: 'By', sort: 'actor', cell: ({ actor }) => <span class="name">{actor}</span>, look: 'wide' },
        { head: 'Time (UTC)', sort: 'time', cell: ({ at }) => <Time at={at} />, look: 'wide fit' },
      ]}
      empty={<Empty title="No changes here">Every change shows here, with who made it.</Empty>}
    />
  );
}
