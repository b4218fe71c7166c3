// Every setting, with its kind, default and explanation. Validation, types and config.example.toml all come from here.
import * as z from 'zod/mini';
import * as kind from './values.ts';

export interface Explanation {
  text: string;
  /** As it is written in TOML: the default, or for a setting without one, an example. */
  written: unknown;
  presence: 'default' | 'optional' | 'required';
  secret?: boolean;
}

export const explanations: z.core.$ZodRegistry<Explanation> = z.registry();

function explained<T>(schema: kind.Value<T>, explanation: Explanation): kind.Value<T> {
  explanations.add(schema, explanation);
  return schema;
}

function setting<T>(value: kind.Value<T>, written: unknown, text: string): kind.Value<T> {
  return explained(z.prefault(value, written), { text, written, presence: 'default' });
}

function optional<T>(value: kind.Value<T>, written: unknown, text: string, secret = false): kind.Value<T | undefined> {
  // An empty string means "not set", as in the settings pages that operators come from.
  const unlessEmpty = z.transform((given: unknown) =>
    given === '' || (Array.isArray(given) && given.length === 0) ? undefined : given,
  );
  const schema = z.optional(z.pipe(unlessEmpty, z.optional(value)));
  return explained(schema, { text, written, presence: 'optional', secret });
}

function required<T>(value: kind.Value<T>, written: unknown, text: string, secret = false): kind.Value<T> {
  return explained(z.prefault(value, undefined), { text, written, presence: 'required', secret });
}

export const LOCAL: string[] = ['127.0.0.1', '::1'];
const count = kind.integer(0, 1_000_000_000);

export const server = {
  listen: setting(
    kind.hostAndPort,
    '127.0.0.1:8080',
    'Where to listen. "0.0.0.0:8080" opens the server to the network.',
  ),
  data_dir: setting(kind.text, 'data', 'The folder for tdrs.db, which holds all the state.'),
  create_database: setting(
    kind.boolean,
    true,
    'Set it to false after the first run: a missing database then stops the start.',
  ),
  public_url: optional(
    kind.url,
    'https://reg.example.com',
    'The start of links in mail. Without it, `listen` is used.',
  ),
  trusted_proxies: setting(kind.addresses, [], 'The reverse proxies that may say who the caller is.'),
  proxy_header: setting(
    kind.headerName,
    'X-Forwarded-For',
    'The header in which they say it, such as "Forwarded" or "X-Real-IP". It is read from the right.',
  ),
  metrics_access: setting(kind.addresses, LOCAL, 'Who may read /metrics.'),
  log_level: setting(kind.oneOf('debug', 'info', 'warn', 'error', 'silent'), 'info', '"debug" logs every call.'),
  tls_cert: optional(
    kind.text,
    'cert.pem',
    'A certificate chain in PEM form. With `tls_key`, the server speaks HTTPS.',
  ),
  tls_key: optional(kind.text, 'key.pem', "The certificate's private key, in PEM form."),
  native_dir: optional(kind.text, '/var/cache/tdrs', "Where SQLite's library is unpacked, if `data_dir` is noexec."),
};

export const serverSettings = {
  RegServerName: setting(kind.text, 'tdrs', "This server's name in tdnslookup replies."),
  DefaultProvider: optional(kind.providerCode, 'TDRS', 'The provider that may act for others. Without it, the first.'),
  APIAllowSettingDistributor: setting(kind.boolean, false, 'Lets the default provider name another in <distributor>.'),
  UserEmailUnique: setting(kind.boolean, true, 'An address may belong to only one user on the server.'),
};

