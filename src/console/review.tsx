// Some forms show what they have done before it counts: the change is made, rolled back, and shown above the form.

import { hash } from 'node:crypto';
import type { ConsoleContext } from './context.ts';
import { Banner, Card } from './ui/parts.tsx';
import type { Markup } from './ui/render.tsx';
import { Table } from './ui/table.tsx';

export type Difference = [what: string, old: string, next: string];

export interface Review {
  differences?: Difference[];
  warnings?: string[];
}

export const digestOf = (value: unknown): string => hash('sha256', JSON.stringify(value), 'base64url');

export class Unreviewed extends Error {
  readonly review: Review;

  constructor(review: Review) {
    super('The change has not been reviewed');
    this.review = review;
  }
}

/** The last step of an action's `run`. A request without the field `reviewed` is a program's, which reads no page. */
export function requireReview({ var: { form } }: ConsoleContext, review: Review): void {
  const { differences = [], warnings = [] } = review;
  if (differences.length + warnings.length > 0 && form('reviewed') && form('reviewed') !== digestOf(review))
    throw new Unreviewed(review);
}

export function DifferenceTable({ rows, heads }: { rows: Difference[]; heads: Difference }): Markup {
  return (
    <Table
      rows={rows}
      columns={[
        { head: heads[0], cell: ([what]) => what, look: 'term' },
        { head: heads[1], cell: ([, old]) => old },
        { head: heads[2], cell: ([, , next]) => <strong>{next}</strong> },
      ]}
    />
  );
}

export function ReviewNote({ differences = [], warnings = [] }: Review): Markup {
  return (
    <div class="stack">
      <p class="notice plain" role="status">
        Nothing is saved yet. Check this, and then confirm, or change the form.
      </p>
      {warnings.map((warning) => (
        <Banner tone="warn">{warning}</Banner>
      ))}
      {differences.length > 0 && (
        <Card>
          <DifferenceTable rows={differences} heads={['What', 'Old', 'New']} />
        </Card>
      )}
    </div>
  );
}
