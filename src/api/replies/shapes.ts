// The blocks that replies are made of. A test holds every command's real reply to its shape.

import type { Scalar, Shape } from '../../client/shape.ts';
import { profileIn } from '../../db/profile.ts';
import { MESSAGE_TYPES } from '../../registry/depots/messages.ts';
import { PRODUCTS } from '../../registry/licenses/terms.ts';
import { STATUSES } from '../../registry/users/user.ts';

const oneOf = (...choices: string[]): Scalar => `one of ${choices.join(' ')}`;

const LICENSE_STATUS = oneOf('enabled', 'disabled', 'deleted');

export const DONE: Shape = { intresult: 'number' };

export const USER: Shape = {
  userid: 'number',
  username: 'text',
  email: 'text',
  ...Object.fromEntries(profileIn('replies').map(({ tag }) => [tag, 'text'])),
  distributor: 'text',
  usercreated: 'time',
  status: oneOf(...STATUSES),
  keyrepository: 'boolean',
  newsletter: 'boolean',
  emailbounced: 'boolean',
  webportal: 'boolean',
};

const LICENSE: Shape = {
  created: 'day',
  productid: 'number',
  productname: oneOf(...PRODUCTS),
  type: 'number',
  number: 'text',
  featurevalue: 'number',
  featuretext: 'text',
  validuntil: 'day?',
  limit: 'number',
  used: 'number',
  status: LICENSE_STATUS,
  isdefault: 'boolean',
  licensereference: 'text',
  licenseemail: 'text',
};

export const LICENSES: Shape = { license: [LICENSE] };
export const FOUND_LICENSE: Shape = {
  licenseid: 'number',
  ...LICENSE,
  contractnumber: 'text',
  ownerid: 'number?',
  owner: 'text',
};
export const NEW_LICENSE: Shape = { licensedata: { number: 'text' }, intresult: 'number' };
export const LICENSE_USE: Shape = {
  number: 'text',
  used: 'number',
  limit: 'number',
  userlist: 'text',
  status: LICENSE_STATUS,
};

const DEPOT: Shape = { hosturl: 'text', depotid: 'text', isdefault: 'boolean' };
export const DEPOTS: Shape = { count: 'number', depot: [DEPOT] };

export const DEVICE: Shape = {
  deviceid: 'number',
  status: oneOf('inactive', 'activated', 'towipe', 'wiped'),
  licensekey: 'text',
  feature: 'number?',
  devicecreated: 'time',
  deviceactive: 'time',
  version: 'text',
  platform: 'text',
};

export const MESSAGE: Shape = { id: 'number', type: oneOf(...MESSAGE_TYPES), sender: 'text', invitation: 'text' };
export const FOUND_USER: Shape = { ...USER, 'devicelist?': { device: [DEVICE], amount: 'number' } };

export const SEARCH_RESULT: Shape = { current: 'number', maximum: 'number', total: 'number' };

export const PAST_EVENT: Shape = {
  type: 'event',
  timestamp: 'text',
  data: {
    provider: 'text',
    sequence: 'number',
    actor: 'text',
    'user?': { id: 'number', username: 'text', reference: 'text' },
    'license?': 'text',
    'changeid?': 'text',
    details: 'details',
  },
};

/** Those that have a name in the client's types. */
export const NAMED_SHAPES: Record<string, Shape> = {
  Done: DONE,
  User: USER,
  License: LICENSE,
  LicenseUse: LICENSE_USE,
  Depot: DEPOT,
  Device: DEVICE,
  DeviceMessage: MESSAGE,
  FoundUser: FOUND_USER,
  FoundLicense: FOUND_LICENSE,
  PastEvent: PAST_EVENT,
};
