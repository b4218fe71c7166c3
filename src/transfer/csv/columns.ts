// The columns of the two files, and the headings that other programs give them.
import { PROFILE, type ProfileColumn } from '../../db/profile.ts';

export type FileKind = 'users' | 'licenses';

type ProfileHeadings = Record<ProfileColumn, string[]>;

/** The column that a file of skipped rows has in addition. */
export const REASON_HEADING = 'SkippedBecause';

const SHARED_HEADINGS = { Distributor: ['distributor'], [REASON_HEADING]: ['skippedbecause'] };

/**
 * Headings in lower case, without spaces and signs. Two headings of one group mean the same, which is an error. A later
 * group counts only if no earlier one is there. COMBINED_COLUMNS are the exception.
 */
const USER_HEADINGS = {
  UserName: [
    'username benutzername',
    'samaccountname',
    'anmeldename benutzeranmeldename login loginname uid benutzer',
    'userlogin',
  ],
  Email: ['email emailaddress useremail emailadresse', 'mail mailadresse primaryemail primarysmtpaddress'],
  ProxyAddresses: ['proxyaddresses', 'proxyadressen emailaddresses'],
  SignInName: ['signinname', 'userprincipalname benutzerprinzipalname upn'],
  Password: ['password', 'passwort kennwort initialpassword'],
  PasswordHash: ['passwordhash', 'passworthash kennworthash userpassword', 'userpass'],
  ...(Object.fromEntries(PROFILE.map(({ csv: [column, ...groups] }) => [column, groups])) as ProfileHeadings),
  Status: ['status'],
  AlsoStatus: ['alsostatus'],
  Enabled: ['enabled accountenabled', 'aktiv aktiviert', 'isenabled active isactive accountactive useractive'],
  Blocked: [
    'blockcredential blocksignin',
    'disabled suspended blocked gesperrt deaktiviert anmeldeinformationenblockieren',
    'accountdisabled userdisabled isdisabled isblocked issuspended deactivated isdeactivated inactive isinactive',
    'banned isbanned nsaccountlock',
  ],
  LockedTime: ['lockedtime', 'pwdaccountlockedtime'],
  UserAccountControl: ['useraccountcontrol'],
  AccountEnd: ['accountend', 'pwdendtime accountexpires accountexpirationdate'],
  ShadowExpire: ['shadowexpire'],
  Created: [
    'created',
    'whencreated createddatetime creationtime createdat',
    'erstellt erstelltam angelegt angelegtam',
    'userregistered createtimestamp datejoined',
  ],
  ...SHARED_HEADINGS,
};

/** A new heading for an old column would change the digests of rows without a key; see licenses.ts. */
const LICENSE_HEADINGS = {
  Key: ['key', 'licensekey licencekey licensenumber licencenumber lizenzschlüssel schlüssel'],
  Owner: ['owner', 'besitzer inhaber'],
  Product: ['product', 'productname produkt'],
  Type: ['type', 'typ art'],
  Features: ['features', 'featurevalue funktionen'],
  Limit: ['limit', 'seatlimit quantity anzahl'],
  ValidUntil: ['validuntil', 'expires lastday gültigbis ablaufdatum'],
  Status: ['status'],
  Reference: ['reference', 'licensereference referenz'],
  Contract: ['contract', 'contractnumber vertrag vertragsnummer'],
  Email: ['email emailaddress emailadresse'],
  Language: ['language', 'sprache'],
  Default: ['default', 'isdefault standard'],
  Seats: ['seats', 'plätze'],
  Created: ['created', 'erstellt erstelltam'],
  IssuedFree: ['issuedfree'],
  ...SHARED_HEADINGS,
  MovedUsers: ['movedusers'],
};

export type UserColumn = keyof typeof USER_HEADINGS;
export type LicenseColumn = keyof typeof LICENSE_HEADINGS;
export type Column = UserColumn | LicenseColumn;

/** Every heading of these counts, and their cell has a line for each. */
export const COMBINED_COLUMNS: Column[] = ['Enabled', 'Blocked', 'AccountEnd', 'ProxyAddresses'];

/** These hold our own words, numbers or dates, and no text of a user's. */
export const CODED_COLUMNS: Set<Column> = new Set(
  'Status Enabled Blocked Created Language Product Type Features Limit ValidUntil Default'.split(' ') as Column[],
);

const HEADINGS = { users: USER_HEADINGS, licenses: LICENSE_HEADINGS };

export function columnsOf(kind: FileKind): Column[] {
  return Object.keys(HEADINGS[kind]) as Column[];
}

export function plainHeading(heading: string): string {
  return heading
    .toLowerCase()
    .normalize('NFC')
    .replace(/[^\p{L}\d]/gu, '');
}

const MEANINGS = Object.fromEntries(
  Object.entries(HEADINGS).map(([kind, columns]) => {
    const entries = Object.entries(columns).flatMap(([column, groups]) =>
      groups.flatMap((group, rank) => group.split(' ').map((name) => [name, { column, rank }] as const)),
    );
    return [kind, new Map(entries)];
  }),
) as Record<FileKind, Map<string, { column: Column; rank: number }>>;

/** Google and Microsoft add remarks, as in `Email Address [Required]`. */
export function meaningOf(kind: FileKind, heading: string): { column: Column; rank: number } | undefined {
  if (heading.length > 200) return undefined;
  const withoutRemarks = heading.replace(/\[[^\]]*\]( required)?|\(yes\/no\)/gi, '');
  return MEANINGS[kind].get(plainHeading(heading)) ?? MEANINGS[kind].get(plainHeading(withoutRemarks));
}
