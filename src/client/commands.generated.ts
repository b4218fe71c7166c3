// Made from the command declarations by "npm run docs". Do not edit it.
import type { CommandInfo, Shape } from './shape.ts';

export type Feature = 'banner' | 'webdavs' | 'personal' | 'professional' | 'restricted';

/** A calendar day. Of a Date, the day in UTC counts. */
export type Day = Date | `${number}-${number}-${number}` | `${number}/${number}/${number}`;

export type ErrorCode = -30000 | -30001 | -30002 | -30003 | -30004 | -30005 | -30100 | -30101 | -30102 | -30103 | -30104 | -30105 | -30106 | -30107 | -30108 | -30109 | -30110 | -30111 | -30114 | -30115 | -30116 | -30117 | -30118 | -30119 | -30120 | -30121 | -30122 | -30123 | -30124 | -30125 | -30127 | -30201 | -30202 | -30203 | -30204 | -30205 | -30206 | -30207 | -30208 | -30209 | -30210 | -30211 | -30213 | -30214 | -30216 | -30307;

export type EventType = 'user.registered' | 'user.activated' | 'user.deactivated' | 'user.activation_sent' | 'user.disabled' | 'user.enabled' | 'user.changed' | 'user.email_change_requested' | 'user.email_changed' | 'user.password_sent' | 'user.password_reset' | 'user.password_changed' | 'user.deletion_requested' | 'user.removed' | 'user.moved' | 'user.referral_made' | 'license.created' | 'license.changed' | 'license.expiring' | 'license.expired' | 'license.assigned' | 'license.seat_taken' | 'license.seat_freed' | 'device.registered' | 'device.activated' | 'device.wipe_requested' | 'device.wiped' | 'device.removed' | 'depot.added' | 'depot.removed' | 'depot.requested' | 'depot.deleted' | 'invitation.sent' | 'user.unlocked' | 'template.changed' | 'template.reset' | 'admin.added' | 'admin.password_changed' | 'admin.removed' | 'provider.renamed' | 'data.restored' | 'mail.requested';

export type ProfileTag = 'reference' | 'authid' | 'department' | 'language';

export interface Done { intresult: number }
export interface User { userid: number; username: string; email: string; reference: string; department: string; language: string; distributor: string; usercreated: Date; status: 'activated' | 'inactive' | 'disabled' | 'todelete'; keyrepository: boolean; newsletter: boolean; emailbounced: boolean; webportal: boolean }
export interface License { created: Date; productid: number; productname: 'client' | 'server'; type: number; number: string; featurevalue: number; featuretext: string; validuntil: Date | null; limit: number; used: number; status: 'enabled' | 'disabled' | 'deleted'; isdefault: boolean; licensereference: string; licenseemail: string }
export interface LicenseUse { number: string; used: number; limit: number; userlist: string; status: 'enabled' | 'disabled' | 'deleted' }
export interface Depot { hosturl: string; depotid: string; isdefault: boolean }
export interface Device { deviceid: number; status: 'inactive' | 'activated' | 'towipe' | 'wiped'; licensekey: string; feature: number | null; devicecreated: Date; deviceactive: Date; version: string; platform: string }
export interface DeviceMessage { id: number; type: 'INV_TYPE_CREATEDEPOT' | 'INV_TYPE_DELETEDEPOT'; sender: string; invitation: string }
export interface FoundUser { userid: number; username: string; email: string; reference: string; department: string; language: string; distributor: string; usercreated: Date; status: 'activated' | 'inactive' | 'disabled' | 'todelete'; keyrepository: boolean; newsletter: boolean; emailbounced: boolean; webportal: boolean; devicelist?: { device: Device[]; amount: number } }
export interface FoundLicense { licenseid: number; created: Date; productid: number; productname: 'client' | 'server'; type: number; number: string; featurevalue: number; featuretext: string; validuntil: Date | null; limit: number; used: number; status: 'enabled' | 'disabled' | 'deleted'; isdefault: boolean; licensereference: string; licenseemail: string; contractnumber: string; ownerid: number | null; owner: string }
export interface PastEvent { type: EventType; timestamp: string; data: { provider: string; sequence: number; actor: string; user?: { id: number; username: string; reference: string }; license?: string; changeid?: string; details: Record<string, string | number | number[] | boolean | null> } }

