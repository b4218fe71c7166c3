import { featureText, TYPES } from '../../registry/licenses/terms.ts';
import type { HistoryEntry } from '../../registry/reports/activity.ts';
import { LicenseLink } from '../licenses/parts.tsx';
import { Empty, Time, UserLink } from '../ui/parts.tsx';
import type { Markup } from '../ui/render.tsx';
import { Table } from '../ui/table.tsx';

/** "license.seat_taken" reads "Licence seat taken". */
function labelOf({ type }: HistoryEntry): string {
  return type
    .replace(/[._]/g, ' ')
    .replace(/^license/, 'licence')
    .replace(/^./, (letter) => letter.toUpperCase());
}

function detailsOf({ details, changeId, licenseId }: HistoryEntry): string {
  const values = { ...JSON.parse(details), sha256: undefined, 'change id': changeId || undefined };
  if (licenseId !== null && 'type' in values) values.type = TYPES[values.type];
  if (licenseId !== null && 'features' in values) values.features = featureText(values.features);
  return Object.entries(values)
    .flatMap(([name, value]) =>
      value === undefined ? [] : `${name}: ${value === '' || value === null ? 'none' : value}`,
    )
    .join(' · ');
}

/** `omit` is what the page is about already. */
export function HistoryTable({ rows, omit }: { rows: HistoryEntry[]; omit?: 'user' | 'license' }): Markup {
  const subjects = ({ userId, username, userProvider, licenseId, key, provider }: HistoryEntry): Markup => (
    <div class="lines">
      {omit !== 'user' && <UserLink id={userId} name={username} provider={userProvider} />}
      {omit !== 'license' && licenseId !== null && (
        <LicenseLink license={{ id: licenseId, key: key ?? '', provider }} />
      )}
    </div>
  );
  return (
    <Table
      rows={rows}
      columns={[
        {
          head: 'Change',
          cell: (entry) => (
            <>
              {labelOf(entry)}
              <small>{detailsOf(entry)}</small>
              <small class="narrow-only">
                <Time at={entry.at} />, {entry.actor}
              </small>
            </>
          ),
        },
        { head: { user: 'Licence', license: 'User', none: 'Concerns' }[omit ?? 'none'], cell: subjects },
        { head: 'By', cell: ({ actor }) => actor, look: 'wide' },
        { head: 'Time (UTC)', cell: ({ at }) => <Time at={at} />, look: 'wide fit' },
      ]}
      empty={<Empty title="Nothing has changed yet">Every change shows here, with who made it.</Empty>}
    />
  );
}
