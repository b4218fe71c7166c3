import type { Template } from './render.ts';

const GREETING = 'Hello[[IF:GREETING-NAME]] [[GREETING-NAME]][[ENDIF:GREETING-NAME]],';
const ASK = '[[IF:HELP-EMAIL]]write to [[HELP-EMAIL]][[ELSE:HELP-EMAIL]]contact us[[ENDIF:HELP-EMAIL]]';

const linkThenCode = (code: string): string => `[[LINK]]

If you are asked for ${code}, use this one:

[[CODE]]

The link and the code work once[[IF:LIFETIME]], within [[LIFETIME]][[ELSE:LIFETIME]], and have no time limit[[ENDIF:LIFETIME]].`;

const LINK_THEN_PASSWORD = `[[IF:LINK]]
To choose a new password, open this link within [[LIFETIME]]:

[[LINK]]

If you are asked for a temporary password, use this one:
[[ELSE:LINK]]
Use this temporary password to choose a new one. It works until you have done so:
[[ENDIF:LINK]]

[[PASSWORD]]`;

export const englishFooter = `[[PROVIDER]] has sent you this message.
[[IF:HELP-EMAIL]]
Questions: [[HELP-EMAIL]]
[[ENDIF:HELP-EMAIL]]
[[IF:WEBSITE]]
Website: [[WEBSITE]]
[[ENDIF:WEBSITE]]
`;

export const englishButtons: Record<string, string> = {
  'web-activationlink': 'Activate account',
  'web-newpassword': 'Choose a password',
  'web-welcome': 'Choose a password',
  'web-emailchangedtonew': 'Confirm address',
  'web-delete-user': 'Continue to delete',
  'reg-activationlink': 'Activate device',
  'web-newlicensepassword': 'Choose a password',
};

export const englishPhrases = {
  'is new': 'Here is your new licence.',
  'has changed': 'Your licence has changed.',
  'is renewed':
    'Your licence has been renewed[[IF:VALID-UNTIL]] until [[VALID-UNTIL]][[ELSE:VALID-UNTIL]], and no longer has a last day[[ENDIF:VALID-UNTIL]].',
  'is now enabled': 'Your licence is enabled again.',
  'is now disabled': 'Your licence has been disabled.',
  'is now deleted': 'Your licence has been deleted.',
  'is now yours': 'This licence now belongs to you.',
  'is taken away': 'This licence no longer belongs to you.',
  imprint: 'Legal notice',
  privacy: 'Privacy',
  somebody: 'Somebody',
  enabled: 'enabled',
  disabled: 'disabled',
  deleted: 'deleted',
  expired: 'expired',
  'no longer yours': 'no longer yours',
  client: 'client',
  server: 'server',
  permanent: 'permanent',
  monthly: 'monthly',
  nfr: 'not for resale',
  yearly: 'yearly',
  'one-off-trial': 'trial',
  '1-year-professional': 'one year of Professional',
};

