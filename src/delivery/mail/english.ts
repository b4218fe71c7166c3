import type { Template } from './render.ts';

const GREETING = 'Hello[[IF:GREETING-NAME]] [[GREETING-NAME]][[ENDIF:GREETING-NAME]],';

export const englishPhrases = {
  'is new': 'Here is your new licence.',
  'has changed': 'Your licence has changed.',
  'is now enabled': 'Your licence is enabled again.',
  'is now disabled': 'Your licence has been disabled.',
  'is now deleted': 'Your licence has been deleted.',
  'is now yours': 'This licence now belongs to you.',
  'is taken away': 'This licence no longer belongs to you.',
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

Welcome to [[PROVIDER]]. To activate your account, open this link:

[[LINK]]

If you are asked for an activation code, use this one:

[[CODE]]

If you did not register, you can ignore this message.
`,
  },
  'web-newpassword': {
    subject: 'Your temporary [[PROVIDER]] password',
    body: `${GREETING}

[[IF:LINK]]
To choose a new password, open this link within 24 hours:

[[LINK]]

If you are asked for a temporary password, use this one:
[[ELSE:LINK]]
Use this temporary password to choose a new one:
[[ENDIF:LINK]]

[[PASSWORD]]

[[IF:NO-PASSWORD]]
Your account has no password at the moment. You can log in after you have chosen one.
[[ELSE:NO-PASSWORD]]
If you did not ask for it, you can ignore this message. Your password has not changed.
[[ENDIF:NO-PASSWORD]]
`,
  },
  'web-welcome': {
    subject: 'Welcome to [[PROVIDER]]',
    body: `${GREETING}

Your [[PROVIDER]] account is ready. You log in as [[IF:GREETING-NAME]][[USERNAME]][[ELSE:GREETING-NAME]][[EMAIL]][[ENDIF:GREETING-NAME]].

[[IF:LINK]]
To choose your password, open this link within 14 days:

[[LINK]]
[[ELSE:LINK]]
Use this temporary password to choose your own:

[[PASSWORD]]
[[ENDIF:LINK]]
`,
  },
  'web-emailchangedtonew': {
    subject: 'Confirm your new address for [[PROVIDER]]',
    body: `${GREETING}

To use [[NEW-EMAIL]] for your account, open this link:

[[LINK]]

If you are asked for a confirmation code, use this one:

[[CODE]]

If you did not ask for this change, you can ignore this message.
`,
  },
  'web-emailchangedtoold': {
    subject: 'The address of your [[PROVIDER]] account has changed',
    body: `${GREETING}

Your account now uses the address [[NEW-EMAIL]].

If you did not make this change, contact [[PROVIDER]] at once[[IF:SUPPORT-EMAIL]]: [[SUPPORT-EMAIL]][[ELSE:SUPPORT-EMAIL]].[[ENDIF:SUPPORT-EMAIL]]
`,
  },
  'web-delete-user': {
    subject: 'Confirm the deletion of your [[PROVIDER]] account',
    body: `${GREETING}

To delete your account for good, open this link:

[[LINK]]

If you are asked for a confirmation code, use this one:

[[CODE]]

You cannot log in while the deletion is pending. To keep your account, contact [[PROVIDER]].
`,
  },
  'passwd-changed': {
    subject: 'Your [[PROVIDER]] password has changed',
    body: `${GREETING}

The password of your account has changed.

If you did not change it, contact [[PROVIDER]] at once[[IF:SUPPORT-EMAIL]]: [[SUPPORT-EMAIL]][[ELSE:SUPPORT-EMAIL]].[[ENDIF:SUPPORT-EMAIL]]
`,
  },
  'reg-activationlink': {
    subject: 'Activate your new device for [[PROVIDER]]',
    body: `${GREETING}

A new device[[IF:DEVICE-NAME]] ([[DEVICE-NAME]])[[ENDIF:DEVICE-NAME]] was added to your account. To activate it, open this link:

[[LINK]]

If you are asked for an activation code, use this one:

[[CODE]]

If the device is not yours, do not activate it, and change your password.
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
`,
  },
  'web-licenseexpiring': {
    subject: 'Your [[PROVIDER]] licence ends on [[VALID-UNTIL]]',
    body: `${GREETING}

Your licence [[LICENSE-KEY]] is valid until [[VALID-UNTIL]]. After that day, its features end.

To renew it, contact [[PROVIDER]][[IF:SUPPORT-EMAIL]]: [[SUPPORT-EMAIL]][[ELSE:SUPPORT-EMAIL]].[[ENDIF:SUPPORT-EMAIL]]
`,
  },
  'web-licenseexpired': {
    subject: 'Your [[PROVIDER]] licence has expired',
    body: `${GREETING}

Your licence [[LICENSE-KEY]] has expired. Its last day was [[VALID-UNTIL]]. If you renew it, its features and seats come back.

To renew it, contact [[PROVIDER]][[IF:SUPPORT-EMAIL]]: [[SUPPORT-EMAIL]][[ELSE:SUPPORT-EMAIL]].[[ENDIF:SUPPORT-EMAIL]]
`,
  },
  'web-newlicensepassword': {
    subject: 'A temporary password for your [[PROVIDER]] licence',
    body: `${GREETING}

The password of licence [[LICENSE-KEY]] was reset. Use this temporary password to choose a new one:

[[PASSWORD]]
[[IF:LINK]]

Or open this link within 24 hours:

[[LINK]]
[[ENDIF:LINK]]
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
`,
  },
  'support-notification': {
    subject: 'Support request[[IF:USERNAME]] from [[USERNAME]][[ENDIF:USERNAME]]',
    body: `A support request has arrived.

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
`,
  },
} satisfies Record<string, Template>;
