import type { Purpose } from '../registry/users/codes.ts';

export interface Step {
  title: string;
  /** `{user}` and `{email}` are filled in. */
  question: string;
  button: string;
  done: string;
}

export interface Wording {
  steps: Record<Purpose, Step>;
  outcomes: Record<'done' | 'alreadyDone' | 'notValid' | 'refused' | 'unavailable', string>;
  notValid: string;
  addressTaken: string;
  accountClosed: string;
  unavailable: string;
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
    },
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
    },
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
