import type { Template } from './render.ts';

export const english = {
  'web-activationlink': {
    subject: 'Activate your [[PROVIDER]] account',
    body: `Hello [[USERNAME]],

Welcome to [[PROVIDER]]. To activate your account, open this link:

[[LINK]]

If you are asked for an activation code, use this one:

[[CODE]]

If you did not register, you can ignore this message.
`,
  },
  'web-newpassword': {
    subject: 'Your temporary [[PROVIDER]] password',
    body: `Hello [[USERNAME]],

Use this temporary password to choose a new one:

[[PASSWORD]]

If you did not ask for it, you can ignore this message. Your password has not changed.
`,
  },
  'web-emailchangedtonew': {
    subject: 'Confirm your new address for [[PROVIDER]]',
    body: `Hello [[USERNAME]],

To use [[NEW-EMAIL]] for your account, open this link:

[[LINK]]

If you are asked for a confirmation code, use this one:

[[CODE]]

If you did not ask for this change, you can ignore this message.
`,
  },
  'web-emailchangedtoold': {
    subject: 'The address of your [[PROVIDER]] account has changed',
    body: `Hello [[USERNAME]],

Your account now uses the address [[NEW-EMAIL]].

If you did not make this change, contact [[PROVIDER]] at once[[IF:SUPPORT-EMAIL]]: [[SUPPORT-EMAIL]][[ELSE:SUPPORT-EMAIL]].[[ENDIF:SUPPORT-EMAIL]]
`,
  },
  'web-delete-user': {
    subject: 'Confirm the deletion of your [[PROVIDER]] account',
    body: `Hello [[USERNAME]],

To delete your account for good, open this link:

[[LINK]]

If you are asked for a confirmation code, use this one:

[[CODE]]

You cannot log in while the deletion is pending. To keep your account, contact [[PROVIDER]].
`,
  },
  'passwd-changed': {
    subject: 'Your [[PROVIDER]] password has changed',
    body: `Hello [[USERNAME]],

The password of your account has changed.

If you did not change it, contact [[PROVIDER]] at once[[IF:SUPPORT-EMAIL]]: [[SUPPORT-EMAIL]][[ELSE:SUPPORT-EMAIL]].[[ENDIF:SUPPORT-EMAIL]]
`,
  },
  'reg-activationlink': {
    subject: 'Activate your new device for [[PROVIDER]]',
    body: `Hello [[USERNAME]],

A new device[[IF:DEVICE-NAME]] ([[DEVICE-NAME]])[[ENDIF:DEVICE-NAME]] was added to your account. To activate it, open this link:

[[LINK]]

If you are asked for an activation code, use this one:

[[CODE]]

If the device is not yours, do not activate it, and change your password.
`,
  },
  'web-licensechanged': {
    subject: 'Your [[PROVIDER]] licence [[LICENSE-KEY]]',
    body: `Hello[[IF:USERNAME]] [[USERNAME]][[ENDIF:USERNAME]],

This is how your licence now stands.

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
  'web-newlicensepassword': {
    subject: 'A temporary password for your [[PROVIDER]] licence',
    body: `Hello[[IF:USERNAME]] [[USERNAME]][[ENDIF:USERNAME]],

The password of licence [[LICENSE-KEY]] was reset. Use this temporary password to choose a new one:

[[PASSWORD]]
`,
  },
  'web-referral': {
    subject: 'Thank you for recommending [[PROVIDER]]',
    body: `Hello [[USERNAME]],

[[INVITED-USER]] has joined [[PROVIDER]] on your recommendation. Thank you.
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