export const english = {
  'web-activationlink': {
    subject: 'Activate your [[PROVIDER]] account',
    body: `${GREETING}

Welcome to [[PROVIDER]]! An account has been created for [[EMAIL]]. To activate it[[IF:NO-PASSWORD]][[IFNOT:PORTAL]] and choose your password[[ENDIF:PORTAL]][[ENDIF:NO-PASSWORD]], open this link:

${linkThenCode('an activation code')}

If you did not expect this, you can ignore this message. The account is then not activated.

[[FOOTER]]
`,
  },
  'web-newpassword': {
    subject: 'Your temporary [[PROVIDER]] password',
    body: `${GREETING}

A new password has been requested for your [[PROVIDER]] account.

${LINK_THEN_PASSWORD}

[[IF:NO-PASSWORD]]
Your account has no password at the moment. You can log in after you have chosen one. If you did not expect this, ${ASK}.
[[ELSE:NO-PASSWORD]]
If you did not ask for it, you can ignore this message. Your password has not changed.
[[ENDIF:NO-PASSWORD]]

[[FOOTER]]
`,
  },
  'web-welcome': {
    subject: 'Welcome to [[PROVIDER]]',
    body: `${GREETING}

[[PROVIDER]] has set up an account for you. You log in as [[IF:GREETING-NAME]][[USERNAME]][[ELSE:GREETING-NAME]][[EMAIL]][[ENDIF:GREETING-NAME]].

[[IF:LINK]]
To choose your password, open this link within [[LIFETIME]]:

[[LINK]]
[[ELSE:LINK]]
Use this temporary password to choose your own. It works until you have done so:

[[PASSWORD]]
[[ENDIF:LINK]]

If you did not expect this account, choose no password, and ${ASK}.

[[FOOTER]]
`,
  },
  'web-emailchangedtonew': {
    subject: 'Confirm your new address for [[PROVIDER]]',
    body: `${GREETING}

You have asked to use [[NEW-EMAIL]] for your [[PROVIDER]] account. To confirm it, open this link:

${linkThenCode('a confirmation code')}

If you did not ask for this change, you can ignore this message. The address then stays as it is.

[[FOOTER]]
`,
  },
  'web-emailchangedtoold': {
    subject: 'The address of your [[PROVIDER]] account has changed',
    body: `${GREETING}

Your account at [[PROVIDER]] now uses the address [[NEW-EMAIL]]. We tell you at the old address, for your safety.

If you made this change, there is nothing to do. If you did not, ${ASK} at once.

[[FOOTER]]
`,
  },
  'web-delete-user': {
    subject: 'Confirm the deletion of your [[PROVIDER]] account',
    body: `${GREETING}

The deletion of your account at [[PROVIDER]] has been requested. To delete it for good, open this link:

${linkThenCode('a confirmation code')}

You cannot log in while the deletion is pending. If you did not ask for it, or want to keep your account, do not confirm it, and ${ASK}.

[[FOOTER]]
`,
  },
  'passwd-changed': {
    subject: 'Your [[PROVIDER]] password has changed',
    body: `${GREETING}

The password of your account at [[PROVIDER]] has changed. We tell you for your safety.

If you changed it, there is nothing to do. If you did not, ${ASK} at once.

[[FOOTER]]
`,
  },
  'reg-activationlink': {
    subject: 'Activate your new device for [[PROVIDER]]',
    body: `${GREETING}

A new device[[IF:DEVICE-NAME]] ([[DEVICE-NAME]])[[ENDIF:DEVICE-NAME]] was added to your [[PROVIDER]] account. To activate it, open this link:

${linkThenCode('an activation code')}

If the device is not yours, do not activate it. Change your password, and ${ASK}.

[[FOOTER]]
`,
  },
  'web-licensechanged': {
    subject: 'Your [[PROVIDER]] licence [[LICENSE-KEY]]',
    body: `${GREETING}

[[IF:NEWS]][[NEWS]][[ELSE:NEWS]]These are the details of your licence.[[ENDIF:NEWS]]

Key: [[LICENSE-KEY]]
Status: [[LICENSE-STATUS]]
Product: [[PRODUCT]]
Type: [[LICENSE-TYPE]]
[[IF:FEATURES]]
Features: [[FEATURES]]
[[ENDIF:FEATURES]]
Seats: [[IF:LIMIT]][[LIMIT]][[ELSE:LIMIT]]unlimited[[ENDIF:LIMIT]]
[[IF:VALID-UNTIL]]
Valid until: [[VALID-UNTIL]]
[[ENDIF:VALID-UNTIL]]
[[IF:CONTRACT]]
Contract: [[CONTRACT]]
[[ENDIF:CONTRACT]]

Keep this message for your records. If you did not expect it, or a detail is wrong, ${ASK}.

[[FOOTER]]
`,
  },
  'web-licenseexpiring': {
    subject: 'Your [[PROVIDER]] licence ends on [[VALID-UNTIL]]',
    body: `${GREETING}

Your licence [[LICENSE-KEY]] is valid until [[VALID-UNTIL]]. After that day, its features end.

To renew it, ${ASK} by that day. If you no longer need it, you can ignore this reminder.

[[FOOTER]]
`,
  },
  'web-licenseexpired': {
    subject: 'Your [[PROVIDER]] licence has expired',
    body: `${GREETING}

Your licence [[LICENSE-KEY]] has expired. Its last day was [[VALID-UNTIL]]. If you renew it, its features and seats come back.

To renew it, ${ASK}. If you no longer need it, you can ignore this message.

[[FOOTER]]
`,
  },
  'web-newlicensepassword': {
    subject: 'A temporary password for your [[PROVIDER]] licence',
    body: `${GREETING}

The password of your licence [[LICENSE-KEY]] was reset, and the old one no longer works.

${LINK_THEN_PASSWORD}

If you did not ask for this, ${ASK}. The licence itself has not changed.

[[FOOTER]]
`,
  },
  'web-referral': {
    subject: 'Thank you for recommending [[PROVIDER]]',
    body: `${GREETING}

[[IF:OTHER-PROVIDER]]
[[INVITED-USER]] has followed your recommendation. Thank you.
[[ELSE:OTHER-PROVIDER]]
[[INVITED-USER]] has joined [[PROVIDER]] on your recommendation. Thank you.
[[ENDIF:OTHER-PROVIDER]]

There is nothing to do. If you recommended us to nobody, you can ignore this message.

[[FOOTER]]
`,
  },
  'support-notification': {
    subject: 'Support request[[IF:USERNAME]] from [[USERNAME]][[ENDIF:USERNAME]]',
    body: `A support request for [[PROVIDER]] has arrived. Please answer it at the contact address, or else at the registered one.

User: [[USERNAME]]
Registered address: [[REGISTRATION-EMAIL]]
Contact person: [[CONTACT-PERSON]]
Contact address: [[CONTACT-EMAIL]]
Telephone: [[CONTACT-TEL]]

Device: [[DEVICE-NAME]]
Operating system: [[OS]]
Version: [[VERSION]]
USB: [[USB]]
Licence type: [[LICENSE-TYPE]]

[[DESCRIPTION]]

[[FOOTER]]
`,
  },
} satisfies Record<string, Template>;
