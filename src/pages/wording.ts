import type { Purpose } from '../registry/users/codes.ts';

export interface Step {
  title: string;
  /** `{user}`, `{email}` and `{key}` are filled in. */
  question: string;
  button: string;
  done: string;
}

export interface Wording {
  steps: Record<Purpose | 'setpassword' | 'setlicensepassword', Step>;
  /** `{count}` is filled in. */
  password: Record<'label' | 'repeat' | 'hint' | 'differs' | 'tooShort' | 'tooLong' | 'expired', string>;
  /** `{provider}` is filled in. */
  toSite: string;
  outcomes: Record<'done' | 'alreadyDone' | 'notValid' | 'refused' | 'unavailable', string>;
  notValid: string;
  addressTaken: string;
  accountClosed: string;
  unavailable: string;
}

export function fillIn(text: string, values: Record<string, string | number | null | undefined>): string {
  return text.replace(/\{(\w+)\}/g, (_, name) => String(values[name] ?? ''));
}

export const WORDING: Record<string, Wording> & { en: Wording } = {
  en: {
    steps: {
      activateuser: {
        title: 'Activate your account',
        question: 'This activates the account {user}.',
        button: 'Activate account',
        done: 'Your account is activated. You can close this page and log in.',
      },
      confirmnewemail: {
        title: 'Confirm your new address',
        question: 'The account {user} will use {email} from now on.',
        button: 'Confirm address',
        done: 'Your new address is confirmed. You can close this page.',
      },
      confirmuserdelete: {
        title: 'Delete your account',
        question: 'This deletes the account {user} and its devices for good. Licences and depots are kept.',
        button: 'Delete account',
        done: 'Your account is deleted.',
      },
      activateclient: {
        title: 'Activate your device',
        question: 'This activates a new device for the account {user}.',
        button: 'Activate device',
        done: 'Your device is activated. You can close this page.',
      },
      setpassword: {
        title: 'Choose your password',
        question: 'This sets the password of the account {user}.',
        button: 'Set password',
        done: 'Your password is set. You can close this page and log in.',
      },
      setlicensepassword: {
        title: 'Choose a password for your licence',
        question: 'This sets the password of the licence {key}.',
        button: 'Set password',
        done: 'The password of your licence is set. You can close this page.',
      },
    },
    password: {
      label: 'New password',
      repeat: 'The same again',
      hint: 'At least {count} characters.',
      differs: 'The two passwords are not the same.',
      tooShort: 'The password is too short.',
      tooLong: 'The password is too long.',
      expired: 'It has expired. Ask your provider for a new one.',
    },
    toSite: 'Go to {provider}',
    outcomes: {
      done: 'Done',
      alreadyDone: 'Already done',
      notValid: 'This link is not valid',
      refused: 'That did not work',
      unavailable: 'Please try again later',
    },
    notValid: 'It may be incomplete, or a newer message may have replaced it. Use the link in the latest one.',
    addressTaken: 'Another account uses that address now. Nothing was changed.',
    accountClosed: 'The account is not open for changes at the moment. Please contact your provider.',
    unavailable: 'The server cannot save changes at the moment. Your link stays valid.',
  },
  de: {
    steps: {
      activateuser: {
        title: 'Konto aktivieren',
        question: 'Hiermit aktivieren Sie das Konto {user}.',
        button: 'Konto aktivieren',
        done: 'Ihr Konto ist aktiviert. Sie können diese Seite schließen und sich anmelden.',
      },
      confirmnewemail: {
        title: 'Neue Adresse bestätigen',
        question: 'Das Konto {user} verwendet künftig {email}.',
        button: 'Adresse bestätigen',
        done: 'Ihre neue Adresse ist bestätigt. Sie können diese Seite schließen.',
      },
      confirmuserdelete: {
        title: 'Konto löschen',
        question:
          'Hiermit löschen Sie das Konto {user} und seine Geräte endgültig. Lizenzen und Depots bleiben erhalten.',
        button: 'Konto löschen',
        done: 'Ihr Konto ist gelöscht.',
      },
      activateclient: {
        title: 'Gerät aktivieren',
        question: 'Hiermit aktivieren Sie ein neues Gerät für das Konto {user}.',
        button: 'Gerät aktivieren',
        done: 'Ihr Gerät ist aktiviert. Sie können diese Seite schließen.',
      },
      setpassword: {
        title: 'Passwort festlegen',
        question: 'Hiermit legen Sie das Passwort für das Konto {user} fest.',
        button: 'Passwort speichern',
        done: 'Ihr Passwort ist gespeichert. Sie können diese Seite schließen und sich anmelden.',
      },
      setlicensepassword: {
        title: 'Passwort für Ihre Lizenz festlegen',
        question: 'Hiermit legen Sie das Passwort für die Lizenz {key} fest.',
        button: 'Passwort speichern',
        done: 'Das Passwort Ihrer Lizenz ist gespeichert. Sie können diese Seite schließen.',
      },
    },
    password: {
      label: 'Neues Passwort',
      repeat: 'Passwort wiederholen',
      hint: 'Mindestens {count} Zeichen.',
      differs: 'Die beiden Passwörter stimmen nicht überein.',
      tooShort: 'Das Passwort ist zu kurz.',
      tooLong: 'Das Passwort ist zu lang.',
      expired: 'Er ist abgelaufen. Bitten Sie Ihren Anbieter um einen neuen.',
    },
    toSite: 'Weiter zu {provider}',
    outcomes: {
      done: 'Erledigt',
      alreadyDone: 'Bereits erledigt',
      notValid: 'Dieser Link ist nicht gültig',
      refused: 'Das hat nicht geklappt',
      unavailable: 'Bitte versuchen Sie es später noch einmal',
    },
    notValid:
      'Er ist vielleicht unvollständig oder wurde durch eine neuere Nachricht ersetzt. Verwenden Sie den neuesten Link.',
    addressTaken: 'Diese Adresse wird inzwischen von einem anderen Konto verwendet. Es wurde nichts geändert.',
    accountClosed: 'Das Konto kann zurzeit nicht geändert werden. Bitte wenden Sie sich an Ihren Anbieter.',
    unavailable: 'Der Server kann zurzeit nichts speichern. Ihr Link bleibt gültig.',
  },
};