export const providerSettings = {
  APIChecksumSalt: optional(
    kind.text,
    'replace-with-a-random-secret',
    'The secret that signs calls. A provider that has only keys needs none.',
    true,
  ),
  ClientPasswordLength: setting(kind.integer(1, 1024), 8, 'The fewest characters in a new password.'),
  ClientUsernameLength: setting(kind.integer(1, 100), 1, 'The fewest characters in a new username.'),
  RegNameComplexity: setting(
    kind.oneOf('basic-ascii', 'non-space-ascii', 'printable-unicode'),
    'basic-ascii',
    'What a username may hold: "basic-ascii" (letters, digits, _ - .), "non-space-ascii" or "printable-unicode".',
  ),
  USE_EMAIL_AS_REFERENCE: setting(kind.boolean, false, 'Usernames may be generated, and <username> may be an address.'),
  API_SEND_EMAIL: setting(kind.boolean, true, 'If false, users and devices start activated and no notices are mailed.'),
  API_ALLOW_CHECKSUMERR: setting(kind.boolean, false, 'Accepts calls with a wrong checksum. For development.'),
  API_REQUEST_TIME_WINDOW: setting(count, 0, 'Seconds that <requesttime> may differ from our clock. 0 ignores it.'),
  API_REQUEST_LOGGING: setting(kind.boolean, false, 'Keeps recent calls, with secrets masked, for the console.'),
  ALLOWED_LOGIN_ATTEMPTS: setting(kind.integer(1, 1_000_000_000), 10, 'How many wrong passwords lock an account.'),
  FAILED_LOGIN_TIMER: setting(count, 300, 'For how many seconds a wrong password counts. A lock lasts as long.'),
  CreateDefaultLicense: setting(kind.boolean, true, 'Gives users a free licence at once, not with their first device.'),
  DEFAULT_FREE_FEATURE: setting(
    kind.integer(0, 31),
    3,
    'The features of a free licence, summed: Banner 1, WebDAVs 2, Personal 4, Professional 8, Restricted 16.',
  ),
  EXT_LICENCE_REF_UNIQUE: setting(kind.boolean, false, "Two of a provider's licences may not share a reference."),
  LICENSE_REMINDER_DAYS: setting(
    kind.integers(0, 3650),
    [30, 7],
    "license.expiring is raised this many days before a licence's last day.",
  ),
  LICENSE_REMINDER_MAIL: setting(kind.boolean, false, 'Also mails its holder on those days, and when it has expired.'),
  CHANGEID_IS_IDEMPOTENCY_KEY: setting(
    kind.boolean,
    false,
    'An exact repeat of a call that has a <changeid> changes nothing, and gets the first reply again. So off, on, off under one <changeid> ends as on.',
  ),
  MAX_PROMO_USER: setting(count, 0, 'How many users one user may refer. 0 is no limit.'),
  EMAIL_DEFAULT_LANG: setting(
    kind.language,
    'en',
    "The language of mail, if there is no template in the user's language.",
  ),
  EMAIL_SENDER_EMAIL: optional(
    kind.email,
    'no-reply@example.com',
    "The sender of mail. Without it, the provider's `email`.",
  ),
  SUPPORT_EMAIL: optional(
    kind.email,
    'support@example.com',
    'Gets replies, and mail for "support". Mail and pages name it for help; without it, the provider\'s `email`.',
  ),
  HOST_SERVER_URL: optional(kind.text, 'https://host.example.com', 'What gethostfordepot answers.'),
  API_REDIRECT: optional(
    kind.url,
    'https://portal.example.com',
    "If another provider asks for one of this provider's users, it gets this URL.",
  ),
  MAIL_LINK_URL: optional(
    kind.url,
    'https://portal.example.com/confirm',
    'Mailed links open this page of yours instead of ours, with ?action=, username= and code=.',
  ),
};

export const provider = {
  API_IP_ACCESS: setting(kind.addresses, [], 'The addresses and ranges that call as this provider, and as no other.'),
  name: optional(kind.text, 'Example Ltd', 'The name that mail and pages show.'),
  email: optional(kind.email, 'office@example.com', "The provider's own address."),
  website: optional(kind.url, 'https://www.example.com', 'Mail and pages link to it.'),
  imprint_url: optional(kind.url, 'https://www.example.com/imprint', 'Your legal notice. Mail and pages link to it.'),
  privacy_url: optional(kind.url, 'https://www.example.com/privacy', 'Your privacy policy. Mail and pages link to it.'),
  logo: optional(
    kind.text,
    'logo.png',
    'A PNG or JPEG file of up to 256 KiB, for mail and pages. With it, mail also has an HTML part.',
  ),
  DEFAULT_LICENSEKEY: optional(kind.text, 'TDRS-1234-5678-9012', "One of its licences, to be everyone's default."),
};

export const key = {
  name: required(kind.keyName, 'shop', 'What the history, the request log and the console call it.'),
  salt: optional(
    kind.text,
    'a-random-secret-of-its-own',
    'The program signs with this instead of `APIChecksumSalt`.',
    true,
  ),
  salt_file: optional(kind.text, 'shop-salt.txt', 'A file that holds the salt instead.'),
  access: required(kind.addresses, ['10.0.0.7'], 'The addresses and ranges from which it may be used.'),
  commands: setting(kind.commands, ['*'], 'The commands that it may call, such as ["getuserdata"]. "*" is all.'),
  act_for_others: setting(kind.boolean, true, 'If false, it never acts for another provider, even if its own may.'),
};

export const consoleSettings = {
  access: setting(kind.addresses, [], 'The addresses and ranges that may open the console. If it is empty, all may.'),
  require_second_factor: setting(kind.boolean, false, 'Every account must set up a second factor before it can work.'),
};

