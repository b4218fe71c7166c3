export const TOPICS = [
  'settings',
  'database',
  'licences',
  'disk',
  'backup',
  'mail',
  'webhooks',
  'clock',
  'alerts',
  'retention',
] as const;

/** One thing that `tdrs check`, the console, the metrics and the alerts say about the installation. */
export interface Finding {
  /** A failure goes into alerts, so its text must name no user. */
  level: 'ok' | 'warning' | 'failure';
  topic: (typeof TOPICS)[number];
  /** Tells the failures of one topic apart, while their texts change. */
  subject?: string;
  text: string;
}
