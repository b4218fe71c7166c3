import { counted } from '../../text/words.ts';
import type { Markup } from './render.tsx';

export interface Bar {
  label: string;
  /** Undefined where there is no figure, which is not the same as 0. */
  value: number | undefined;
}

const short = (value: number): string =>
  value < 10_000
    ? `${value}`
    : value < 1_000_000
      ? `${Math.round(value / 1000)}k`
      : `${Math.round(value / 1_000_000)}m`;

/** With `hasValues`, each bar has its value above it and the start of its label below. That needs few bars. */
export function BarChart({
  title,
  noun,
  bars,
  hasValues,
}: {
  title: string;
  noun: string;
  bars: Bar[];
  hasValues?: boolean;
}): Markup {
  const most = Math.max(1, ...bars.map(({ value = 0 }) => value));
  const row = (text: (bar: Bar) => string): Markup => (
    <div class="axis spread" aria-hidden="true">
      {bars.map((bar) => (
        <span>{text(bar)}</span>
      ))}
    </div>
  );
  return (
    <>
      {hasValues && row(({ value }) => (value === undefined ? '–' : short(value)))}
      <svg
        class="chart"
        viewBox={`0 0 ${bars.length * 10} 100`}
        preserveAspectRatio="none"
        role="img"
        aria-label={title}
      >
        {bars.map(({ label, value }, index) => {
          const height = Math.max((100 * (value ?? 0)) / most, 0.75);
          return (
            value !== undefined && (
              <rect
                x={index * 10 + 1.5}
                y={100 - height}
                width="7"
                height={height}
                class={value === 0 ? 'none' : undefined}
              >
                <title>{`${label}: ${counted(value, noun)}`}</title>
              </rect>
            )
          );
        })}
      </svg>
      {hasValues && row(({ label }) => label.slice(0, 3))}
    </>
  );
}