/** What each command takes. */
export interface Tags {
  registeruser: {
    /** The name to take. With `USE_EMAIL_AS_REFERENCE`, an empty one or `$` is generated. */
    username: string;
    /** The user's address. */
    useremail: string;
    /** The new password, of at least `ClientPasswordLength` characters. */
    password: string;
    /** The user's reference in your system. */
    reference?: string;
    /** The user's id in your authentication service. */
    authid?: string;
    /** Free text. */
    department?: string;
    /** The language of the user's mail; `EMAIL_DEFAULT_LANG` unless given. A code such as `en`, `de` or `pt-BR`. */
    language?: string;
    /** A value of your own for this one change. A repeat with the same key gets the first reply again. */
    idempotencykey?: string;
    /** The provider to act for, if you may. */
    distributor?: string;
  };
  loginuser: {
    /** The user's name. */
    username?: string;
    /** The user's name or address. */
    useroremail?: string;
    /** The user's reference in your system. */
    reference?: string;
    /** The user's id in your authentication service. */
    authid?: string;
    /** The id of one of your own users. It counts only if no other tag names the user. */
    userid?: number;
    /** The current password. */
    password: string;
    /** The provider to act for, if you may. */
    distributor?: string;
  } & ({ username: string } | { useroremail: string } | { reference: string } | { authid: string } | { userid: number });
  getuserdata: {
    /** The user's name. */
    username?: string;
    /** The user's name or address. */
    useroremail?: string;
    /** The user's reference in your system. */
    reference?: string;
    /** The user's id in your authentication service. */
    authid?: string;
    /** The id of one of your own users. It counts only if no other tag names the user. */
    userid?: number;
    /** The provider to act for, if you may. */
    distributor?: string;
  } & ({ username: string } | { useroremail: string } | { reference: string } | { authid: string } | { userid: number });
  resendactivation: {
    /** The user's name. */
    username?: string;
    /** The user's name or address. */
    useroremail?: string;
    /** The user's reference in your system. */
    reference?: string;
    /** The user's id in your authentication service. */
    authid?: string;
    /** The id of one of your own users. It counts only if no other tag names the user. */
    userid?: number;
    /** A value of your own for this one change. A repeat with the same key gets the first reply again. */
    idempotencykey?: string;
    /** The provider to act for, if you may. */
    distributor?: string;
  } & ({ username: string } | { useroremail: string } | { reference: string } | { authid: string } | { userid: number });
  activateuser: {
    /** The user's name. */
    username?: string;
    /** The user's name or address. */
    useroremail?: string;
    /** The user's reference in your system. */
    reference?: string;
    /** The user's id in your authentication service. */
    authid?: string;
    /** The id of one of your own users. It counts only if no other tag names the user. */
    userid?: number;
    /** The code from the mail. */
    activationcode: string;
    /** A value of your own for this one change. A repeat with the same key gets the first reply again. */
    idempotencykey?: string;
    /** The provider to act for, if you may. */
    distributor?: string;
  } & ({ username: string } | { useroremail: string } | { reference: string } | { authid: string } | { userid: number });
  deactivateuser: {
    /** The user's name. */
    username?: string;
    /** The user's name or address. */
    useroremail?: string;
    /** The user's reference in your system. */
    reference?: string;
    /** The user's id in your authentication service. */
    authid?: string;
    /** The id of one of your own users. It counts only if no other tag names the user. */
    userid?: number;
    /** A value of your own for this one change. A repeat with the same key gets the first reply again. */
    idempotencykey?: string;
    /** The provider to act for, if you may. */
    distributor?: string;
  } & ({ username: string } | { useroremail: string } | { reference: string } | { authid: string } | { userid: number });
  disableuser: {
    /** The user's name. */
    username?: string;
    /** The user's name or address. */
    useroremail?: string;
    /** The user's reference in your system. */
    reference?: string;
    /** The user's id in your authentication service. */
    authid?: string;
    /** The id of one of your own users. It counts only if no other tag names the user. */
    userid?: number;
    /** A value of your own for this one change. A repeat with the same key gets the first reply again. */
    idempotencykey?: string;
    /** The provider to act for, if you may. */
    distributor?: string;
  } & ({ username: string } | { useroremail: string } | { reference: string } | { authid: string } | { userid: number });
  enableuser: {
    /** The user's name. */
    username?: string;
    /** The user's name or address. */
    useroremail?: string;
    /** The user's reference in your system. */
    reference?: string;
    /** The user's id in your authentication service. */
    authid?: string;
    /** The id of one of your own users. It counts only if no other tag names the user. */
    userid?: number;
    /** A value of your own for this one change. A repeat with the same key gets the first reply again. */
    idempotencykey?: string;
    /** The provider to act for, if you may. */
    distributor?: string;
  } & ({ username: string } | { useroremail: string } | { reference: string } | { authid: string } | { userid: number });
  sendpassword: {
    /** The user's name. */
    username?: string;
    /** The user's name or address. */
    useroremail?: string;
    /** The user's reference in your system. */
    reference?: string;
    /** The user's id in your authentication service. */
    authid?: string;
    /** The id of one of your own users. It counts only if no other tag names the user. */
    userid?: number;
    /** A value of your own for this one change. A repeat with the same key gets the first reply again. */
    idempotencykey?: string;
    /** The provider to act for, if you may. */
    distributor?: string;
  } & ({ username: string } | { useroremail: string } | { reference: string } | { authid: string } | { userid: number });
  resetpassword: {
    /** The user's name. */
    username?: string;
    /** The user's name or address. */
    useroremail?: string;
    /** The user's reference in your system. */
    reference?: string;
    /** The user's id in your authentication service. */
    authid?: string;
    /** The id of one of your own users. It counts only if no other tag names the user. */
    userid?: number;
    /** A value of your own for this one change. A repeat with the same key gets the first reply again. */
    idempotencykey?: string;
    /** The provider to act for, if you may. */
    distributor?: string;
  } & ({ username: string } | { useroremail: string } | { reference: string } | { authid: string } | { userid: number });
  changepassword: {
    /** The user's name. */
    username?: string;
    /** The user's name or address. */
    useroremail?: string;
    /** The user's reference in your system. */
    reference?: string;
    /** The user's id in your authentication service. */
    authid?: string;
    /** The id of one of your own users. It counts only if no other tag names the user. */
    userid?: number;
    /** The temporary password from the mail. */
    tmppassword: string;
    /** The new password, of at least `ClientPasswordLength` characters. */
    password: string;
    /** A value of your own for this one change. A repeat with the same key gets the first reply again. */
    idempotencykey?: string;
    /** The provider to act for, if you may. */
    distributor?: string;
  } & ({ username: string } | { useroremail: string } | { reference: string } | { authid: string } | { userid: number });
  updatepassword: {
    /** The user's name. */
    username?: string;
    /** The user's name or address. */
    useroremail?: string;
    /** The user's reference in your system. */
    reference?: string;
    /** The user's id in your authentication service. */
    authid?: string;
    /** The id of one of your own users. It counts only if no other tag names the user. */
    userid?: number;
    /** The new password, of at least `ClientPasswordLength` characters. */
    newpassword: string;
    /** A value of your own for this one change. A repeat with the same key gets the first reply again. */
    idempotencykey?: string;
    /** The provider to act for, if you may. */
    distributor?: string;
  } & ({ username: string } | { useroremail: string } | { reference: string } | { authid: string } | { userid: number });
  setreference: {
    /** The user's name. */
    username?: string;
    /** The user's name or address. */
    useroremail?: string;
    /** The user's reference in your system. */
    reference?: string;
    /** The user's id in your authentication service. */
    authid?: string;
    /** The id of one of your own users. It counts only if no other tag names the user. */
    userid?: number;
    /** The new reference. Empty clears it. */
    newreference: string;
    /** A value of your own for this one change. A repeat with the same key gets the first reply again. */
    idempotencykey?: string;
    /** The provider to act for, if you may. */
    distributor?: string;
  } & ({ username: string } | { useroremail: string } | { reference: string } | { authid: string } | { userid: number });
  setdepartment: {
    /** The user's name. */
    username?: string;
    /** The user's name or address. */
    useroremail?: string;
    /** The user's reference in your system. */
    reference?: string;
    /** The user's id in your authentication service. */
    authid?: string;
    /** The id of one of your own users. It counts only if no other tag names the user. */
    userid?: number;
    /** Free text. Empty clears it. */
    department: string;
    /** A value of your own for this one change. A repeat with the same key gets the first reply again. */
    idempotencykey?: string;
    /** The provider to act for, if you may. */
    distributor?: string;
  } & ({ username: string } | { useroremail: string } | { reference: string } | { authid: string } | { userid: number });
  setemail: {
    /** The user's name. */
    username?: string;
    /** The user's name or address. */
    useroremail?: string;
    /** The user's reference in your system. */
    reference?: string;
    /** The user's id in your authentication service. */
    authid?: string;
    /** The id of one of your own users. It counts only if no other tag names the user. */
    userid?: number;
    /** The new address. */
    newemail: string;
    /** A value of your own for this one change. A repeat with the same key gets the first reply again. */
    idempotencykey?: string;
    /** The provider to act for, if you may. */
    distributor?: string;
  } & ({ username: string } | { useroremail: string } | { reference: string } | { authid: string } | { userid: number });
  changeemail: {
    /** The user's name. */
    username?: string;
    /** The user's name or address. */
    useroremail?: string;
    /** The user's reference in your system. */
    reference?: string;
    /** The user's id in your authentication service. */
    authid?: string;
    /** The id of one of your own users. It counts only if no other tag names the user. */
    userid?: number;
    /** The new address. */
    newemail: string;
    /** A value of your own for this one change. A repeat with the same key gets the first reply again. */
    idempotencykey?: string;
    /** The provider to act for, if you may. */
    distributor?: string;
  } & ({ username: string } | { useroremail: string } | { reference: string } | { authid: string } | { userid: number });
  confirmnewemail: {
    /** The user's name. */
    username?: string;
    /** The user's name or address. */
    useroremail?: string;
    /** The user's reference in your system. */
    reference?: string;
    /** The user's id in your authentication service. */
    authid?: string;
    /** The id of one of your own users. It counts only if no other tag names the user. */
    userid?: number;
    /** The code from the mail. */
    activationcode: string;
    /** A value of your own for this one change. A repeat with the same key gets the first reply again. */
    idempotencykey?: string;
    /** The provider to act for, if you may. */
    distributor?: string;
  } & ({ username: string } | { useroremail: string } | { reference: string } | { authid: string } | { userid: number });
  changelanguage: {
    /** The user's name. */
    username?: string;
    /** The user's name or address. */
    useroremail?: string;
    /** The user's reference in your system. */
    reference?: string;
    /** The user's id in your authentication service. */
    authid?: string;
    /** The id of one of your own users. It counts only if no other tag names the user. */
    userid?: number;
    /** The new language. A code such as `en`, `de` or `pt-BR`. */
    newlanguage: string;
    /** A value of your own for this one change. A repeat with the same key gets the first reply again. */
    idempotencykey?: string;
    /** The provider to act for, if you may. */
    distributor?: string;
  } & ({ username: string } | { useroremail: string } | { reference: string } | { authid: string } | { userid: number });
  setcapability: {
    /** The user's name. */
    username?: string;
    /** The user's name or address. */
    useroremail?: string;
    /** The user's reference in your system. */
    reference?: string;
    /** The user's id in your authentication service. */
    authid?: string;
    /** The id of one of your own users. It counts only if no other tag names the user. */
    userid?: number;
    /** `set` or `unset`. */
    action: 'set' | 'unset';
    /** `keyrepository`, `newsletter`, `mailbounced` or `webportal`. */
    capability: 'keyrepository' | 'newsletter' | 'mailbounced' | 'webportal';
    /** A value of your own for this one change. A repeat with the same key gets the first reply again. */
    idempotencykey?: string;
    /** The provider to act for, if you may. */
    distributor?: string;
  } & ({ username: string } | { useroremail: string } | { reference: string } | { authid: string } | { userid: number });
  removeuser: {
    /** The user's name. */
    username?: string;
    /** The user's name or address. */
    useroremail?: string;
    /** The user's reference in your system. */
    reference?: string;
    /** The user's id in your authentication service. */
    authid?: string;
    /** The id of one of your own users. It counts only if no other tag names the user. */
    userid?: number;
    /** Also deletes the licences that the user owns. Otherwise they stay, without an owner. */
    deletelicense?: boolean;
    /** Raises `depot.deleted` for the default depot, unless another user lists it. */
    deletedepot?: boolean;
    /** A value of your own for this one change. A repeat with the same key gets the first reply again. */
    idempotencykey?: string;
    /** The provider to act for, if you may. */
    distributor?: string;
  } & ({ username: string } | { useroremail: string } | { reference: string } | { authid: string } | { userid: number });
  deleteuser: {
    /** The user's name. */
    username?: string;
    /** The user's name or address. */
    useroremail?: string;
    /** The user's reference in your system. */
    reference?: string;
    /** The user's id in your authentication service. */
    authid?: string;
    /** The id of one of your own users. It counts only if no other tag names the user. */
    userid?: number;
    /** A value of your own for this one change. A repeat with the same key gets the first reply again. */
    idempotencykey?: string;
    /** The provider to act for, if you may. */
    distributor?: string;
  } & ({ username: string } | { useroremail: string } | { reference: string } | { authid: string } | { userid: number });
  confirmuserdelete: {
    /** The user's name. */
    username?: string;
    /** The user's name or address. */
    useroremail?: string;
    /** The user's reference in your system. */
    reference?: string;
    /** The user's id in your authentication service. */
    authid?: string;
    /** The id of one of your own users. It counts only if no other tag names the user. */
    userid?: number;
    /** The user's password. It is checked only if given. */
    password?: string;
    /** The code from the mail. */
    activationcode: string;
    /** Also deletes the licences that the user owns. Otherwise they stay, without an owner. */
    deletelicense?: boolean;
    /** Raises `depot.deleted` for the default depot, unless another user lists it. */
    deletedepot?: boolean;
    /** A value of your own for this one change. A repeat with the same key gets the first reply again. */
    idempotencykey?: string;
    /** The provider to act for, if you may. */
    distributor?: string;
  } & ({ username: string } | { useroremail: string } | { reference: string } | { authid: string } | { userid: number });
  getlicensedata: {
    /** The user's name. */
    username?: string;
    /** The user's name or address. */
    useroremail?: string;
    /** The user's reference in your system. */
    reference?: string;
    /** The user's id in your authentication service. */
    authid?: string;
    /** The id of one of your own users. It counts only if no other tag names the user. */
    userid?: number;
    /** The provider to act for, if you may. */
    distributor?: string;
  } & ({ username: string } | { useroremail: string } | { reference: string } | { authid: string } | { userid: number });
  getdefaultlicense: {
    /** The user's name. */
    username?: string;
    /** The user's name or address. */
    useroremail?: string;
    /** The user's reference in your system. */
    reference?: string;
    /** The user's id in your authentication service. */
    authid?: string;
    /** The id of one of your own users. It counts only if no other tag names the user. */
    userid?: number;
    /** The provider to act for, if you may. */
    distributor?: string;
  } & ({ username: string } | { useroremail: string } | { reference: string } | { authid: string } | { userid: number });
  getusedlicense: {
    /** The user's name. */
    username?: string;
    /** The user's name or address. */
    useroremail?: string;
    /** The user's reference in your system. */
    reference?: string;
    /** The user's id in your authentication service. */
    authid?: string;
    /** The id of one of your own users. It counts only if no other tag names the user. */
    userid?: number;
    /** The licence's key. */
    licensenumber?: string;
    /** The licence's reference, in place of its key. */
    licensereference?: string;
    /** The provider to act for, if you may. */
    distributor?: string;
  };
  createlicense: {
    /** The user's name. */
    username?: string;
    /** The user's name or address. */
    useroremail?: string;
    /** The user's reference in your system. */
    reference?: string;
    /** The user's id in your authentication service. */
    authid?: string;
    /** The id of one of your own users. It counts only if no other tag names the user. */
    userid?: number;
    /** `client` or `server`. */
    productname: 'client' | 'server';
    /** `permanent`, `monthly`, `yearly` or `nfr`. */
    type: 'permanent' | 'monthly' | 'yearly' | 'nfr';
    /** What it grants: `banner` (1), `webdavs` (2), `personal` (4), `professional` (8), `restricted` (16); a list of them; or their sum. */
    featurevalue?: Feature | readonly Feature[] | number;
    /** Seats; 1 unless given. 0 is unlimited, for a server licence only. */
    limit?: number;
    /** Your reference for it. */
    licensereference?: string;
    /** Free text. */
    contractnumber?: string;
    /** Its last valid day, as MM/DD/YYYY. */
    validuntil?: Day;
    /** Your id for this change, kept in the licence's history. */
    changeid?: string;
    /** Mails the licence's holder what has changed. */
    sendmail?: boolean;
    /** A value of your own for this one change. A repeat with the same key gets the first reply again. */
    idempotencykey?: string;
    /** The provider to act for, if you may. */
    distributor?: string;
  } & ({ username: string } | { useroremail: string } | { reference: string } | { authid: string } | { userid: number });
  createlicensewithoutuser: {
    /** `client` or `server`. */
    productname: 'client' | 'server';
    /** `permanent`, `monthly`, `yearly` or `nfr`. */
    type: 'permanent' | 'monthly' | 'yearly' | 'nfr';
    /** What it grants: `banner` (1), `webdavs` (2), `personal` (4), `professional` (8), `restricted` (16); a list of them; or their sum. */
    featurevalue?: Feature | readonly Feature[] | number;
    /** Seats; 1 unless given. 0 is unlimited, for a server licence only. */
    limit?: number;
    /** Your reference for it. */
    licensereference?: string;
    /** Free text. */
    contractnumber?: string;
    /** Its last valid day, as MM/DD/YYYY. */
    validuntil?: Day;
    /** Where the licence's mail goes. */
    email?: string;
    /** Your id for this change, kept in the licence's history. */
    changeid?: string;
    /** Mails the licence's holder what has changed. */
    sendmail?: boolean;
    /** A value of your own for this one change. A repeat with the same key gets the first reply again. */
    idempotencykey?: string;
    /** The provider to act for, if you may. */
    distributor?: string;
  };
  assignusertolicense: {
    /** The user's name. */
    username?: string;
    /** The user's name or address. */
    useroremail?: string;
    /** The user's reference in your system. */
    reference?: string;
    /** The user's id in your authentication service. */
    authid?: string;
    /** The id of one of your own users. It counts only if no other tag names the user. */
    userid?: number;
    /** The licence's key. */
    licensenumber?: string;
    /** The licence's reference, in place of its key. */
    licensereference?: string;
    /** Your id for this change, kept in the licence's history. */
    changeid?: string;
    /** Mails the licence's holder what has changed. */
    sendmail?: boolean;
    /** A value of your own for this one change. A repeat with the same key gets the first reply again. */
    idempotencykey?: string;
    /** The provider to act for, if you may. */
    distributor?: string;
  } & ({ username: string } | { useroremail: string } | { reference: string } | { authid: string } | { userid: number }) & ({ licensenumber: string } | { licensereference: string });
  removeuserfromlicense: {
    /** The user's name. */
    username?: string;
    /** The user's name or address. */
    useroremail?: string;
    /** The user's reference in your system. */
    reference?: string;
    /** The user's id in your authentication service. */
    authid?: string;
    /** The id of one of your own users. It counts only if no other tag names the user. */
    userid?: number;
    /** The licence's key. */
    licensenumber?: string;
    /** The licence's reference, in place of its key. */
    licensereference?: string;
    /** Your id for this change, kept in the licence's history. */
    changeid?: string;
    /** Mails the licence's holder what has changed. */
    sendmail?: boolean;
    /** A value of your own for this one change. A repeat with the same key gets the first reply again. */
    idempotencykey?: string;
    /** The provider to act for, if you may. */
    distributor?: string;
  } & ({ licensenumber: string } | { licensereference: string });
  assignlicensetoclient: {
    /** The user's name. */
    username?: string;
    /** The user's name or address. */
    useroremail?: string;
    /** The user's reference in your system. */
    reference?: string;
    /** The user's id in your authentication service. */
    authid?: string;
    /** The id of one of your own users. It counts only if no other tag names the user. */
    userid?: number;
    /** The licence's key. */
    licensenumber?: string;
    /** The licence's reference, in place of its key. */
    licensereference?: string;
    /** Device ids, separated by commas. Empty means all of the user's devices. */
    devicelist?: number | readonly number[];
    /** The user keeps the seat without a device, until it is taken away. */
    reserve?: boolean;
    /** Your id for this change, kept in the licence's history. */
    changeid?: string;
    /** A value of your own for this one change. A repeat with the same key gets the first reply again. */
    idempotencykey?: string;
    /** The provider to act for, if you may. */
    distributor?: string;
  } & ({ username: string } | { useroremail: string } | { reference: string } | { authid: string } | { userid: number }) & ({ licensenumber: string } | { licensereference: string });
  removelicense: {
    /** The user's name. */
    username?: string;
    /** The user's name or address. */
    useroremail?: string;
    /** The user's reference in your system. */
    reference?: string;
    /** The user's id in your authentication service. */
    authid?: string;
    /** The id of one of your own users. It counts only if no other tag names the user. */
    userid?: number;
    /** The licence's key. */
    licensenumber?: string;
    /** The licence's reference, in place of its key. */
    licensereference?: string;
    /** A value of your own for this one change. A repeat with the same key gets the first reply again. */
    idempotencykey?: string;
    /** The provider to act for, if you may. */
    distributor?: string;
  } & ({ username: string } | { useroremail: string } | { reference: string } | { authid: string } | { userid: number }) & ({ licensenumber: string } | { licensereference: string });
  upgradelicense: {
    /** The user's name. */
    username?: string;
    /** The user's name or address. */
    useroremail?: string;
    /** The user's reference in your system. */
    reference?: string;
    /** The user's id in your authentication service. */
    authid?: string;
    /** The id of one of your own users. It counts only if no other tag names the user. */
    userid?: number;
    /** The licence's key. */
    licensenumber?: string;
    /** The licence's reference, in place of its key. */
    licensereference?: string;
    /** Features to add: `banner` (1), `webdavs` (2), `personal` (4), `professional` (8), `restricted` (16); a list of them; or their sum. */
    featurevalue?: Feature | readonly Feature[] | number;
    /** Seats to add. */
    limit?: number;
    /** Your id for this change, kept in the licence's history. */
    changeid?: string;
    /** Mails the licence's holder what has changed. */
    sendmail?: boolean;
    /** A value of your own for this one change. A repeat with the same key gets the first reply again. */
    idempotencykey?: string;
    /** The provider to act for, if you may. */
    distributor?: string;
  } & ({ licensenumber: string } | { licensereference: string });
  downgradelicense: {
    /** The user's name. */
    username?: string;
    /** The user's name or address. */
    useroremail?: string;
    /** The user's reference in your system. */
    reference?: string;
    /** The user's id in your authentication service. */
    authid?: string;
    /** The id of one of your own users. It counts only if no other tag names the user. */
    userid?: number;
    /** The licence's key. */
    licensenumber?: string;
    /** Without a key, it names the licence. With one, it is stored. */
    licensereference?: string;
    /** Features to remove: `banner` (1), `webdavs` (2), `personal` (4), `professional` (8), `restricted` (16); a list of them; or their sum. */
    featurevalue?: Feature | readonly Feature[] | number;
    /** Seats to remove. */
    decreaselimit?: number;
    /** Frees seats that are in use if it must, the longest-held first. */
    forcedecrease?: boolean;
    /** Your id for this change, kept in the licence's history. */
    changeid?: string;
    /** Mails the licence's holder what has changed. */
    sendmail?: boolean;
    /** A value of your own for this one change. A repeat with the same key gets the first reply again. */
    idempotencykey?: string;
    /** The provider to act for, if you may. */
    distributor?: string;
  } & ({ licensenumber: string } | { licensereference: string });
  upgradedefaultlicense: {
    /** The user's name. */
    username?: string;
    /** The user's name or address. */
    useroremail?: string;
    /** The user's reference in your system. */
    reference?: string;
    /** The user's id in your authentication service. */
    authid?: string;
    /** The id of one of your own users. It counts only if no other tag names the user. */
    userid?: number;
    /** Features to add: `banner` (1), `webdavs` (2), `personal` (4), `professional` (8), `restricted` (16); a list of them; or their sum. */
    featurevalue?: Feature | readonly Feature[] | number;
    /** Your id for this change, kept in the licence's history. */
    changeid?: string;
    /** Mails the licence's holder what has changed. */
    sendmail?: boolean;
    /** A value of your own for this one change. A repeat with the same key gets the first reply again. */
    idempotencykey?: string;
    /** The provider to act for, if you may. */
    distributor?: string;
  } & ({ username: string } | { useroremail: string } | { reference: string } | { authid: string } | { userid: number });
  downgradedefaultlicense: {
    /** The user's name. */
    username?: string;
    /** The user's name or address. */
    useroremail?: string;
    /** The user's reference in your system. */
    reference?: string;
    /** The user's id in your authentication service. */
    authid?: string;
    /** The id of one of your own users. It counts only if no other tag names the user. */
    userid?: number;
    /** Features to remove: `banner` (1), `webdavs` (2), `personal` (4), `professional` (8), `restricted` (16); a list of them; or their sum. */
    featurevalue?: Feature | readonly Feature[] | number;
    /** Your id for this change, kept in the licence's history. */
    changeid?: string;
    /** Mails the licence's holder what has changed. */
    sendmail?: boolean;
    /** A value of your own for this one change. A repeat with the same key gets the first reply again. */
    idempotencykey?: string;
    /** The provider to act for, if you may. */
    distributor?: string;
  } & ({ username: string } | { useroremail: string } | { reference: string } | { authid: string } | { userid: number });
  cancellicense: {
    /** The user's name. */
    username?: string;
    /** The user's name or address. */
    useroremail?: string;
    /** The user's reference in your system. */
    reference?: string;
    /** The user's id in your authentication service. */
    authid?: string;
    /** The id of one of your own users. It counts only if no other tag names the user. */
    userid?: number;
    /** The licence's key. */
    licensenumber?: string;
    /** The licence's reference, in place of its key. */
    licensereference?: string;
    /** Seats to give back. 0 disables the licence. */
    decreaselimit: number;
    /** Your id for this change, kept in the licence's history. */
    changeid?: string;
    /** Mails the licence's holder what has changed. */
    sendmail?: boolean;
    /** A value of your own for this one change. A repeat with the same key gets the first reply again. */
    idempotencykey?: string;
    /** The provider to act for, if you may. */
    distributor?: string;
  } & ({ licensenumber: string } | { licensereference: string });
  deactivatelicense: {
    /** The licence's key. */
    licensenumber?: string;
    /** The licence's reference, in place of its key. */
    licensereference?: string;
    /** Your id for this change, kept in the licence's history. */
    changeid?: string;
    /** Mails the licence's holder what has changed. */
    sendmail?: boolean;
    /** A value of your own for this one change. A repeat with the same key gets the first reply again. */
    idempotencykey?: string;
    /** The provider to act for, if you may. */
    distributor?: string;
  } & ({ licensenumber: string } | { licensereference: string });
  activatelicense: {
    /** The licence's key. */
    licensenumber?: string;
    /** The licence's reference, in place of its key. */
    licensereference?: string;
    /** Your id for this change, kept in the licence's history. */
    changeid?: string;
    /** Mails the licence's holder what has changed. */
    sendmail?: boolean;
    /** A value of your own for this one change. A repeat with the same key gets the first reply again. */
    idempotencykey?: string;
    /** The provider to act for, if you may. */
    distributor?: string;
  } & ({ licensenumber: string } | { licensereference: string });
  deletelicense: {
    /** The licence's key. */
    licensenumber?: string;
    /** The licence's reference, in place of its key. */
    licensereference?: string;
    /** Your id for this change, kept in the licence's history. */
    changeid?: string;
    /** Mails the licence's holder what has changed. */
    sendmail?: boolean;
    /** A value of your own for this one change. A repeat with the same key gets the first reply again. */
    idempotencykey?: string;
    /** The provider to act for, if you may. */
    distributor?: string;
  } & ({ licensenumber: string } | { licensereference: string });
  setlicensereference: {
    /** The licence's key. */
    licensenumber: string;
    /** The new reference. Empty clears it. */
    licensereference: string;
    /** Your id for this change, kept in the licence's history. */
    changeid?: string;
    /** Mails the licence's holder what has changed. */
    sendmail?: boolean;
    /** A value of your own for this one change. A repeat with the same key gets the first reply again. */
    idempotencykey?: string;
    /** The provider to act for, if you may. */
    distributor?: string;
  };
  setlicensecontract: {
    /** The licence's key. */
    licensenumber?: string;
    /** The licence's reference, in place of its key. */
    licensereference?: string;
    /** Free text. Empty clears it. */
    contractnumber: string;
    /** Your id for this change, kept in the licence's history. */
    changeid?: string;
    /** Mails the licence's holder what has changed. */
    sendmail?: boolean;
    /** A value of your own for this one change. A repeat with the same key gets the first reply again. */
    idempotencykey?: string;
    /** The provider to act for, if you may. */
    distributor?: string;
  } & ({ licensenumber: string } | { licensereference: string });
  setlicenseemail: {
    /** The licence's key. */
    licensenumber?: string;
    /** The licence's reference, in place of its key. */
    licensereference?: string;
    /** The new address. */
    email: string;
    /** Your id for this change, kept in the licence's history. */
    changeid?: string;
    /** Mails the licence's holder what has changed. */
    sendmail?: boolean;
    /** A value of your own for this one change. A repeat with the same key gets the first reply again. */
    idempotencykey?: string;
    /** The provider to act for, if you may. */
    distributor?: string;
  } & ({ licensenumber: string } | { licensereference: string });
  setlicenselanguage: {
    /** The licence's key. */
    licensenumber?: string;
    /** The licence's reference, in place of its key. */
    licensereference?: string;
    /** The new language. A code such as `en`, `de` or `pt-BR`. */
    language: string;
    /** Your id for this change, kept in the licence's history. */
    changeid?: string;
    /** Mails the licence's holder what has changed. */
    sendmail?: boolean;
    /** A value of your own for this one change. A repeat with the same key gets the first reply again. */
    idempotencykey?: string;
    /** The provider to act for, if you may. */
    distributor?: string;
  } & ({ licensenumber: string } | { licensereference: string });
  setlicensetype: {
    /** The licence's key. */
    licensenumber?: string;
    /** The licence's reference, in place of its key. */
    licensereference?: string;
    /** `permanent`, `monthly`, `yearly` or `nfr`. */
    type: 'permanent' | 'monthly' | 'yearly' | 'nfr';
    /** Your id for this change, kept in the licence's history. */
    changeid?: string;
    /** Mails the licence's holder what has changed. */
    sendmail?: boolean;
    /** A value of your own for this one change. A repeat with the same key gets the first reply again. */
    idempotencykey?: string;
    /** The provider to act for, if you may. */
    distributor?: string;
  } & ({ licensenumber: string } | { licensereference: string });
  setlicensevaliduntil: {
    /** The licence's key. */
    licensenumber?: string;
    /** The licence's reference, in place of its key. */
    licensereference?: string;
    /** MM/DD/YYYY, or `remove`. */
    validuntil: Day | 'remove';
    /** Your id for this change, kept in the licence's history. */
    changeid?: string;
    /** Mails the licence's holder what has changed. */
    sendmail?: boolean;
    /** A value of your own for this one change. A repeat with the same key gets the first reply again. */
    idempotencykey?: string;
    /** The provider to act for, if you may. */
    distributor?: string;
  } & ({ licensenumber: string } | { licensereference: string });
  resetlicensepassword: {
    /** The licence's key. */
    licensenumber?: string;
    /** The licence's reference, in place of its key. */
    licensereference?: string;
    /** Your id for this change, kept in the licence's history. */
    changeid?: string;
    /** A value of your own for this one change. A repeat with the same key gets the first reply again. */
    idempotencykey?: string;
    /** The provider to act for, if you may. */
    distributor?: string;
  } & ({ licensenumber: string } | { licensereference: string });
  setlicensepassword: {
    /** The licence's key. */
    licensenumber?: string;
    /** The licence's reference, in place of its key. */
    licensereference?: string;
    /** The temporary password from the mail. */
    tmppassword: string;
    /** The new password, of at least `ClientPasswordLength` characters. */
    password: string;
    /** Your id for this change, kept in the licence's history. */
    changeid?: string;
    /** A value of your own for this one change. A repeat with the same key gets the first reply again. */
    idempotencykey?: string;
    /** The provider to act for, if you may. */
    distributor?: string;
  } & ({ licensenumber: string } | { licensereference: string });
  changelicensepassword: {
    /** The licence's key. */
    licensenumber?: string;
    /** The licence's reference, in place of its key. */
    licensereference?: string;
    /** The current password. */
    password: string;
    /** The new password, of at least `ClientPasswordLength` characters. */
    newpassword: string;
    /** Your id for this change, kept in the licence's history. */
    changeid?: string;
    /** A value of your own for this one change. A repeat with the same key gets the first reply again. */
    idempotencykey?: string;
    /** The provider to act for, if you may. */
    distributor?: string;
  } & ({ licensenumber: string } | { licensereference: string });
  registerdevice: {
    /** The user's name. */
    username?: string;
    /** The user's name or address. */
    useroremail?: string;
    /** The user's reference in your system. */
    reference?: string;
    /** The user's id in your authentication service. */
    authid?: string;
    /** The id of one of your own users. It counts only if no other tag names the user. */
    userid?: number;
    /** Free text. */
    platform?: string;
    /** Free text. */
    version?: string;
    /** What the user calls it. */
    name?: string;
    /** A value of your own for this one change. A repeat with the same key gets the first reply again. */
    idempotencykey?: string;
    /** The provider to act for, if you may. */
    distributor?: string;
  } & ({ username: string } | { useroremail: string } | { reference: string } | { authid: string } | { userid: number });
  activateclient: {
    /** The code from the mail. */
    activationcode: string;
    /** A value of your own for this one change. A repeat with the same key gets the first reply again. */
    idempotencykey?: string;
    /** The provider to act for, if you may. */
    distributor?: string;
  };
  polldevice: {
    /** The user's name. */
    username?: string;
    /** The user's name or address. */
    useroremail?: string;
    /** The user's reference in your system. */
    reference?: string;
    /** The user's id in your authentication service. */
    authid?: string;
    /** The id of one of your own users. It counts only if no other tag names the user. */
    userid?: number;
    /** The device's id. */
    deviceid: number;
    /** The id of the last message that the device has. */
    afterid?: number;
    /** What the device runs now. It replaces the stored version. */
    version?: string;
    /** The provider to act for, if you may. */
    distributor?: string;
  } & ({ username: string } | { useroremail: string } | { reference: string } | { authid: string } | { userid: number });
  wipedevice: {
    /** The user's name. */
    username?: string;
    /** The user's name or address. */
    useroremail?: string;
    /** The user's reference in your system. */
    reference?: string;
    /** The user's id in your authentication service. */
    authid?: string;
    /** The id of one of your own users. It counts only if no other tag names the user. */
    userid?: number;
    /** Device ids, separated by commas. Empty means all of the user's devices. */
    devicelist?: number | readonly number[];
    /** A value of your own for this one change. A repeat with the same key gets the first reply again. */
    idempotencykey?: string;
    /** The provider to act for, if you may. */
    distributor?: string;
  } & ({ username: string } | { useroremail: string } | { reference: string } | { authid: string } | { userid: number });
  confirmwipe: {
    /** The user's name. */
    username?: string;
    /** The user's name or address. */
    useroremail?: string;
    /** The user's reference in your system. */
    reference?: string;
    /** The user's id in your authentication service. */
    authid?: string;
    /** The id of one of your own users. It counts only if no other tag names the user. */
    userid?: number;
    /** The device's id. */
    deviceid: number;
    /** A value of your own for this one change. A repeat with the same key gets the first reply again. */
    idempotencykey?: string;
    /** The provider to act for, if you may. */
    distributor?: string;
  } & ({ username: string } | { useroremail: string } | { reference: string } | { authid: string } | { userid: number });
  removedevice: {
    /** The user's name. */
    username?: string;
    /** The user's name or address. */
    useroremail?: string;
    /** The user's reference in your system. */
    reference?: string;
    /** The user's id in your authentication service. */
    authid?: string;
    /** The id of one of your own users. It counts only if no other tag names the user. */
    userid?: number;
    /** The device's id, or several. */
    deviceid: number | readonly number[];
    /** A value of your own for this one change. A repeat with the same key gets the first reply again. */
    idempotencykey?: string;
    /** The provider to act for, if you may. */
    distributor?: string;
  } & ({ username: string } | { useroremail: string } | { reference: string } | { authid: string } | { userid: number });
  getdefaultdepotdata: {
    /** The user's name. */
    username?: string;
    /** The user's name or address. */
    useroremail?: string;
    /** The user's reference in your system. */
    reference?: string;
    /** The user's id in your authentication service. */
    authid?: string;
    /** The id of one of your own users. It counts only if no other tag names the user. */
    userid?: number;
    /** The provider to act for, if you may. */
    distributor?: string;
  } & ({ username: string } | { useroremail: string } | { reference: string } | { authid: string } | { userid: number });
  gethostfordepot: {
    /** The provider to act for, if you may. */
    distributor?: string;
  };
  setdepotforuser: {
    /** The user's name. */
    username?: string;
    /** The user's name or address. */
    useroremail?: string;
    /** The user's reference in your system. */
    reference?: string;
    /** The user's id in your authentication service. */
    authid?: string;
    /** The id of one of your own users. It counts only if no other tag names the user. */
    userid?: number;
    /** The depot document, as Base64 or escaped XML. */
    depot: string;
    /** The depot's Host Server, if the document does not say. */
    hosturl?: string;
    /** The depot's id there, if the document does not say. */
    depotid?: string;
    /** Makes it the default. */
    isdefault?: boolean;
    /** Also tells the user's devices, with a message for `polldevice`. */
    sendtoclient?: boolean;
    /** A value of your own for this one change. A repeat with the same key gets the first reply again. */
    idempotencykey?: string;
    /** The provider to act for, if you may. */
    distributor?: string;
  } & ({ username: string } | { useroremail: string } | { reference: string } | { authid: string } | { userid: number });
  removedepotfromuser: {
    /** The user's name. */
    username?: string;
    /** The user's name or address. */
    useroremail?: string;
    /** The user's reference in your system. */
    reference?: string;
    /** The user's id in your authentication service. */
    authid?: string;
    /** The id of one of your own users. It counts only if no other tag names the user. */
    userid?: number;
    /** The depot document, as Base64 or escaped XML. */
    depot?: string;
    /** The depot's Host Server, if the document does not say. */
    hosturl?: string;
    /** The depot's id there, if the document does not say. */
    depotid?: string;
    /** Also tells the user's devices, with a message for `polldevice`. */
    sendtoclient?: boolean;
    /** A value of your own for this one change. A repeat with the same key gets the first reply again. */
    idempotencykey?: string;
    /** The provider to act for, if you may. */
    distributor?: string;
  } & ({ username: string } | { useroremail: string } | { reference: string } | { authid: string } | { userid: number });
  sendinvitation: {
    /** The user's name. */
    username?: string;
    /** The user's name or address. */
    useroremail?: string;
    /** The user's reference in your system. */
    reference?: string;
    /** The user's id in your authentication service. */
    authid?: string;
    /** The id of one of your own users. It counts only if no other tag names the user. */
    userid?: number;
    /** `INV_TYPE_CREATEDEPOT` or `INV_TYPE_DELETEDEPOT`. */
    type: 'INV_TYPE_CREATEDEPOT' | 'INV_TYPE_DELETEDEPOT';
    /** The recipients, separated by commas. */
    userlist: string | readonly string[];
    /** The depot document. */
    invitation: string;
    /** A value of your own for this one change. A repeat with the same key gets the first reply again. */
    idempotencykey?: string;
    /** The provider to act for, if you may. */
    distributor?: string;
  } & ({ username: string } | { useroremail: string } | { reference: string } | { authid: string } | { userid: number });
  setinviteduser: {
    /** The user's name. */
    username?: string;
    /** The user's name or address. */
    useroremail?: string;
    /** The user's reference in your system. */
    reference?: string;
    /** The user's id in your authentication service. */
    authid?: string;
    /** The id of one of your own users. It counts only if no other tag names the user. */
    userid?: number;
    /** The name of the user who was referred. */
    inviteduser: string;
    /** Mails the referrer a thank-you. */
    sendmail?: boolean;
    /** A value of your own for this one change. A repeat with the same key gets the first reply again. */
    idempotencykey?: string;
    /** The provider to act for, if you may. */
    distributor?: string;
  } & ({ username: string } | { useroremail: string } | { reference: string } | { authid: string } | { userid: number });
  searchlicense: {
    /** The licence's key. */
    licensenumber?: string;
    /** The licence's reference, in place of its key. */
    licensereference?: string;
    /** The user's name. */
    username?: string;
    /** The user's name or address. */
    useroremail?: string;
    /** The user's reference in your system. */
    reference?: string;
    /** The user's id in your authentication service. */
    authid?: string;
    /** The id of one of your own users. It counts only if no other tag names the user. */
    userid?: number;
    /** The name of a user who holds a seat. */
    seatholder?: string;
    /** The highest `<licenseid>` of the page before. */
    startid?: number;
    /** The provider to act for, if you may. */
    distributor?: string;
  };
  getdevices: {
    /** The user's name. */
    username?: string;
    /** The user's name or address. */
    useroremail?: string;
    /** The user's reference in your system. */
    reference?: string;
    /** The user's id in your authentication service. */
    authid?: string;
    /** The id of one of your own users. It counts only if no other tag names the user. */
    userid?: number;
    /** The highest `<deviceid>` of the page before. */
    startid?: number;
    /** The provider to act for, if you may. */
    distributor?: string;
  } & ({ username: string } | { useroremail: string } | { reference: string } | { authid: string } | { userid: number });
  getevents: {
    /** The highest `<sequence>` that you have. */
    afterid?: number;
    /** The provider to act for, if you may. */
    distributor?: string;
  };
  searchuser: {
    /** A name, in which `*` stands for any text. Three other characters are needed. */
    username?: string;
    /** An address, with the same rules. With `*`, only the provider's own users are searched. */
    email?: string;
    /** An exact reference. Only the provider's own users are searched. */
    reference?: string;
    /** An exact authid. Only the provider's own users are searched. */
    authid?: string;
    /** The id of one of your own users. It counts only if no other tag names the user. */
    userid?: number;
    /** The highest `<userid>` of the page before. */
    startid?: number;
    /** Lists each user's devices. */
    showdevice?: boolean;
    /** Leaves out other providers' users, as a search without criteria does. */
    onlyownusers?: boolean;
    /** The provider to act for, if you may. */
    distributor?: string;
  };
  tdnslookup: {
    /** The user's name. */
    username?: string;
    /** The user's name or address. */
    useroremail?: string;
    /** The user's reference in your system. */
    reference?: string;
    /** The user's id in your authentication service. */
    authid?: string;
    /** The id of one of your own users. It counts only if no other tag names the user. */
    userid?: number;
    /** Asks no peers. */
    localonly?: boolean;
    /** The provider to act for, if you may. */
    distributor?: string;
  } & ({ username: string } | { useroremail: string } | { reference: string } | { authid: string } | { userid: number });
  setdistributor: {
    /** The user's name. */
    username?: string;
    /** The user's name or address. */
    useroremail?: string;
    /** The user's reference in your system. */
    reference?: string;
    /** The user's id in your authentication service. */
    authid?: string;
    /** The id of one of your own users. It counts only if no other tag names the user. */
    userid?: number;
    /** The provider to move to. */
    distributor: string;
    /** Gives the user that provider's shared default licence, or else a new free one. */
    switchlicense?: boolean;
    /** The reference of that new licence. */
    licensereference?: string;
    /** Raises `depot.requested`. The old depots stay listed, none as the default. */
    switchdepot?: boolean;
    /** A value of your own for this one change. A repeat with the same key gets the first reply again. */
    idempotencykey?: string;
  } & ({ username: string } | { useroremail: string } | { reference: string } | { authid: string } | { userid: number });
  sendtemplatemail: {
    /** The user's name. */
    username?: string;
    /** The user's name or address. */
    useroremail?: string;
    /** The user's reference in your system. */
    reference?: string;
    /** The user's id in your authentication service. */
    authid?: string;
    /** The id of one of your own users. It counts only if no other tag names the user. */
    userid?: number;
    /** The template's name. */
    template: 'web-activationlink' | 'web-newpassword' | 'web-welcome' | 'web-emailchangedtonew' | 'web-emailchangedtoold' | 'web-delete-user' | 'passwd-changed' | 'reg-activationlink' | 'web-licensechanged' | 'web-licenseexpiring' | 'web-licenseexpired' | 'web-newlicensepassword' | 'web-referral' | 'support-notification';
    /** The user's language, or the provider's, unless given. A code such as `en`, `de` or `pt-BR`. */
    language?: string;
    /** An address, or `user` for the user's (without one, the provider's). */
    sender?: string;
    /** An address, or `support` for `SUPPORT_EMAIL`. Unless given, the user's, or the provider's. */
    recipient?: string;
    /** Fills missing fields with samples. */
    test?: boolean;
    /** Values for the template's fields: `<os>` fills `[[OS]]`. They may have many lines. */
    fields?: Record<string, string | number>;
    /** A value of your own for this one change. A repeat with the same key gets the first reply again. */
    idempotencykey?: string;
    /** The provider to act for, if you may. */
    distributor?: string;
  };
}

