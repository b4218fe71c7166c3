// Sample data, made through the same rules as any other, on a clock that starts a month ago.
import type { Provider } from '../config/config.ts';
import { entryById, markDelivered, markFailed, newestOutboxId } from '../delivery/outbox.ts';
import { addAdmin, adminByName } from '../registry/admins/accounts.ts';
import { addDepot } from '../registry/depots/listing.ts';
import { activateDevice, registerDevice, requestWipe } from '../registry/devices/lifecycle.ts';
import { assignSeat } from '../registry/licenses/assignment.ts';
import { disableLicense } from '../registry/licenses/changes.ts';
import { createLicense } from '../registry/licenses/holders.ts';
import { isInForce, type License, licenseById } from '../registry/licenses/license.ts';
import { noteMailResult } from '../registry/mail/results.ts';
import { saveTemplate } from '../registry/mail/templates.ts';
import { type Registry, type Scope, scopeOf } from '../registry/scope.ts';
import { hashPassword } from '../registry/secrets/hashing.ts';
import { activateUser, disableUser } from '../registry/users/activation.ts';
import { registerUser } from '../registry/users/registration.ts';
import { requestDeletion } from '../registry/users/removal.ts';
import type { User } from '../registry/users/user.ts';
import { DAY, HOUR, isoDay } from '../runtime/time.ts';

const COLOURS = ['amber', 'azure', 'coral', 'hazel', 'indigo', 'ivory', 'jade', 'olive', 'ruby', 'slate', 'teal'];
const ANIMALS = [
  'badger',
  'crane',
  'finch',
  'heron',
  'ibex',
  'lynx',
  'marten',
  'otter',
  'puffin',
  'raven',
  'stoat',
  'tern',
  'wren',
];
const DEPARTMENTS = ['Sales', 'Research', 'Legal', '', 'Support', 'Finance', ''];
const DEVICES = [
  { name: 'Office laptop', platform: 'windows', version: '4.8.2' },
  { name: 'Phone', platform: 'android', version: '4.7.9' },
  { name: 'Studio desktop', platform: 'macos', version: '4.8.2' },
];
const USERS_BY_DAY = [2, 3, 1, 0, 4, 3, 5, 2, 1, 0, 3, 6, 4, 5, 3, 1, 2, 5, 7, 4, 6, 3, 1, 2, 6, 8, 5, 7, 9, 4];

export const SAMPLE_PASSWORD = 'demo-password';

/** For a sandbox that has no settings of its own. */
export const SAMPLE_TABLES = {
  settings: {
    APIAllowSettingDistributor: true,
    API_REQUEST_LOGGING: true,
    HOST_SERVER_URL: 'https://host.example.com',
  },
  providers: {
    DEMO: {
      API_IP_ACCESS: ['127.0.0.1'],
      name: 'Demo Drive',
      email: 'office@example.com',
      SUPPORT_EMAIL: 'support@example.com',
    },
    ACME: { name: 'Acme Storage', email: 'office@example.org', EMAIL_DEFAULT_LANG: 'de' },
  },
};

/** Most users are the default provider's, and some those of a second, if there is one. */
export async function addSamples(registry: Registry): Promise<void> {
  const passwordHash = await hashPassword(SAMPLE_PASSWORD);
  const { defaultProvider: first, providers } = registry.config;
  const second = [...providers.values()].find((provider) => provider !== first) ?? first;
  await registry.db.write(() => {
    addAdmin(registry, 'sample data', { name: second.code.toLowerCase(), provider: second.code }, passwordHash);
    if (!adminByName(registry.db, 'demo')) addAdmin(registry, 'sample data', { name: 'demo' }, passwordHash);
    addUsers(registry, [first, second], passwordHash);
  });
}

