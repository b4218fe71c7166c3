import type { Markup } from './render.tsx';

const PATHS = {
  overview: 'M4 4h7v9H4zM15 4h5v5h-5zM15 13h5v7h-5zM4 17h7v3H4z',
  users:
    'M9 11a3.5 3.5 0 1 0 0-7 3.5 3.5 0 0 0 0 7zM2.5 20a6.5 6.5 0 0 1 13 0M16 4.4a3.5 3.5 0 0 1 0 6.2M18.5 14.5a6.5 6.5 0 0 1 3 5.5',
  licenses: 'M8 20a4.5 4.5 0 1 0 0-9 4.5 4.5 0 0 0 0 9zM11.2 12.3 20 3.5M16.5 7l3 3M14 9.5l2 2',
  devices: 'M5 5h14v10H5zM2.5 19h19',
  reports: 'M4 20h16M7 16v-5M12 16V5M17 16V9',
  mail: 'M3 5.5h18v13H3zM3 7l9 6.5L21 7',
  api: 'M8 7l-5 5 5 5M16 7l5 5-5 5M13.5 5l-3 14',
  data: 'M4 6c0-4 16-4 16 0S4 10 4 6zM4 6v12c0 4 16 4 16 0V6M4 12c0 4 16 4 16 0',
  system: 'M4 7h9M17 7h3M4 17h3M11 17h9M15 4.5v5M9 14.5v5',
} as const;

export type IconName = keyof typeof PATHS;

export function Icon({ name }: { name: IconName }): Markup {
  return (
    <svg class="icon" viewBox="0 0 24 24" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}