export interface Api {
  /**
   * Creates a user and mails the activation code.
   * @throws {RefusalError} -30103 (Username already exists), -30104 (Email already exists), -30108 (Username invalid), -30109 (Password invalid), -30110 (Email invalid), -30115 (Invalid language), -30127 (User with Reference … already exists), -30127 (User with AuthID … already exists)
   */
  registeruser(tags: Tags['registeruser']): Promise<{ username: string; userdata: User; intresult: number }>;
  /**
   * Checks a user's password, then their status.
   * @throws {RefusalError} -30004 (a URL), -30100 (Username does not exists), -30101 (Wrong password), -30101 (Wrong password: …), -30102 (Account not Activated by activation mail), -30119 (Account is disabled), -30120 (Account will be deleted by the user)
   */
  loginuser(tags: Tags['loginuser']): Promise<{ userdata: User }>;
  /**
   * Returns a user with their licences and depots.
   * @throws {RefusalError} -30004 (a URL), -30100 (Username does not exists)
   */
  getuserdata(tags: Tags['getuserdata']): Promise<{ userdata: User; licensedata: { license: License[] }; depotdata: { count: number; depot: Depot[] } }>;
  /**
   * Mails the activation code again.
   * @throws {RefusalError} -30004 (a URL), -30100 (Username does not exists), -30118 (Account already activated)
   */
  resendactivation(tags: Tags['resendactivation']): Promise<Done>;
  /**
   * Activates a user with the mailed code. Repeating the call changes nothing.
   * @throws {RefusalError} -30004 (a URL), -30100 (Username does not exists), -30106 (Wrong activation code)
   */
  activateuser(tags: Tags['activateuser']): Promise<Done>;
  /**
   * Makes a user inactive, with a new code that `resendactivation` mails.
   * @throws {RefusalError} -30004 (a URL), -30100 (Username does not exists)
   */
  deactivateuser(tags: Tags['deactivateuser']): Promise<Done>;
  /**
   * Blocks a user until `enableuser`.
   * @throws {RefusalError} -30004 (a URL), -30100 (Username does not exists)
   */
  disableuser(tags: Tags['disableuser']): Promise<Done>;
  /**
   * Enables a disabled user, and cancels a pending deletion.
   * @throws {RefusalError} -30004 (a URL), -30100 (Username does not exists)
   */
  enableuser(tags: Tags['enableuser']): Promise<Done>;
  /**
   * Mails a temporary password for `changepassword`: the same one until the password changes.
   * @throws {RefusalError} -30004 (a URL), -30100 (Username does not exists), -30102 (Account not Activated by activation mail), -30119 (Account is disabled), -30120 (Account will be deleted by the user)
   */
  sendpassword(tags: Tags['sendpassword']): Promise<Done>;
  /**
   * Leaves a user with no password that works. It sends nothing.
   * @throws {RefusalError} -30004 (a URL), -30100 (Username does not exists)
   */
  resetpassword(tags: Tags['resetpassword']): Promise<Done>;
  /**
   * Sets a new password, given the temporary one.
   * @throws {RefusalError} -30004 (a URL), -30100 (Username does not exists), -30102 (Account not Activated by activation mail), -30105 (Temporary password does not match), -30105 (Temporary password does not match: …), -30109 (Password invalid), -30119 (Account is disabled), -30120 (Account will be deleted by the user)
   */
  changepassword(tags: Tags['changepassword']): Promise<Done>;
  /**
   * Sets a new password for a user whom you have authenticated yourself.
   * @throws {RefusalError} -30004 (a URL), -30100 (Username does not exists), -30102 (Account not Activated by activation mail), -30109 (Password invalid), -30119 (Account is disabled), -30120 (Account will be deleted by the user)
   */
  updatepassword(tags: Tags['updatepassword']): Promise<Done>;
  /**
   * Sets a user's reference in your system.
   * @throws {RefusalError} -30004 (a URL), -30100 (Username does not exists), -30102 (Account not Activated by activation mail), -30119 (Account is disabled), -30120 (Account will be deleted by the user), -30127 (User with Reference … already exists)
   */
  setreference(tags: Tags['setreference']): Promise<Done>;
  /**
   * Sets a user's department.
   * @throws {RefusalError} -30004 (a URL), -30100 (Username does not exists)
   */
  setdepartment(tags: Tags['setdepartment']): Promise<Done>;
  /**
   * Changes a user's address at once, without mail.
   * @throws {RefusalError} -30004 (a URL), -30100 (Username does not exists), -30104 (Email already exists), -30110 (Email invalid)
   */
  setemail(tags: Tags['setemail']): Promise<Done>;
  /**
   * Mails a code to a new address. The old one stays until `confirmnewemail`.
   * @throws {RefusalError} -30004 (a URL), -30100 (Username does not exists), -30102 (Account not Activated by activation mail), -30104 (Email already exists), -30110 (Email invalid), -30119 (Account is disabled), -30120 (Account will be deleted by the user)
   */
  changeemail(tags: Tags['changeemail']): Promise<Done>;
  /**
   * Completes `changeemail`, and tells the old address.
   * @throws {RefusalError} -30004 (a URL), -30100 (Username does not exists), -30102 (Account not Activated by activation mail), -30104 (Email already exists), -30106 (Wrong activation code), -30119 (Account is disabled), -30120 (Account will be deleted by the user)
   */
  confirmnewemail(tags: Tags['confirmnewemail']): Promise<Done>;
  /**
   * Sets the language of a user's mail.
   * @throws {RefusalError} -30004 (a URL), -30100 (Username does not exists), -30102 (Account not Activated by activation mail), -30115 (Invalid language), -30119 (Account is disabled), -30120 (Account will be deleted by the user)
   */
  changelanguage(tags: Tags['changelanguage']): Promise<Done>;
  /**
   * Switches one of a user's four flags on or off.
   * @throws {RefusalError} -30004 (a URL), -30100 (Username does not exists), -30102 (Account not Activated by activation mail), -30125 (Action must be set or unset), -30204 (Capability type … is unknown)
   */
  setcapability(tags: Tags['setcapability']): Promise<Done>;
  /**
   * Deletes a user at once, with their devices, and erases their name and address from history and mail.
   * @throws {RefusalError} -30004 (a URL), -30100 (Username does not exists)
   */
  removeuser(tags: Tags['removeuser']): Promise<Done>;
  /**
   * Marks a user for deletion, and mails the code for `confirmuserdelete`.
   * @throws {RefusalError} -30004 (a URL), -30100 (Username does not exists), -30102 (Account not Activated by activation mail), -30119 (Account is disabled), -30120 (Account will be deleted by the user)
   */
  deleteuser(tags: Tags['deleteuser']): Promise<Done>;
  /**
   * Completes `deleteuser`, as `removeuser` does.
   * @throws {RefusalError} -30004 (a URL), -30100 (Username does not exists), -30101 (Wrong password), -30101 (Wrong password: …), -30106 (Wrong activation code), -30119 (Account is disabled)
   */
  confirmuserdelete(tags: Tags['confirmuserdelete']): Promise<Done>;
  /**
   * Lists the licences that a user owns, deleted ones too, and their default.
   * @throws {RefusalError} -30004 (a URL), -30100 (Username does not exists), -30201 (Unknown License)
   */
  getlicensedata(tags: Tags['getlicensedata']): Promise<{ licensedata: { license: License[] } }>;
  /**
   * Returns a user's default licence, also while it is disabled or expired.
   * @throws {RefusalError} -30004 (a URL), -30100 (Username does not exists), -30201 (Unknown License)
   */
  getdefaultlicense(tags: Tags['getdefaultlicense']): Promise<{ licensedata: { license: License[] } }>;
  /**
   * Says who holds the seats of one licence, or of each that a user owns.
   * @throws {RefusalError} -30004 (a URL), -30100 (Username does not exists), -30102 (Account not Activated by activation mail), -30114 (Invalid Distributor), -30201 (Unknown License)
   */
  getusedlicense(tags?: Tags['getusedlicense']): Promise<{ licensedata: { license: LicenseUse[] } }>;
  /**
   * Creates a licence that a user owns. A client licence becomes their default if they have none.
   * @throws {RefusalError} -30004 (a URL), -30100 (Username does not exists), -30102 (Account not Activated by activation mail), -30119 (Account is disabled), -30120 (Account will be deleted by the user), -30122 (Invalid date), -30122 (Invalid date: …), -30125 (License creation of the given type is not permitted), -30127 (License with Reference … already exists), -30203 (Productname unknown), -30204 (Type unknown), -30205 (Feature unknown), -30206 (Limit unknown)
   */
  createlicense(tags: Tags['createlicense']): Promise<{ licensedata: { number: string }; intresult: number }>;
  /**
   * Creates a licence that nobody owns yet.
   * @throws {RefusalError} -30110 (Email invalid), -30122 (Invalid date), -30122 (Invalid date: …), -30125 (License creation of the given type is not permitted), -30127 (License with Reference … already exists), -30203 (Productname unknown), -30204 (Type unknown), -30205 (Feature unknown), -30206 (Limit unknown)
   */
  createlicensewithoutuser(tags: Tags['createlicensewithoutuser']): Promise<{ licensedata: { number: string }; intresult: number }>;
  /**
   * Makes a user a licence's owner, gives it their address and language, and voids its passwords.
   * @throws {RefusalError} -30004 (a URL), -30100 (Username does not exists), -30102 (Account not Activated by activation mail), -30114 (Invalid Distributor), -30119 (Account is disabled), -30120 (Account will be deleted by the user), -30201 (Unknown License), -30211 (License already in use by another user), -30213 (License deleted)
   */
  assignusertolicense(tags: Tags['assignusertolicense']): Promise<Done>;
  /**
   * Leaves a licence without an owner or password. A seat that is in use stays, and so does an address that is not the owner's.
   * @throws {RefusalError} -30004 (a URL), -30100 (Username does not exists), -30102 (Account not Activated by activation mail), -30114 (Invalid Distributor), -30119 (Account is disabled), -30120 (Account will be deleted by the user), -30201 (Unknown License), -30213 (License deleted)
   */
  removeuserfromlicense(tags: Tags['removeuserfromlicense']): Promise<Done>;
  /**
   * Puts a licence on a user's devices, which takes one seat.
   * @throws {RefusalError} -30004 (a URL), -30100 (Username does not exists), -30102 (Account not Activated by activation mail), -30114 (Invalid Distributor), -30119 (Account is disabled), -30120 (Account will be deleted by the user), -30121 (Device not found: …), -30201 (Unknown License), -30211 (License already in use by another user), -30213 (License deleted), -30214 (License has expired)
   */
  assignlicensetoclient(tags: Tags['assignlicensetoclient']): Promise<Done>;
  /**
   * Frees a user's seat, so that their devices work under their next licence. The user's provider or the licence's may call it.
   * @throws {RefusalError} -30004 (a URL), -30100 (Username does not exists), -30114 (Invalid Distributor), -30201 (Unknown License), -30213 (License deleted)
   */
  removelicense(tags: Tags['removelicense']): Promise<Done>;
  /**
   * Adds features and seats to a licence.
   * @throws {RefusalError} -30004 (a URL), -30100 (Username does not exists), -30102 (Account not Activated by activation mail), -30114 (Invalid Distributor), -30201 (Unknown License), -30202 (License upgrade failed), -30205 (Feature unknown), -30206 (Limit unknown), -30213 (License deleted)
   */
  upgradelicense(tags: Tags['upgradelicense']): Promise<Done>;
  /**
   * Removes features and seats from a licence.
   * @throws {RefusalError} -30004 (a URL), -30100 (Username does not exists), -30102 (Account not Activated by activation mail), -30114 (Invalid Distributor), -30127 (License with Reference … already exists), -30201 (Unknown License), -30205 (Feature unknown), -30206 (Limit unknown), -30208 (License downgrade failed), -30213 (License deleted)
   */
  downgradelicense(tags: Tags['downgradelicense']): Promise<Done>;
  /**
   * Adds features to a user's default licence. A user on a shared one first gets a copy of their own.
   * @throws {RefusalError} -30004 (a URL), -30100 (Username does not exists), -30102 (Account not Activated by activation mail), -30202 (License upgrade failed), -30205 (Feature unknown)
   */
  upgradedefaultlicense(tags: Tags['upgradedefaultlicense']): Promise<Done>;
  /**
   * Removes features from a user's default licence. A user on a shared one first gets a copy of their own.
   * @throws {RefusalError} -30004 (a URL), -30100 (Username does not exists), -30102 (Account not Activated by activation mail), -30205 (Feature unknown), -30208 (License downgrade failed)
   */
  downgradedefaultlicense(tags: Tags['downgradedefaultlicense']): Promise<Done>;
  /**
   * Disables a licence, or gives back some of its unused seats.
   * @throws {RefusalError} -30004 (a URL), -30100 (Username does not exists), -30102 (Account not Activated by activation mail), -30114 (Invalid Distributor), -30201 (Unknown License), -30206 (Limit unknown), -30207 (Cancel license failed), -30213 (License deleted)
   */
  cancellicense(tags: Tags['cancellicense']): Promise<Done>;
  /**
   * Disables a licence. It keeps its seats, and its devices work under their next licence meanwhile.
   * @throws {RefusalError} -30114 (Invalid Distributor), -30201 (Unknown License), -30210 (License already disabled), -30213 (License deleted)
   */
  deactivatelicense(tags: Tags['deactivatelicense']): Promise<Done>;
  /**
   * Enables a disabled licence.
   * @throws {RefusalError} -30114 (Invalid Distributor), -30201 (Unknown License), -30210 (License not disabled), -30213 (License deleted)
   */
  activatelicense(tags: Tags['activatelicense']): Promise<Done>;
  /**
   * Deletes a licence for good, and frees its seats. It stays listed, as `deleted`.
   * @throws {RefusalError} -30114 (Invalid Distributor), -30201 (Unknown License), -30213 (License deleted)
   */
  deletelicense(tags: Tags['deletelicense']): Promise<Done>;
  /**
   * Sets a licence's reference in your system.
   * @throws {RefusalError} -30114 (Invalid Distributor), -30127 (License with Reference … already exists), -30201 (Unknown License), -30213 (License deleted)
   */
  setlicensereference(tags: Tags['setlicensereference']): Promise<Done>;
  /**
   * Sets a licence's contract number.
   * @throws {RefusalError} -30114 (Invalid Distributor), -30201 (Unknown License), -30213 (License deleted)
   */
  setlicensecontract(tags: Tags['setlicensecontract']): Promise<Done>;
  /**
   * Sets where a licence's mail goes. With another address, its passwords stop working.
   * @throws {RefusalError} -30110 (Email invalid), -30114 (Invalid Distributor), -30201 (Unknown License), -30213 (License deleted)
   */
  setlicenseemail(tags: Tags['setlicenseemail']): Promise<Done>;
  /**
   * Sets the language of a licence's mail.
   * @throws {RefusalError} -30114 (Invalid Distributor), -30115 (Invalid language), -30201 (Unknown License), -30213 (License deleted)
   */
  setlicenselanguage(tags: Tags['setlicenselanguage']): Promise<Done>;
  /**
   * Sets a licence's type.
   * @throws {RefusalError} -30114 (Invalid Distributor), -30125 (License creation of the given type is not permitted), -30201 (Unknown License), -30204 (Type unknown), -30213 (License deleted)
   */
  setlicensetype(tags: Tags['setlicensetype']): Promise<Done>;
  /**
   * Sets or removes a licence's last valid day.
   * @throws {RefusalError} -30114 (Invalid Distributor), -30122 (Invalid date), -30122 (Invalid date: …), -30125 (Setting license expiry date is not permitted in this phase), -30201 (Unknown License), -30213 (License deleted)
   */
  setlicensevaliduntil(tags: Tags['setlicensevaliduntil']): Promise<Done>;
  /**
   * Voids a licence's password, and mails its holder a temporary one.
   * @throws {RefusalError} -30110 (Email invalid), -30114 (Invalid Distributor), -30201 (Unknown License), -30213 (License deleted)
   */
  resetlicensepassword(tags: Tags['resetlicensepassword']): Promise<Done>;
  /**
   * Sets a licence's password, given the temporary one.
   * @throws {RefusalError} -30105 (Temporary password does not match), -30105 (Temporary password does not match: …), -30109 (Password invalid), -30114 (Invalid Distributor), -30201 (Unknown License), -30213 (License deleted)
   */
  setlicensepassword(tags: Tags['setlicensepassword']): Promise<Done>;
  /**
   * Sets a licence's password, given the current one.
   * @throws {RefusalError} -30101 (Wrong password), -30101 (Wrong password: …), -30109 (Password invalid), -30114 (Invalid Distributor), -30201 (Unknown License), -30213 (License deleted)
   */
  changelicensepassword(tags: Tags['changelicensepassword']): Promise<Done>;
  /**
   * Adds a device to a user, mails the code for `activateclient`, and returns `<deviceid>`.
   * @throws {RefusalError} -30004 (a URL), -30100 (Username does not exists), -30119 (Account is disabled), -30120 (Account will be deleted by the user)
   */
  registerdevice(tags: Tags['registerdevice']): Promise<{ deviceid: number; intresult: number }>;
  /**
   * Activates a device with its mailed code, and its user too if they are inactive.
   * @throws {RefusalError} -30106 (Wrong activation code), -30117 (Activation code not found), -30119 (Account is disabled)
   */
  activateclient(tags: Tags['activateclient']): Promise<Done>;
  /**
   * Returns a device's status and licence, and up to 100 of its messages.
   * @throws {RefusalError} -30004 (a URL), -30100 (Username does not exists), -30121 (Device not found: …)
   */
  polldevice(tags: Tags['polldevice']): Promise<{ device: Device; messagelist: { message: DeviceMessage[] } }>;
  /**
   * Tells devices to erase their data. They learn of it from `polldevice`.
   * @throws {RefusalError} -30004 (a URL), -30100 (Username does not exists), -30121 (Device not found: …)
   */
  wipedevice(tags: Tags['wipedevice']): Promise<Done>;
  /**
   * Ends a wipe, and frees the seat if no other device holds it.
   * @throws {RefusalError} -30004 (a URL), -30100 (Username does not exists), -30121 (Device not found: …)
   */
  confirmwipe(tags: Tags['confirmwipe']): Promise<Done>;
  /**
   * Deletes a device, and frees the seat if no other device holds it. The user's next device takes it again.
   * @throws {RefusalError} -30004 (a URL), -30100 (Username does not exists), -30121 (Device not found: …)
   */
  removedevice(tags: Tags['removedevice']): Promise<Done>;
  /**
   * Lists a user's depots, if one of them is the default.
   * @throws {RefusalError} -30004 (a URL), -30100 (Username does not exists), -30107 (No Default Depot)
   */
  getdefaultdepotdata(tags: Tags['getdefaultdepotdata']): Promise<{ depotdata: { count: number; depot: Depot[] } }>;
  /**
   * Returns the provider's `HOST_SERVER_URL`.
   * @throws {RefusalError} -30107 (No Default Depot)
   */
  gethostfordepot(tags?: Tags['gethostfordepot']): Promise<{ hosturl: string }>;
  /**
   * Adds a depot to a user's list. The first is the default.
   * @throws {RefusalError} -30004 (a URL), -30100 (Username does not exists), -30102 (Account not Activated by activation mail), -30119 (Account is disabled), -30120 (Account will be deleted by the user), -30123 (Depot data missing or invalid), -30307 (Depot already exists)
   */
  setdepotforuser(tags: Tags['setdepotforuser']): Promise<Done>;
  /**
   * Takes a depot off a user's list, by its document or its host and id. If it was the default, the oldest becomes the default.
   * @throws {RefusalError} -30004 (a URL), -30100 (Username does not exists), -30102 (Account not Activated by activation mail), -30119 (Account is disabled), -30120 (Account will be deleted by the user), -30123 (Depot data missing or invalid), -30124 (Depot not found)
   */
  removedepotfromuser(tags: Tags['removedepotfromuser']): Promise<Done>;
  /**
   * Stores a message from one user for the devices of others.
   * @throws {RefusalError} -30004 (a URL), -30100 (Username does not exists), -30102 (Account not Activated by activation mail), -30111 (Invitation type unknown), -30119 (Account is disabled), -30120 (Account will be deleted by the user)
   */
  sendinvitation(tags: Tags['sendinvitation']): Promise<Done>;
  /**
   * Records that one user has referred another, who may be any provider's.
   * @throws {RefusalError} -30004 (a URL), -30100 (Username does not exists), -30102 (Account not Activated by activation mail), -30108 (Unknown user: …), -30119 (Account is disabled), -30120 (Account will be deleted by the user), -30209 (Setinvited user failed)
   */
  setinviteduser(tags: Tags['setinviteduser']): Promise<Done>;
  /**
   * Finds the provider's licences that meet all the criteria, deleted ones too, 50 at a time in id order. The user is their owner.
   */
  searchlicense(tags?: Tags['searchlicense']): Promise<{ searchresult: { current: number; maximum: number; total: number }; licenselist: { license: FoundLicense[] } }>;
  /**
   * Lists a user's devices, 50 at a time in id order.
   * @throws {RefusalError} -30004 (a URL), -30100 (Username does not exists)
   */
  getdevices(tags: Tags['getdevices']): Promise<{ searchresult: { current: number; maximum: number; total: number }; devicelist: { device: Device[] } }>;
  /**
   * Lists the provider's events as its webhooks have them, 50 at a time, oldest first. `<total>` counts those after `<afterid>`, up to 1,000.
   */
  getevents(tags?: Tags['getevents']): Promise<{ searchresult: { current: number; maximum: number; total: number }; eventlist: { event: PastEvent[] } }>;
  /**
   * Finds users who meet all the criteria, 50 at a time in id order. Another provider's show no address, reference, department or devices.
   * @throws {RefusalError} -30116 (Search string too short: …)
   */
  searchuser(tags?: Tags['searchuser']): Promise<{ searchresult: { current: number; maximum: number; total: number }; userlist: { user: FoundUser[] } }>;
  /**
   * Says which server and provider a user belongs to, asking the peers in `[tdns]` too. `<useroremail>` gets a list, which may be empty.
   * @throws {RefusalError} -30100 (Username does not exists)
   */
  tdnslookup(tags: Tags['tdnslookup']): Promise<{ regserver?: { distributor: string; servername: string; domain: string }; regserverlist?: { count: number; regserver: { distributor: string; servername: string }[] } }>;
  /**
   * Moves any provider's user to another provider. Only the default provider may call it.
   * @throws {RefusalError} -30100 (Username does not exists), -30104 (Email already exists), -30114 (Invalid Distributor), -30127 (License with Reference … already exists), -30127 (User with Reference … already exists), -30127 (User with AuthID … already exists)
   */
  setdistributor(tags: Tags['setdistributor']): Promise<Done>;
  /**
   * Sends one of the mail templates. It never includes a real code, link or password.
   * @throws {RefusalError} -30004 (a URL), -30100 (Username does not exists), -30110 (Email invalid), -30110 (Provider setting … is not specified), -30110 (No email address specified), -30115 (Invalid language), -30216 (Template not found: …)
   */
  sendtemplatemail(tags: Tags['sendtemplatemail']): Promise<Done>;
}

