/** One thing that `tdrs check` and the console's overview say about the installation. */
export interface Finding {
  level: 'ok' | 'warning' | 'failure';
  topic: 'settings' | 'database' | 'licences' | 'disk' | 'backup' | 'mail' | 'webhooks' | 'clock';
  text: string;
}
