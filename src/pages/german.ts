import type { Wording } from './wording.ts';

const LEAVE = 'Wenn Sie das nicht erwartet haben, schließen Sie diese Seite. Bisher wurde nichts geändert.';
const FAILED = 'Das hat nicht geklappt';

const activation = {
  title: 'Konto aktivieren',
  button: 'Konto aktivieren',
  otherwise: LEAVE,
  again: 'Fordern Sie eine neue Aktivierungsnachricht an.',
};

export const german: Wording = {
  steps: {
    activateuser: {
      ...activation,
      question: 'Hiermit aktivieren Sie das Konto {user}.',
      done: 'Ihr Konto ist aktiviert. Sie können diese Seite schließen und sich anmelden.',
    },
    firstpassword: {
      ...activation,
      question: 'Hiermit aktivieren Sie das Konto {user}. Es hat noch kein Passwort; bitte legen Sie eines fest.',
      done: 'Ihr Konto ist aktiviert und Ihr Passwort gespeichert. Sie können diese Seite schließen und sich anmelden.',
    },
    confirmnewemail: {
      title: 'Neue Adresse bestätigen',
      question: 'Ihr Konto verwendet künftig {email}.',
      button: 'Adresse bestätigen',
      otherwise: LEAVE,
      done: 'Ihre neue Adresse ist bestätigt. Sie können diese Seite schließen.',
      again:
        'Wenn Sie die neue Adresse weiterhin möchten, fordern Sie die Änderung noch einmal an. Sie erhalten dann einen neuen Link.',
    },
    confirmuserdelete: {
      title: 'Konto löschen',
      question:
        'Hiermit löschen Sie das Konto {user} und seine Geräte endgültig. Lizenzen und Depots bleiben erhalten.',
      button: 'Konto löschen',
      otherwise:
        'Wenn Sie Ihr Konto behalten möchten, schließen Sie diese Seite und wenden Sie sich an uns. Bis wir die Löschung zurücknehmen, können Sie sich nicht anmelden.',
      done: 'Ihr Konto ist gelöscht. Sie können diese Seite schließen.',
      again: 'Ihr Konto ist nicht gelöscht. Bitte teilen Sie uns mit, ob Sie es löschen oder behalten möchten.',
    },
    activateclient: {
      title: 'Gerät aktivieren',
      question: 'Hiermit aktivieren Sie ein neues Gerät für das Konto {user}.',
      button: 'Gerät aktivieren',
      otherwise: 'Wenn Sie kein Gerät hinzugefügt haben, schließen Sie diese Seite und ändern Sie Ihr Passwort.',
      done: 'Ihr Gerät ist aktiviert. Sie können diese Seite schließen und es verwenden.',
      again: 'Um das Gerät zu verwenden, melden Sie sich dort erneut an. Sie erhalten dann einen neuen Link.',
    },
    setpassword: {
      title: 'Passwort festlegen',
      question: 'Hiermit legen Sie das Passwort für das Konto {user} fest.',
      button: 'Passwort speichern',
      otherwise: LEAVE,
      done: 'Ihr Passwort ist gespeichert. Sie können diese Seite schließen und sich anmelden.',
      again:
        'Wenn Sie sich nicht anmelden können, fordern Sie ein neues Passwort an. Sie erhalten dann einen neuen Link.',
    },
    setlicensepassword: {
      title: 'Passwort für Ihre Lizenz festlegen',
      question: 'Hiermit legen Sie das Passwort für die Lizenz {key} fest.',
      button: 'Passwort speichern',
      otherwise: 'Wenn Sie das nicht angefordert haben, schließen Sie diese Seite und wenden Sie sich an uns.',
      done: 'Das Passwort Ihrer Lizenz ist gespeichert. Sie können diese Seite schließen.',
      again:
        'Wenn Sie ein Passwort für die Lizenz brauchen, fordern Sie ein neues an. Sie erhalten dann einen neuen Link.',
    },
  },
  password: {
    user: 'Benutzername',
    key: 'Lizenzschlüssel',
    label: 'Neues Passwort',
    repeat: 'Passwort wiederholen',
    hint: 'Mindestens {count} Zeichen.',
    differs: 'Die beiden Passwörter stimmen nicht überein. Bitte geben Sie sie noch einmal ein.',
    tooShort: 'Das Passwort ist zu kurz. Bitte wählen Sie ein längeres.',
    tooLong: 'Das Passwort ist zu lang. Bitte wählen Sie ein kürzeres.',
  },
  titles: { done: 'Erledigt', alreadyDone: 'Bereits erledigt', ended: 'Dieser Link gilt nicht mehr' },
  used: 'Mit diesem Link wurde bereits ein Passwort festgelegt. Er gilt nur einmal, deshalb wird jetzt nichts geändert.',
  endings: {
    replaced: 'Eine neuere Nachricht hat ihn ersetzt.',
    expired: 'Er ist abgelaufen.',
    password:
      'Das Passwort des Kontos wurde nach dem Versand geändert. Zu Ihrer Sicherheit wurde der Link damit ungültig.',
    address:
      'Die Adresse des Kontos wurde nach dem Versand geändert. Zu Ihrer Sicherheit wurde der Link damit ungültig.',
    cancelled: 'Die Löschung wurde zurückgenommen, und Ihr Konto bleibt bestehen.',
    deactivated: 'Das Konto wurde nach dem Versand deaktiviert.',
    device: 'Das Gerät wurde aus dem Konto entfernt.',
    userPassword: 'Das Passwort oder die Adresse des Kontos wurde nach dem Versand geändert.',
    licensePassword:
      'Die Lizenz hat seit dem Versand ein neues Passwort oder einen anderen Inhaber erhalten, oder sie wurde gelöscht.',
  },
  instead: {
    replaced:
      'Verwenden Sie den Link aus der neuesten Nachricht, falls Sie das noch nicht getan haben. Die Nachricht kann an eine andere Adresse gegangen sein.',
    cancelled: 'Sie müssen nichts tun. Wenn Sie es doch löschen möchten, fordern Sie das noch einmal an.',
  },
  activatedBut: {
    noPassword:
      'Ihr Konto ist aktiviert, hat aber noch kein Passwort. Fordern Sie ein neues Passwort an; Sie erhalten dann einen Link, um es festzulegen.',
    closed:
      'Ihr Konto ist aktiviert, aber zurzeit gesperrt. Bitte wenden Sie sich an uns, damit Sie sich anmelden können.',
  },
  notices: {
    front: [
      'Konten und Lizenzen',
      'Dieser Server verwaltet Konten und Lizenzen. Die Links in seinen Nachrichten führen hierher.',
      'Auf dieser Seite gibt es nichts zu tun. Wenn Sie eine Nachricht von uns haben, öffnen Sie den vollständigen Link darin. Die Anmeldung erfolgt in Ihrer App, nicht hier.',
    ],
    notFound: [
      'Diese Seite gibt es nicht',
      'Die Adresse ist vielleicht unvollständig. Wenn sie aus einer Nachricht stammt, kopieren Sie den ganzen Link in Ihren Browser.',
    ],
    notValid: [
      'Dieser Link ist nicht gültig',
      'Er ist vielleicht unvollständig oder sehr alt, oder das Konto besteht nicht mehr.',
      'Kopieren Sie den ganzen Link aus der Nachricht in Ihren Browser. Wenn das nicht hilft, fordern Sie eine neue Nachricht an.',
    ],
    tooLarge: [
      FAILED,
      'Ihre Eingabe ist viel zu lang (über 32 KiB). Es wurde nichts geändert.',
      'Öffnen Sie den Link noch einmal und wählen Sie ein kürzeres Passwort.',
    ],
    addressTaken: [
      FAILED,
      'Diese Adresse wird inzwischen von einem anderen Konto verwendet. Es wurde nichts geändert.',
      'Fordern Sie die Änderung mit einer anderen Adresse noch einmal an.',
    ],
    notActivated: [
      FAILED,
      'Das Konto ist nicht aktiviert. Es wurde nichts geändert.',
      'Folgen Sie dem Link in der Aktivierungsnachricht oder fordern Sie eine neue an. Öffnen Sie danach diesen Link noch einmal.',
    ],
    closed: [
      FAILED,
      'Das Konto ist gesperrt oder soll gelöscht werden. Es wurde nichts geändert.',
      'Bitte wenden Sie sich an uns, um es wieder freischalten zu lassen.',
    ],
    unavailable: [
      'Bitte versuchen Sie es später noch einmal',
      'Der Server kann zurzeit nichts speichern. Ihr Link bleibt gültig; öffnen Sie ihn in einigen Minuten erneut.',
    ],
  },
  help: {
    writeTo: 'Fragen? Schreiben Sie an',
    ask: 'Fragen? {provider} hilft Ihnen weiter.',
    askSender:
      'Fragen? Wenden Sie sich an den Anbieter, der Ihnen den Link geschickt hat. Seine Kontaktdaten stehen am Ende der Nachricht.',
  },
  links: {
    website: 'Weiter zu {provider}',
    imprint: 'Impressum',
    privacy: 'Datenschutz',
    console: 'Konsole für Mitarbeitende',
  },
};