export const smtp = {
  host: required(kind.host, 'mail.example.com', 'The mail server.'),
  port: optional(kind.integer(1, 65_535), 587, 'Its port. Without it, 587, or 465 with "tls".'),
  security: setting(
    kind.oneOf('starttls', 'tls', 'none'),
    'starttls',
    '"starttls", "tls" or "none". tdrs never falls back to "none".',
  ),
  username: optional(kind.text, 'tdrs', 'The account to sign in with, if the mail server wants one.'),
  password: optional(kind.text, 'secret', 'Its password.', true),
  password_file: optional(kind.text, 'smtp-password.txt', 'A file that holds the password instead.'),
  ca_file: optional(kind.text, 'ca.pem', "The private root authority of the mail server's certificate."),
  helo_name: optional(
    kind.host,
    'reg.example.com',
    "Our name in the greeting. Without it, this machine's full name, or else the host of `public_url`.",
  ),
};

export const oauth2 = {
  token_url: required(
    kind.url,
    'https://login.microsoftonline.com/TENANT-ID/oauth2/v2.0/token',
    'Where to get a token.',
  ),
  client_id: required(kind.text, '00000000-0000-0000-0000-000000000000', "The application's id."),
  client_secret: optional(kind.text, 'secret', "The application's secret.", true),
  client_secret_file: optional(kind.text, 'smtp-secret.txt', 'A file that holds the secret instead.'),
  scope: setting(kind.text, 'https://outlook.office365.com/.default', 'What the token is for.'),
};

export const backup = {
  dir: optional(kind.text, 'data/backups', 'Where scheduled backups go. Without it, backups/ in `data_dir`.'),
  every: setting(kind.interval, '24h', 'The time between backups, or "off".'),
  keep: setting(kind.integer(1, 100_000), 7, "How many scheduled backups to keep, and as many of the console's."),
  recipients: setting(
    kind.ageRecipients,
    [],
    'Public keys from age-keygen, such as ["age1…"]. Backups are encrypted for them.',
  ),
  command: optional(
    kind.command,
    ['rclone', 'copy', '{file}', 'remote:'],
    'Runs after each backup, without a shell. {file} is the backup, and {checksum} the file beside it.',
    true,
  ),
  command_timeout: setting(kind.timeLimit, '1h', 'The command is stopped after this time.'),
};

export const alerts = {
  to: setting(kind.emails, [], 'The addresses that are told of a failure, such as ["ops@example.com"].'),
  command: optional(
    kind.command,
    ['logger', '--tag', 'tdrs', '--priority', 'daemon.err'],
    'Gets each alert on standard input, without a shell. It works when mail is the trouble.',
    true,
  ),
  command_timeout: setting(kind.timeLimit, '30s', 'The command is stopped after this time.'),
};

export const retention = {
  codes: setting(
    kind.interval,
    'off',
    'After this time, such as "14d", a mailed code that activates or confirms something stops working.',
  ),
  unactivated_users: setting(
    kind.longInterval,
    'off',
    'After this time, users who never activated their account are removed, unless they have something to lose.',
  ),
  history_details: setting(
    kind.longInterval,
    'off',
    "After this time, personal values and callers' addresses are taken out of a history entry.",
  ),
};

export const tdns = {
  salt: required(kind.text, 'a-secret-of-the-whole-network', 'Signs look-ups between servers, and nothing else.', true),
  peers: setting(kind.urls, [], 'The API URLs of the servers to ask.'),
  access: setting(kind.addresses, [], 'The addresses of the servers that may ask.'),
};

export const webhook = {
  url: required(kind.url, 'https://shop.example.com/hooks/tdrs', 'Receives every event as a signed POST.'),
  secret: required(kind.webhookSecret, 'whsec_cmVwbGFjZS13aXRoLWEtcmFuZG9tLWtleQ==', 'The signing key.', true),
  provider: optional(kind.providerCode, 'TDRS', "Sends only this provider's events."),
};

/** By heading. CODE stands for a provider's code, and N for a position in a list of tables. */
export const TABLES = {
  server,
  settings: { ...serverSettings, ...providerSettings },
  'providers.CODE': { ...provider, ...providerSettings },
  'providers.CODE.keys.N': key,
  console: consoleSettings,
  smtp,
  'smtp.oauth2': oauth2,
  backup,
  alerts,
  retention,
  tdns,
  'webhooks.N': webhook,
};

export type Table = Record<string, kind.Value<unknown>>;
export type Values<T extends Table> = { [Key in keyof T]: z.output<T[Key]> };