const DONE: Shape = { 'intresult': 'number' };
const USER: Shape = { 'userid': 'number', 'username': 'text', 'email': 'text', 'reference': 'text', 'department': 'text', 'language': 'text', 'distributor': 'text', 'usercreated': 'time', 'status': 'one of activated inactive disabled todelete', 'keyrepository': 'boolean', 'newsletter': 'boolean', 'emailbounced': 'boolean', 'webportal': 'boolean' };
const LICENSE: Shape = { 'created': 'day', 'productid': 'number', 'productname': 'one of client server', 'type': 'number', 'number': 'text', 'featurevalue': 'number', 'featuretext': 'text', 'validuntil': 'day?', 'limit': 'number', 'used': 'number', 'status': 'one of enabled disabled deleted', 'isdefault': 'boolean', 'licensereference': 'text', 'licenseemail': 'text' };
const LICENSEUSE: Shape = { 'number': 'text', 'used': 'number', 'limit': 'number', 'userlist': 'text', 'status': 'one of enabled disabled deleted' };
const DEPOT: Shape = { 'hosturl': 'text', 'depotid': 'text', 'isdefault': 'boolean' };
const DEVICE: Shape = { 'deviceid': 'number', 'status': 'one of inactive activated towipe wiped', 'licensekey': 'text', 'feature': 'number?', 'devicecreated': 'time', 'deviceactive': 'time', 'version': 'text', 'platform': 'text' };
const DEVICEMESSAGE: Shape = { 'id': 'number', 'type': 'one of INV_TYPE_CREATEDEPOT INV_TYPE_DELETEDEPOT', 'sender': 'text', 'invitation': 'text' };
const FOUNDUSER: Shape = { 'userid': 'number', 'username': 'text', 'email': 'text', 'reference': 'text', 'department': 'text', 'language': 'text', 'distributor': 'text', 'usercreated': 'time', 'status': 'one of activated inactive disabled todelete', 'keyrepository': 'boolean', 'newsletter': 'boolean', 'emailbounced': 'boolean', 'webportal': 'boolean', 'devicelist?': { 'device': [DEVICE], 'amount': 'number' } };
const FOUNDLICENSE: Shape = { 'licenseid': 'number', 'created': 'day', 'productid': 'number', 'productname': 'one of client server', 'type': 'number', 'number': 'text', 'featurevalue': 'number', 'featuretext': 'text', 'validuntil': 'day?', 'limit': 'number', 'used': 'number', 'status': 'one of enabled disabled deleted', 'isdefault': 'boolean', 'licensereference': 'text', 'licenseemail': 'text', 'contractnumber': 'text', 'ownerid': 'number?', 'owner': 'text' };
const PASTEVENT: Shape = { 'type': 'event', 'timestamp': 'text', 'data': { 'provider': 'text', 'sequence': 'number', 'actor': 'text', 'user?': { 'id': 'number', 'username': 'text', 'reference': 'text' }, 'license?': 'text', 'changeid?': 'text', 'details': 'details' } };

