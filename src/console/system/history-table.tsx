import { featureText, TYPES } from '../../registry/licenses/terms.ts';
import type { HistoryEntry } from '../../registry/reports/activity.ts';
import { LicenseLink } from '../licenses/parts.tsx';
import { Empty, Time, UserLink } from '../ui/parts.tsx';
import type { Markup } from '../ui/render.tsx';
import { Table } from '../ui/table.tsx';

/** "license.seat_taken" reads "Licence seat taken". */
export function labelOf(type: string): string {
  return type
    .replace(/[._]/g, ' ')
    .replace(/^license/, 'licence')
    .replace(/^./, (letter) => letter.toUpperCase());
}

const NAMES: Record<string, string> = {
  validuntil: 'last day',
  limit: 'seats',
  ownerid: 'owner id',
  isdefault: 'default',
};

function detailsOf({ details, previous, changeId, licenseId }: HistoryEntry): string {
  const old = JSON.parse(previous ?? '{}');
  const shown = (name: string, value: unknown): string => {
    if (name === 'isdefault') return value ? 'yes' : 'no';
    const isTerm = licenseId !== null && typeof value === 'number';
    const text = isTerm && name === 'type' ? TYPES[value] : isTerm && name === 'features' ? featureText(value) : value;
    return text === '' || text === null ? 'none' : String(text);
  };
  return Object.entries({ ...JSON.parse(details), sha256: undefined, 'change id': changeId || undefined })
    .filter(([, value]) => value !== undefined)
    .map(
      ([name, value]) =>
        `${NAMES[name] ?? name}: ${name in old && old[name] !== value ? `${shown(name, old[name])} → ` : ''}${shown(name, value)}`,
    )
    .join(' · ');
}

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
              <small>{detailsOf(entry)}</small>
              <small class="narrow-only">
                <Time at={entry.at} />, {entry.actor}
              </small>
            </>
          ),
        },
        { head: { user: 'Licence', license: 'User', none: 'Concerns' }[omit ?? 'none'], cell: subjects },
        { head: 'By', sort: 'actor', cell: ({ actor }) => actor, look: 'wide' },
        { head: 'Time (UTC)', sort: 'time', cell: ({ at }) => <Time at={at} />, look: 'wide fit' },
      ]}
      empty={<Empty title="No changes here">Every change shows here, with who made it.</Empty>}
    />
  );
}