function addUsers(registry: Registry, [first, second]: [Provider, Provider], passwordHash: string): void {
  const today = registry.now();
  const teamLicenses = new Map<string, License>();
  let number = 0;
  for (const [day, count] of USERS_BY_DAY.entries()) {
    for (let left = count; left > 0; left--, number++) {
      const at = today - (USERS_BY_DAY.length - 1 - day) * DAY - (left * HOUR) / 20;
      const scope = scopeOf({ ...registry, now: () => at }, number % 4 === 3 ? second : first, 'sample data');
      const firstEntry = newestOutboxId(scope.db) + 1;
      const user = addUser(scope, number, passwordHash);
      if (user.activated) addBelongings(scope, user, number, teamLicenses, today);
      settleMail(scope, firstEntry, user, number);
    }
  }
  saveTemplate(scopeOf(registry, second, 'sample data'), 'web-activationlink', 'fr', {
    subject: 'Activez votre compte [[PROVIDER]]',
    body: 'Bonjour [[USERNAME]],\n\n[[LINK]]\n\n[[CODE]]\n',
  });
}

function addUser(scope: Scope, number: number, passwordHash: string): User {
  const username = `${COLOURS[number % COLOURS.length]}.${ANIMALS[number % ANIMALS.length]}`;
  const applicant = {
    username,
    email: `${username}@example.${number % 4 === 3 ? 'org' : 'com'}`,
    department: DEPARTMENTS[number % DEPARTMENTS.length],
    reference: `crm-${2000 + number}`,
    language: number % 5 === 2 ? 'de' : 'en',
  };
  const user = registerUser(scope, applicant, { passwordHash });
  if (number % 9 !== 2) activateUser(scope, user);
  return user;
}

function addBelongings(
  scope: Scope,
  user: User,
  number: number,
  teamLicenses: Map<string, License>,
  today: number,
): void {
  const devices = DEVICES.slice(0, 1 + (number % 3)).map((description) => registerDevice(scope, user, description));
  for (const device of devices) activateDevice(scope, user, device);
  if (number % 6 === 0 || !teamLicenses.has(user.provider)) {
    const validUntil = isoDay(today + (number % 18 === 0 ? 3 + number / 6 : number === 12 ? -2 : 200 + number) * DAY);
    const terms = {
      product: 'client',
      type: number % 12 === 0 ? 3 : 1,
      features: 10,
      seatLimit: 10,
      validUntil,
      reference: `order-${700 + number}`,
    } as const;
    const former = teamLicenses.get(user.provider);
    if (former && number === 30) disableLicense(scope, former, { changeId: 'unpaid' });
    teamLicenses.set(user.provider, createLicense(scope, terms, user, { changeId: terms.reference }));
  }
  const team = licenseById(scope.db, teamLicenses.get(user.provider)?.id ?? null);
  if (team && isInForce(team, scope.now()) && team.used < team.seatLimit - 1 && number % 8 < 6 && number % 16 !== 7)
    assignSeat(scope, user, team);
  if (number % 2 === 0)
    addDepot(
      scope,
      user,
      { document: `sample ${number}`, hostUrl: 'https://host.example.com', depotId: `${100 + number}` },
      {},
    );
  if (number % 17 === 5) requestWipe(scope, user, devices.slice(-1));
  if (number % 23 === 7) disableUser(scope, user);
  else if (number % 37 === 16) requestDeletion(scope, user);
}

/** Mail that has done its job shows as delivered, and one bounced. The rest is held, so that its links can be followed. */
function settleMail(scope: Scope, firstEntry: number, user: User, number: number): void {
  for (let id = firstEntry; id <= newestOutboxId(scope.db); id++) {
    const entry = entryById(scope.db, id);
    if (entry && (entry.kind === 'webhook' || (user.activated && entry.topic !== 'web-delete-user')))
      markDelivered(scope.db, entry, scope.now());
    else if (entry && number === 101) {
      markFailed(scope.db, entry, 'The recipient (RCPT TO) failed: 550 5.1.1 No such mailbox', scope.now());
      noteMailResult(scope, entry, true);
    }
  }
}
