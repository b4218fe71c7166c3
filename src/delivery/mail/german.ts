import type { english, englishPhrases } from './english.ts';

const GREETING = 'Guten Tag[[IF:GREETING-NAME]] [[GREETING-NAME]][[ENDIF:GREETING-NAME]],';

export const germanPhrases: typeof englishPhrases = {
  'is new': 'hier ist Ihre neue Lizenz.',
  'has changed': 'Ihre Lizenz wurde geändert.',
  'is now enabled': 'Ihre Lizenz ist wieder aktiviert.',
  'is now disabled': 'Ihre Lizenz wurde deaktiviert.',
  'is now deleted': 'Ihre Lizenz wurde gelöscht.',
  'is now yours': 'diese Lizenz gehört jetzt Ihnen.',
  'is taken away': 'diese Lizenz gehört Ihnen nicht mehr.',
  enabled: 'aktiv',
  disabled: 'deaktiviert',
  deleted: 'gelöscht',
  expired: 'abgelaufen',
  'no longer yours': 'nicht mehr Ihre Lizenz',
  client: 'Client',
  server: 'Server',
  permanent: 'dauerhaft',
  monthly: 'monatlich',
  nfr: 'nicht zum Weiterverkauf',
  yearly: 'jährlich',
  'one-off-trial': 'Testlizenz',
  '1-year-professional': 'ein Jahr Professional',
};

