import type { Wording } from './wording.ts';

const LEAVE = 'If you did not expect this, close this page. Nothing has happened yet.';

const activation = {
  title: 'Activate your account',
  button: 'Activate account',
  otherwise: LEAVE,
  again: 'Ask for a new activation mail.',
};

export const english: Wording = {
  steps: {
    activateuser: {
      ...activation,
      question: 'This activates the account {user}.',
      done: 'Your account is activated. You can close this page and log in.',
    },
    firstpassword: {
      ...activation,
      question: 'This activates the account {user}. It has no password yet, so please choose one.',
      done: 'Your account is activated, and your password is set. You can close this page and log in.',
    },
    confirmnewemail: {
      title: 'Confirm your new address',
      question: 'Your account will use {email} from now on.',
      button: 'Confirm address',
      otherwise: LEAVE,
      done: 'Your new address is confirmed. You can close this page.',
      again: 'If you still want the new address, ask for the change again. You then get a new link.',
    },
    confirmuserdelete: {
      title: 'Delete your account',
      question: 'This deletes the account {user} and its devices for good. Licences and depots are kept.',
      button: 'Delete account',
      otherwise:
        'To keep your account, close this page and contact us. You cannot log in until we cancel the deletion.',
      done: 'Your account is deleted. You can close this page.',
      again: 'Your account is not deleted. Contact us, whether you want to delete it or to keep it.',
    },
    activateclient: {
      title: 'Activate your device',
      question: 'This activates a new device for the account {user}.',
      button: 'Activate device',
      otherwise: 'If you did not add a device, close this page and change your password.',
      done: 'Your device is activated. You can close this page and use it.',
      again: 'To use the device, log in on it again. You then get a new link.',
    },
    setpassword: {
      title: 'Choose your password',
      question: 'This sets the password of the account {user}.',
      button: 'Set password',
      otherwise: LEAVE,
      done: 'Your password is set. You can close this page and log in.',
      again: 'If you cannot log in, ask for a new password. You then get a new link.',
    },
    setlicensepassword: {
      title: 'Choose a password for your licence',
      question: 'This sets the password of the licence {key}.',
      button: 'Set password',
      otherwise: 'If you did not ask for this, close this page and contact us.',
      done: 'The password of your licence is set. You can close this page.',
      again: 'If you need a password for the licence, ask for a new one. You then get a new link.',
    },
  },
  password: {
    user: 'Username',
    key: 'Licence key',
    label: 'New password',
    repeat: 'The same again',
    hint: 'At least {count} characters.',
    differs: 'The two passwords are not the same. Please type them again.',
    tooShort: 'The password is too short. Please choose a longer one.',
    tooLong: 'The password is too long. Please choose a shorter one.',
  },
  titles: { done: 'Done', alreadyDone: 'Already done', ended: 'This link no longer works' },
  used: 'A password has been set with this link. It works only once, so nothing is changed now.',
  endings: {
    replaced: 'A newer message has replaced it.',
    expired: 'It has expired.',
    password: 'The password of the account was changed after this link was sent. For your safety, that ended the link.',
    address: 'The address of the account was changed after this link was sent. For your safety, that ended the link.',
    cancelled: 'The deletion has been cancelled, and your account stays.',
    deactivated: 'The account was deactivated after this link was sent.',
    device: 'The device has been removed from the account.',
    userPassword: 'The password or the address of the account was changed after this link was sent.',
    licensePassword:
      'The licence has got a new password or another holder since this link was sent, or has been deleted.',
  },
  instead: {
    replaced:
      'Use the link in the latest message, unless you have done so already. It may have gone to another address.',
    cancelled: 'There is nothing to do. If you still want to delete it, ask for that again.',
  },
  activatedBut: {
    noPassword:
      'Your account is activated, but has no password yet. Ask for a new password, and you get a link to choose one.',
    closed: 'Your account is activated, but it is blocked at the moment. Contact us to be able to log in.',
  },
  notices: {
    front: [
      'Accounts and licences',
      'This server keeps accounts and licences, and the links in its mail lead here.',
      'There is nothing to do on this page. If you have a message from us, open the whole link in it. You log in with your app, not here.',
    ],
    notFound: [
      'There is no such page',
      'The address may be incomplete. If it comes from a message, copy the whole link into your browser.',
    ],
    notValid: [
      'This link is not valid',
      'It may be incomplete or very old, or its account may no longer exist.',
      'Copy the whole link from the message into your browser. If that does not help, ask for a new message.',
    ],
    tooLarge: [
      'That did not work',
      'What you typed is far too long (more than 32 KiB). Nothing was changed.',
      'Open the link again, and choose a shorter password.',
    ],
    addressTaken: [
      'That did not work',
      'Another account uses that address now. Nothing was changed.',
      'Ask for the change again, with another address.',
    ],
    notActivated: [
      'That did not work',
      'The account is not activated. Nothing was changed.',
      'Follow the link in the activation mail, or ask for a new one. Then open this link again.',
    ],
    closed: [
      'That did not work',
      'The account is blocked, or about to be deleted. Nothing was changed.',
      'Contact us to have it opened again.',
    ],
    unavailable: [
      'Please try again later',
      'The server cannot save changes at the moment. Your link stays valid, so open it again in a few minutes.',
    ],
  },
  help: {
    writeTo: 'Questions? Write to',
    ask: 'Questions? Ask {provider} for help.',
    askSender: 'Questions? Ask the provider who sent you the link. The end of the message says how.',
  },
  links: { website: 'Go to {provider}', imprint: 'Legal notice', privacy: 'Privacy', console: 'Console for staff' },
};
