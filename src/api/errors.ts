import type { Reason, Refusal } from '../registry/refusal.ts';

/**
 * The protocol's code and message for each refusal. The specification's messages stand to the letter, misspellings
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
  usernameInvalid: [-30108, 'Username invalid'],
  passwordInvalid: [-30109, 'Password invalid'],
  emailInvalid: [-30110, 'Email invalid'],
  invalidDistributor: [-30114, 'Invalid Distributor'],
  languageInvalid: [-30115, 'Invalid language'],
  alreadyActivated: [-30118, 'Account already activated'],
  disabled: [-30119, 'Account is disabled'],
  inDeletion: [-30120, 'Account will be deleted by the user'],
  actionInvalid: [-30125, 'Action must be set or unset'],
  referenceTaken: [-30127, 'User with Reference {value} already exists'],
  authIdTaken: [-30127, 'User with AuthID {value} already exists'],
  capabilityUnknown: [-30204, 'Capability type {value} is unknown'],
};

export function exceptionOf({ reason, message: cause, quoted }: Refusal): { code: number; message: string } {
  const [code, message] = ERRORS[reason];
  return { code, message: message.replace(/\{(cause|value)\}/, (_, part) => (part === 'cause' ? cause : quoted)) };
}