export const german: typeof english = {
  'web-activationlink': {
    subject: 'Aktivieren Sie Ihr Konto bei [[PROVIDER]]',
    body: `${GREETING}

willkommen bei [[PROVIDER]]. Öffnen Sie diesen Link, um Ihr Konto zu aktivieren:

[[LINK]]

Falls Sie nach einem Aktivierungscode gefragt werden, verwenden Sie diesen:

[[CODE]]

Wenn Sie sich nicht registriert haben, können Sie diese Nachricht ignorieren.
`,
  },
  'web-newpassword': {
    subject: 'Ihr vorläufiges Passwort für [[PROVIDER]]',
    body: `${GREETING}

[[IF:LINK]]
öffnen Sie diesen Link innerhalb von 24 Stunden, um ein neues Passwort festzulegen:

[[LINK]]

Falls Sie nach einem vorläufigen Passwort gefragt werden, verwenden Sie dieses:
[[ELSE:LINK]]
mit diesem vorläufigen Passwort können Sie ein neues festlegen:
[[ENDIF:LINK]]

[[PASSWORD]]

[[IF:NO-PASSWORD]]
Ihr Konto hat zurzeit kein Passwort. Sie können sich anmelden, sobald Sie eines festgelegt haben.
[[ELSE:NO-PASSWORD]]
Wenn Sie es nicht angefordert haben, können Sie diese Nachricht ignorieren. Ihr Passwort wurde nicht geändert.
[[ENDIF:NO-PASSWORD]]
`,
  },
  'web-welcome': {
    subject: 'Willkommen bei [[PROVIDER]]',
    body: `${GREETING}

Ihr Konto bei [[PROVIDER]] ist eingerichtet. Sie melden sich als [[IF:GREETING-NAME]][[USERNAME]][[ELSE:GREETING-NAME]][[EMAIL]][[ENDIF:GREETING-NAME]] an.

[[IF:LINK]]
Öffnen Sie diesen Link innerhalb von 14 Tagen, um Ihr Passwort festzulegen:

[[LINK]]
[[ELSE:LINK]]
Mit diesem vorläufigen Passwort können Sie Ihr eigenes festlegen:

[[PASSWORD]]
[[ENDIF:LINK]]
`,
  },
  'web-emailchangedtonew': {
    subject: 'Bestätigen Sie Ihre neue Adresse für [[PROVIDER]]',
    body: `${GREETING}

öffnen Sie diesen Link, um [[NEW-EMAIL]] für Ihr Konto zu verwenden:

[[LINK]]

Falls Sie nach einem Bestätigungscode gefragt werden, verwenden Sie diesen:

[[CODE]]

Wenn Sie diese Änderung nicht veranlasst haben, können Sie diese Nachricht ignorieren.
`,
  },
  'web-emailchangedtoold': {
    subject: 'Die Adresse Ihres Kontos bei [[PROVIDER]] wurde geändert',
    body: `${GREETING}

Ihr Konto verwendet jetzt die Adresse [[NEW-EMAIL]].

Wenn diese Änderung nicht von Ihnen stammt, wenden Sie sich bitte sofort an [[PROVIDER]][[IF:SUPPORT-EMAIL]]: [[SUPPORT-EMAIL]][[ELSE:SUPPORT-EMAIL]].[[ENDIF:SUPPORT-EMAIL]]
`,
  },
  'web-delete-user': {
    subject: 'Bestätigen Sie die Löschung Ihres Kontos bei [[PROVIDER]]',
    body: `${GREETING}

öffnen Sie diesen Link, um Ihr Konto endgültig zu löschen:

[[LINK]]

Falls Sie nach einem Bestätigungscode gefragt werden, verwenden Sie diesen:

[[CODE]]

Solange die Löschung aussteht, können Sie sich nicht anmelden. Wenn Sie Ihr Konto behalten möchten, wenden Sie sich an [[PROVIDER]].
`,
  },
  'passwd-changed': {
    subject: 'Ihr Passwort für [[PROVIDER]] wurde geändert',
    body: `${GREETING}

das Passwort Ihres Kontos wurde geändert.

Wenn diese Änderung nicht von Ihnen stammt, wenden Sie sich bitte sofort an [[PROVIDER]][[IF:SUPPORT-EMAIL]]: [[SUPPORT-EMAIL]][[ELSE:SUPPORT-EMAIL]].[[ENDIF:SUPPORT-EMAIL]]
`,
  },
  'reg-activationlink': {
    subject: 'Aktivieren Sie Ihr neues Gerät für [[PROVIDER]]',
    body: `${GREETING}

Ihrem Konto wurde ein neues Gerät[[IF:DEVICE-NAME]] ([[DEVICE-NAME]])[[ENDIF:DEVICE-NAME]] hinzugefügt. Öffnen Sie diesen Link, um es zu aktivieren:

[[LINK]]

Falls Sie nach einem Aktivierungscode gefragt werden, verwenden Sie diesen:

[[CODE]]

Wenn das Gerät nicht Ihnen gehört, aktivieren Sie es nicht und ändern Sie Ihr Passwort.
`,
  },
  'web-licensechanged': {
    subject: 'Ihre Lizenz [[LICENSE-KEY]] bei [[PROVIDER]]',
    body: `${GREETING}

[[IF:NEWS]][[NEWS]][[ELSE:NEWS]]dies ist der aktuelle Stand Ihrer Lizenz.[[ENDIF:NEWS]]

Schlüssel: [[LICENSE-KEY]]
Status: [[LICENSE-STATUS]]
Produkt: [[PRODUCT]]
Art: [[LICENSE-TYPE]]
[[IF:FEATURES]]
Funktionen: [[FEATURES]]
[[ENDIF:FEATURES]]
Plätze: [[IF:LIMIT]][[LIMIT]][[ELSE:LIMIT]]unbegrenzt[[ENDIF:LIMIT]]
[[IF:VALID-UNTIL]]
Gültig bis: [[VALID-UNTIL]]
[[ENDIF:VALID-UNTIL]]
[[IF:CONTRACT]]
Vertrag: [[CONTRACT]]
[[ENDIF:CONTRACT]]
`,
  },
  'web-licenseexpiring': {
    subject: 'Ihre Lizenz bei [[PROVIDER]] endet am [[VALID-UNTIL]]',
    body: `${GREETING}

Ihre Lizenz [[LICENSE-KEY]] ist bis zum [[VALID-UNTIL]] gültig. Danach enden ihre Funktionen.

Um sie zu verlängern, wenden Sie sich bitte an [[PROVIDER]][[IF:SUPPORT-EMAIL]]: [[SUPPORT-EMAIL]][[ELSE:SUPPORT-EMAIL]].[[ENDIF:SUPPORT-EMAIL]]
`,
  },
  'web-licenseexpired': {
    subject: 'Ihre Lizenz bei [[PROVIDER]] ist abgelaufen',
    body: `${GREETING}

Ihre Lizenz [[LICENSE-KEY]] ist abgelaufen. Sie war bis zum [[VALID-UNTIL]] gültig. Wenn Sie sie verlängern, erhalten Sie ihre Funktionen und Plätze zurück.

Um sie zu verlängern, wenden Sie sich bitte an [[PROVIDER]][[IF:SUPPORT-EMAIL]]: [[SUPPORT-EMAIL]][[ELSE:SUPPORT-EMAIL]].[[ENDIF:SUPPORT-EMAIL]]
`,
  },
  'web-newlicensepassword': {
    subject: 'Ein vorläufiges Passwort für Ihre Lizenz bei [[PROVIDER]]',
    body: `${GREETING}

das Passwort der Lizenz [[LICENSE-KEY]] wurde zurückgesetzt. Mit diesem vorläufigen Passwort können Sie ein neues festlegen:

[[PASSWORD]]
[[IF:LINK]]

Oder öffnen Sie diesen Link innerhalb von 24 Stunden:

[[LINK]]
[[ENDIF:LINK]]
`,
  },
  'web-referral': {
    subject: 'Danke, dass Sie [[PROVIDER]] empfohlen haben',
    body: `${GREETING}

[[IF:OTHER-PROVIDER]]
[[INVITED-USER]] ist Ihrer Empfehlung gefolgt. Vielen Dank.
[[ELSE:OTHER-PROVIDER]]
[[INVITED-USER]] hat sich auf Ihre Empfehlung hin bei [[PROVIDER]] registriert. Vielen Dank.
[[ENDIF:OTHER-PROVIDER]]
`,
  },
  'support-notification': {
    subject: 'Supportanfrage[[IF:USERNAME]] von [[USERNAME]][[ENDIF:USERNAME]]',
    body: `Eine Supportanfrage ist eingegangen.

Benutzer: [[USERNAME]]
Registrierte Adresse: [[REGISTRATION-EMAIL]]
Kontaktperson: [[CONTACT-PERSON]]
Kontaktadresse: [[CONTACT-EMAIL]]
Telefon: [[CONTACT-TEL]]

Gerät: [[DEVICE-NAME]]
Betriebssystem: [[OS]]
Version: [[VERSION]]
USB: [[USB]]
Lizenzart: [[LICENSE-TYPE]]

[[DESCRIPTION]]
`,
  },
};