export const COMMAND_INFO: Record<keyof Api, CommandInfo> = {
  registeruser: { isRepeatable: false, tags: ['username', 'useremail', 'password', 'reference', 'authid', 'department', 'language', 'idempotencykey', 'distributor'], reply: { 'username': 'text', 'userdata': USER, 'intresult': 'number' } },
  loginuser: { isRepeatable: true, tags: ['username', 'useroremail', 'reference', 'authid', 'userid', 'password', 'distributor'], reply: { 'userdata': USER } },
  getuserdata: { isRepeatable: true, tags: ['username', 'useroremail', 'reference', 'authid', 'userid', 'distributor'], reply: { 'userdata': USER, 'licensedata': { 'license': [LICENSE] }, 'depotdata': { 'count': 'number', 'depot': [DEPOT] } } },
  resendactivation: { isRepeatable: false, tags: ['username', 'useroremail', 'reference', 'authid', 'userid', 'idempotencykey', 'distributor'], reply: DONE },
  activateuser: { isRepeatable: false, tags: ['username', 'useroremail', 'reference', 'authid', 'userid', 'activationcode', 'idempotencykey', 'distributor'], reply: DONE },
  deactivateuser: { isRepeatable: false, tags: ['username', 'useroremail', 'reference', 'authid', 'userid', 'idempotencykey', 'distributor'], reply: DONE },
  disableuser: { isRepeatable: false, tags: ['username', 'useroremail', 'reference', 'authid', 'userid', 'idempotencykey', 'distributor'], reply: DONE },
  enableuser: { isRepeatable: false, tags: ['username', 'useroremail', 'reference', 'authid', 'userid', 'idempotencykey', 'distributor'], reply: DONE },
  sendpassword: { isRepeatable: false, tags: ['username', 'useroremail', 'reference', 'authid', 'userid', 'idempotencykey', 'distributor'], reply: DONE },
  resetpassword: { isRepeatable: false, tags: ['username', 'useroremail', 'reference', 'authid', 'userid', 'idempotencykey', 'distributor'], reply: DONE },
  changepassword: { isRepeatable: false, tags: ['username', 'useroremail', 'reference', 'authid', 'userid', 'tmppassword', 'password', 'idempotencykey', 'distributor'], reply: DONE },
  updatepassword: { isRepeatable: false, tags: ['username', 'useroremail', 'reference', 'authid', 'userid', 'newpassword', 'idempotencykey', 'distributor'], reply: DONE },
  setreference: { isRepeatable: false, tags: ['username', 'useroremail', 'reference', 'authid', 'userid', 'newreference', 'idempotencykey', 'distributor'], reply: DONE },
  setdepartment: { isRepeatable: false, tags: ['username', 'useroremail', 'reference', 'authid', 'userid', 'department', 'idempotencykey', 'distributor'], reply: DONE },
  setemail: { isRepeatable: false, tags: ['username', 'useroremail', 'reference', 'authid', 'userid', 'newemail', 'idempotencykey', 'distributor'], reply: DONE },
  changeemail: { isRepeatable: false, tags: ['username', 'useroremail', 'reference', 'authid', 'userid', 'newemail', 'idempotencykey', 'distributor'], reply: DONE },
  confirmnewemail: { isRepeatable: false, tags: ['username', 'useroremail', 'reference', 'authid', 'userid', 'activationcode', 'idempotencykey', 'distributor'], reply: DONE },
  changelanguage: { isRepeatable: false, tags: ['username', 'useroremail', 'reference', 'authid', 'userid', 'newlanguage', 'idempotencykey', 'distributor'], reply: DONE },
  setcapability: { isRepeatable: false, tags: ['username', 'useroremail', 'reference', 'authid', 'userid', 'action', 'capability', 'idempotencykey', 'distributor'], reply: DONE },
  removeuser: { isRepeatable: false, tags: ['username', 'useroremail', 'reference', 'authid', 'userid', 'deletelicense', 'deletedepot', 'idempotencykey', 'distributor'], reply: DONE },
  deleteuser: { isRepeatable: false, tags: ['username', 'useroremail', 'reference', 'authid', 'userid', 'idempotencykey', 'distributor'], reply: DONE },
  confirmuserdelete: { isRepeatable: false, tags: ['username', 'useroremail', 'reference', 'authid', 'userid', 'password', 'activationcode', 'deletelicense', 'deletedepot', 'idempotencykey', 'distributor'], reply: DONE },
  getlicensedata: { isRepeatable: true, tags: ['username', 'useroremail', 'reference', 'authid', 'userid', 'distributor'], reply: { 'licensedata': { 'license': [LICENSE] } } },
  getdefaultlicense: { isRepeatable: true, tags: ['username', 'useroremail', 'reference', 'authid', 'userid', 'distributor'], reply: { 'licensedata': { 'license': [LICENSE] } } },
  getusedlicense: { isRepeatable: true, tags: ['username', 'useroremail', 'reference', 'authid', 'userid', 'licensenumber', 'licensereference', 'distributor'], reply: { 'licensedata': { 'license': [LICENSEUSE] } } },
  createlicense: { isRepeatable: false, tags: ['username', 'useroremail', 'reference', 'authid', 'userid', 'productname', 'type', 'featurevalue', 'limit', 'licensereference', 'contractnumber', 'validuntil', 'changeid', 'sendmail', 'idempotencykey', 'distributor'], reply: { 'licensedata': { 'number': 'text' }, 'intresult': 'number' } },
  createlicensewithoutuser: { isRepeatable: false, tags: ['productname', 'type', 'featurevalue', 'limit', 'licensereference', 'contractnumber', 'validuntil', 'email', 'changeid', 'sendmail', 'idempotencykey', 'distributor'], reply: { 'licensedata': { 'number': 'text' }, 'intresult': 'number' } },
  assignusertolicense: { isRepeatable: false, tags: ['username', 'useroremail', 'reference', 'authid', 'userid', 'licensenumber', 'licensereference', 'changeid', 'sendmail', 'idempotencykey', 'distributor'], reply: DONE },
  removeuserfromlicense: { isRepeatable: false, tags: ['username', 'useroremail', 'reference', 'authid', 'userid', 'licensenumber', 'licensereference', 'changeid', 'sendmail', 'idempotencykey', 'distributor'], reply: DONE },
  assignlicensetoclient: { isRepeatable: false, tags: ['username', 'useroremail', 'reference', 'authid', 'userid', 'licensenumber', 'licensereference', 'devicelist', 'reserve', 'changeid', 'idempotencykey', 'distributor'], reply: DONE },
  removelicense: { isRepeatable: false, tags: ['username', 'useroremail', 'reference', 'authid', 'userid', 'licensenumber', 'licensereference', 'idempotencykey', 'distributor'], reply: DONE },
  upgradelicense: { isRepeatable: false, tags: ['username', 'useroremail', 'reference', 'authid', 'userid', 'licensenumber', 'licensereference', 'featurevalue', 'limit', 'changeid', 'sendmail', 'idempotencykey', 'distributor'], reply: DONE },
  downgradelicense: { isRepeatable: false, tags: ['username', 'useroremail', 'reference', 'authid', 'userid', 'licensenumber', 'licensereference', 'featurevalue', 'decreaselimit', 'forcedecrease', 'changeid', 'sendmail', 'idempotencykey', 'distributor'], reply: DONE },
  upgradedefaultlicense: { isRepeatable: false, tags: ['username', 'useroremail', 'reference', 'authid', 'userid', 'featurevalue', 'changeid', 'sendmail', 'idempotencykey', 'distributor'], reply: DONE },
  downgradedefaultlicense: { isRepeatable: false, tags: ['username', 'useroremail', 'reference', 'authid', 'userid', 'featurevalue', 'changeid', 'sendmail', 'idempotencykey', 'distributor'], reply: DONE },
  cancellicense: { isRepeatable: false, tags: ['username', 'useroremail', 'reference', 'authid', 'userid', 'licensenumber', 'licensereference', 'decreaselimit', 'changeid', 'sendmail', 'idempotencykey', 'distributor'], reply: DONE },
  deactivatelicense: { isRepeatable: false, tags: ['licensenumber', 'licensereference', 'changeid', 'sendmail', 'idempotencykey', 'distributor'], reply: DONE },
  activatelicense: { isRepeatable: false, tags: ['licensenumber', 'licensereference', 'changeid', 'sendmail', 'idempotencykey', 'distributor'], reply: DONE },
  deletelicense: { isRepeatable: false, tags: ['licensenumber', 'licensereference', 'changeid', 'sendmail', 'idempotencykey', 'distributor'], reply: DONE },
  setlicensereference: { isRepeatable: false, tags: ['licensenumber', 'licensereference', 'changeid', 'sendmail', 'idempotencykey', 'distributor'], reply: DONE },
  setlicensecontract: { isRepeatable: false, tags: ['licensenumber', 'licensereference', 'contractnumber', 'changeid', 'sendmail', 'idempotencykey', 'distributor'], reply: DONE },
  setlicenseemail: { isRepeatable: false, tags: ['licensenumber', 'licensereference', 'email', 'changeid', 'sendmail', 'idempotencykey', 'distributor'], reply: DONE },
  setlicenselanguage: { isRepeatable: false, tags: ['licensenumber', 'licensereference', 'language', 'changeid', 'sendmail', 'idempotencykey', 'distributor'], reply: DONE },
  setlicensetype: { isRepeatable: false, tags: ['licensenumber', 'licensereference', 'type', 'changeid', 'sendmail', 'idempotencykey', 'distributor'], reply: DONE },
  setlicensevaliduntil: { isRepeatable: false, tags: ['licensenumber', 'licensereference', 'validuntil', 'changeid', 'sendmail', 'idempotencykey', 'distributor'], reply: DONE },
  resetlicensepassword: { isRepeatable: false, tags: ['licensenumber', 'licensereference', 'changeid', 'idempotencykey', 'distributor'], reply: DONE },
  setlicensepassword: { isRepeatable: false, tags: ['licensenumber', 'licensereference', 'tmppassword', 'password', 'changeid', 'idempotencykey', 'distributor'], reply: DONE },
  changelicensepassword: { isRepeatable: false, tags: ['licensenumber', 'licensereference', 'password', 'newpassword', 'changeid', 'idempotencykey', 'distributor'], reply: DONE },
  registerdevice: { isRepeatable: false, tags: ['username', 'useroremail', 'reference', 'authid', 'userid', 'platform', 'version', 'name', 'idempotencykey', 'distributor'], reply: { 'deviceid': 'number', 'intresult': 'number' } },
  activateclient: { isRepeatable: false, tags: ['activationcode', 'idempotencykey', 'distributor'], reply: DONE },
  polldevice: { isRepeatable: true, tags: ['username', 'useroremail', 'reference', 'authid', 'userid', 'deviceid', 'afterid', 'version', 'distributor'], reply: { 'device': DEVICE, 'messagelist': { 'message': [DEVICEMESSAGE] } } },
  wipedevice: { isRepeatable: false, tags: ['username', 'useroremail', 'reference', 'authid', 'userid', 'devicelist', 'idempotencykey', 'distributor'], reply: DONE },
  confirmwipe: { isRepeatable: false, tags: ['username', 'useroremail', 'reference', 'authid', 'userid', 'deviceid', 'idempotencykey', 'distributor'], reply: DONE },
  removedevice: { isRepeatable: false, tags: ['username', 'useroremail', 'reference', 'authid', 'userid', 'deviceid', 'idempotencykey', 'distributor'], reply: DONE },
  getdefaultdepotdata: { isRepeatable: true, tags: ['username', 'useroremail', 'reference', 'authid', 'userid', 'distributor'], reply: { 'depotdata': { 'count': 'number', 'depot': [DEPOT] } } },
  gethostfordepot: { isRepeatable: true, tags: ['distributor'], reply: { 'hosturl': 'text' } },
  setdepotforuser: { isRepeatable: false, tags: ['username', 'useroremail', 'reference', 'authid', 'userid', 'depot', 'hosturl', 'depotid', 'isdefault', 'sendtoclient', 'idempotencykey', 'distributor'], reply: DONE },
  removedepotfromuser: { isRepeatable: false, tags: ['username', 'useroremail', 'reference', 'authid', 'userid', 'depot', 'hosturl', 'depotid', 'sendtoclient', 'idempotencykey', 'distributor'], reply: DONE },
  sendinvitation: { isRepeatable: false, tags: ['username', 'useroremail', 'reference', 'authid', 'userid', 'type', 'userlist', 'invitation', 'idempotencykey', 'distributor'], reply: DONE },
  setinviteduser: { isRepeatable: false, tags: ['username', 'useroremail', 'reference', 'authid', 'userid', 'inviteduser', 'sendmail', 'idempotencykey', 'distributor'], reply: DONE },
  searchlicense: { isRepeatable: true, tags: ['licensenumber', 'licensereference', 'username', 'useroremail', 'reference', 'authid', 'userid', 'seatholder', 'startid', 'distributor'], reply: { 'searchresult': { 'current': 'number', 'maximum': 'number', 'total': 'number' }, 'licenselist': { 'license': [FOUNDLICENSE] } } },
  getdevices: { isRepeatable: true, tags: ['username', 'useroremail', 'reference', 'authid', 'userid', 'startid', 'distributor'], reply: { 'searchresult': { 'current': 'number', 'maximum': 'number', 'total': 'number' }, 'devicelist': { 'device': [DEVICE] } } },
  getevents: { isRepeatable: true, tags: ['afterid', 'distributor'], reply: { 'searchresult': { 'current': 'number', 'maximum': 'number', 'total': 'number' }, 'eventlist': { 'event': [PASTEVENT] } } },
  searchuser: { isRepeatable: true, tags: ['username', 'email', 'reference', 'authid', 'userid', 'startid', 'showdevice', 'onlyownusers', 'distributor'], reply: { 'searchresult': { 'current': 'number', 'maximum': 'number', 'total': 'number' }, 'userlist': { 'user': [FOUNDUSER] } } },
  tdnslookup: { isRepeatable: true, tags: ['username', 'useroremail', 'reference', 'authid', 'userid', 'localonly', 'distributor'], reply: { 'regserver?': { 'distributor': 'text', 'servername': 'text', 'domain': 'text' }, 'regserverlist?': { 'count': 'number', 'regserver': [{ 'distributor': 'text', 'servername': 'text' }] } } },
  setdistributor: { isRepeatable: false, tags: ['username', 'useroremail', 'reference', 'authid', 'userid', 'distributor', 'switchlicense', 'licensereference', 'switchdepot', 'idempotencykey'], reply: DONE },
  sendtemplatemail: { isRepeatable: false, tags: ['username', 'useroremail', 'reference', 'authid', 'userid', 'template', 'language', 'sender', 'recipient', 'test', 'fields', 'idempotencykey', 'distributor'], reply: DONE },
};
