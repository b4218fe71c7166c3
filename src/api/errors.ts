import type { Reason, Refusal } from '../registry/refusal.ts';

/**
 * The protocol's code and message for each refusal. The specification's messages are kept exactly, misspellings
 * included. `{cause}` is the refusal's own message, and `{value}` what it quotes.
 */
export const ERRORS: Record<Reason, [code: number, message: string]> = {
  accessDenied: [-30000, 'Access denied: {cause}'],
  invalidCommand: [-30001, 'Invalid Command: {cause}'],
  invalidRequest: [-30002, 'Invalid Request: {cause}'],
  invalidXml: [-30003, 'Invalid XML: {cause}'],
  redirect: [-30004, '{value}'],
  unavailable: [-30005, 'Service unavailable: {cause}'],
  userUnknown: [-30100, 'Username does not exists'],
  wrongPassword: [-30101, 'Wrong password'],
  passwordLocked: [-30101, 'Wrong password: {cause}'],
  notActivated: [-30102, 'Account not Activated by activation mail'],
  usernameTaken: [-30103, 'Username already exists'],
  emailTaken: [-30104, 'Email already exists'],
  wrongTemporaryPassword: [-30105, 'Temporary password does not match'],
  temporaryPasswordLocked: [-30105, 'Temporary password does not match: {cause}'],
  wrongCode: [-30106, 'Wrong activation code'],
  noDefaultDepot: [-30107, 'No Default Depot'],
  invitedUserUnknown: [-30108, 'Unknown user: {value}'],
  usernameInvalid: [-30108, 'Username invalid'],
  passwordInvalid: [-30109, 'Password invalid'],
  emailInvalid: [-30110, 'Email invalid'],
  settingMissing: [-30110, 'Provider setting {value} is not specified'],
  addressMissing: [-30110, 'No email address specified'],
  invitationTypeUnknown: [-30111, 'Invitation type unknown'],
  invalidDistributor: [-30114, 'Invalid Distributor'],
  languageInvalid: [-30115, 'Invalid language'],
  searchTooShort: [-30116, 'Search string too short: {cause}'],
  codeUnknown: [-30117, 'Activation code not found'],
  alreadyActivated: [-30118, 'Account already activated'],
  disabled: [-30119, 'Account is disabled'],
  inDeletion: [-30120, 'Account will be deleted by the user'],
  deviceUnknown: [-30121, 'Device not found: {cause}'],
  dateInvalid: [-30122, 'Invalid date'],
  yearInvalid: [-30122, 'Invalid date: {cause}'],
  depotInvalid: [-30123, 'Depot data missing or invalid'],
  depotUnknown: [-30124, 'Depot not found'],
  typeNotPermitted: [-30125, 'License creation of the given type is not permitted'],
  expiryNotPermitted: [-30125, 'Setting license expiry date is not permitted in this phase'],
  actionInvalid: [-30125, 'Action must be set or unset'],
  referenceTaken: [-30127, 'User with Reference {value} already exists'],
  authIdTaken: [-30127, 'User with AuthID {value} already exists'],
  licenseReferenceTaken: [-30127, 'License with Reference {value} already exists'],
  licenseUnknown: [-30201, 'Unknown License'],
  upgradeFailed: [-30202, 'License upgrade failed'],
  productUnknown: [-30203, 'Productname unknown'],
  typeUnknown: [-30204, 'Type unknown'],
  capabilityUnknown: [-30204, 'Capability type {value} is unknown'],
  featureUnknown: [-30205, 'Feature unknown'],
  limitInvalid: [-30206, 'Limit unknown'],
  cancelFailed: [-30207, 'Cancel license failed'],
  downgradeFailed: [-30208, 'License downgrade failed'],
  referralFailed: [-30209, 'Setinvited user failed'],
  licenseAlreadyDisabled: [-30210, 'License already disabled'],
  licenseNotDisabled: [-30210, 'License not disabled'],
  licenseInUse: [-30211, 'License already in use by another user'],
  licenseDeleted: [-30213, 'License deleted'],
  licenseExpired: [-30214, 'License has expired'],
  templateUnknown: [-30216, 'Template not found: {value}'],
  depotTaken: [-30307, 'Depot already exists'],
};

export function exceptionOf({ reason, message: cause, quoted }: Refusal): { code: number; message: string } {
  const [code, message] = ERRORS[reason];
  return { code, message: message.replace(/\{(cause|value)\}/, (_, part) => (part === 'cause' ? cause : quoted)) };
}

/** Codes and messages as the reference shows them, in order. */
export function errorsOf(reasons: Reason[]): [code: number, message: string][] {
  return reasons
    .map((reason) => ERRORS[reason])
    .sort(([a], [b]) => b - a)
    .map(([code, message]) => [code, message === '{value}' ? 'a URL' : message.replace(/\{\w+\}/, '…')]);
}
