import { keepAcrossThreads } from '../threads/envelope.ts';

export type Reason =
  | 'accessDenied'
  | 'invalidCommand'
  | 'invalidRequest'
  | 'invalidXml'
  | 'redirect'
  | 'unavailable'
  | 'invalidDistributor'
  | 'userUnknown'
  | 'notActivated'
  | 'alreadyActivated'
  | 'disabled'
  | 'inDeletion'
  | 'usernameTaken'
  | 'usernameInvalid'
  | 'emailTaken'
  | 'emailInvalid'
  | 'referenceTaken'
  | 'authIdTaken'
  | 'languageInvalid'
  | 'wrongPassword'
  | 'passwordLocked'
  | 'wrongTemporaryPassword'
  | 'temporaryPasswordLocked'
  | 'passwordInvalid'
  | 'wrongCode'
  | 'actionInvalid'
  | 'capabilityUnknown'
  | 'searchTooShort'
  | 'invitedUserUnknown'
  | 'referralFailed'
  | 'licenseUnknown'
  | 'licenseDeleted'
  | 'licenseExpired'
  | 'licenseInUse'
  | 'licenseReferenceTaken'
  | 'licenseAlreadyDisabled'
  | 'licenseNotDisabled'
  | 'productUnknown'
  | 'typeUnknown'
  | 'typeNotPermitted'
  | 'featureUnknown'
  | 'limitInvalid'
  | 'dateInvalid'
  | 'yearInvalid'
  | 'expiryNotPermitted'
  | 'upgradeFailed'
  | 'downgradeFailed'
  | 'cancelFailed'
  | 'deviceUnknown'
  | 'codeUnknown'
  | 'noDefaultDepot'
  | 'depotInvalid'
  | 'depotUnknown'
  | 'depotTaken'
  | 'invitationTypeUnknown'
  | 'templateUnknown'
  | 'settingMissing'
  | 'addressMissing';

/** A rule says no. The API turns the reason into a code; people are shown the message, which never holds a secret. */
export class Refusal extends Error {
  readonly reason: Reason;
  /** What some of the protocol's messages quote: a reference, a name, a URL. */
  readonly quoted: string;

  constructor(reason: Reason, message: string, quoted = '') {
    super(message);
    this.reason = reason;
    this.quoted = quoted;
  }
}

keepAcrossThreads({ Refusal });

/** For a look-up on a page, where a refusal is no fault yet. */
export function unlessRefused<T>(rule: () => T): T | undefined {
  try {
    return rule();
  } catch (error) {
    if (error instanceof Refusal) return undefined;
    throw error;
  }
}
