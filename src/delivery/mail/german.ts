import type { english } from './english.ts';

export const german: typeof english = {
  'web-activationlink': {
    subject: 'Aktivieren Sie Ihr Konto bei [[PROVIDER]]',
    body: `Guten Tag [[USERNAME]],

willkommen bei [[PROVIDER]]. Öffnen Sie diesen Link, um Ihr Konto zu aktivieren:

[[LINK]]

Falls Sie nach einem Aktivierungscode gefragt werden, verwenden Sie diesen:

[[CODE]]

Wenn Sie sich nicht registriert haben, können Sie diese Nachricht ignorieren.
`,
  },
  'web-newpassword': {
    subject: 'Ihr vorläufiges Passwort für [[PROVIDER]]',
    body: `Guten Tag [[USERNAME]],

mit diesem vorläufigen Passwort können Sie ein neues festlegen:

[[PASSWORD]]

Wenn Sie es nicht angefordert haben, können Sie diese Nachricht ignorieren. Ihr Passwort wurde nicht geändert.
`,
  },
  'web-emailchangedtonew': {
    subject: 'Bestätigen Sie Ihre neue Adresse für [[PROVIDER]]',
    body: `Guten Tag [[USERNAME]],

öffnen Sie diesen Link, um [[NEW-EMAIL]] für Ihr Konto zu verwenden:

[[LINK]]

Falls Sie nach einem Bestätigungscode gefragt werden, verwenden Sie diesen:

[[CODE]]

Wenn Sie diese Änderung nicht veranlasst haben, können Sie diese Nachricht ignorieren.
`,
  },
  'web-emailchangedtoold': {
    subject: 'Die Adresse Ihres Kontos bei [[PROVIDER]] wurde geändert',
    body: `Guten Tag [[USERNAME]],

Ihr Konto verwendet jetzt die Adresse [[NEW-EMAIL]].

Wenn diese Änderung nicht von Ihnen stammt, wenden Sie sich bitte sofort an [[PROVIDER]][[IF:SUPPORT-EMAIL]]: [[SUPPORT-EMAIL]][[ELSE:SUPPORT-EMAIL]].[[ENDIF:SUPPORT-EMAIL]]
`,
  },
  'web-delete-user': {
    subject: 'Bestätigen Sie die Löschung Ihres Kontos bei [[PROVIDER]]',
    body: `Guten Tag [[USERNAME]],

öffnen Sie diesen Link, um Ihr Konto endgültig zu löschen:

[[LINK]]

Falls Sie nach einem Bestätigungscode gefragt werden, verwenden Sie diesen:

[[CODE]]

Solange die Löschung aussteht, können Sie sich nicht anmelden. Wenn Sie Ihr Konto behalten möchten, wenden Sie sich an [[PROVIDER]].
`,
  },
  'passwd-changed': {
    subject: 'Ihr Passwort für [[PROVIDER]] wurde geändert',
    body: `Guten Tag [[USERNAME]],

das Passwort Ihres Kontos wurde geändert.

Wenn diese Änderung nicht von Ihnen stammt, wenden Sie sich bitte sofort an [[PROVIDER]][[IF:SUPPORT-EMAIL]]: [[SUPPORT-EMAIL]][[ELSE:SUPPORT-EMAIL]].[[ENDIF:SUPPORT-EMAIL]]
`,
  },
  'reg-activationlink': {
    subject: 'Aktivieren Sie Ihr neues Gerät für [[PROVIDER]]',
    body: `Guten Tag [[USERNAME]],

Ihrem Konto wurde ein neues Gerät[[IF:DEVICE-NAME]] ([[DEVICE-NAME]])[[ENDIF:DEVICE-NAME]] hinzugefügt. Öffnen Sie diesen Link, um es zu aktivieren:

[[LINK]]

Falls Sie nach einem Aktivierungscode gefragt werden, verwenden Sie diesen:

[[CODE]]

Wenn das Gerät nicht Ihnen gehört, aktivieren Sie es nicht und ändern Sie Ihr Passwort.
`,
  },
  'web-licensechanged': {
    subject: 'Ihre Lizenz [[LICENSE-KEY]] bei [[PROVIDER]]',
    body: `Guten Tag[[IF:USERNAME]] [[USERNAME]][[ENDIF:USERNAME]],

dies ist der aktuelle Stand Ihrer Lizenz.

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
  'web-newlicensepassword': {
    subject: 'Ein vorläufiges Passwort für Ihre Lizenz bei [[PROVIDER]]',
    body: `Guten Tag[[IF:USERNAME]] [[USERNAME]][[ENDIF:USERNAME]],

das Passwort der Lizenz [[LICENSE-KEY]] wurde zurückgesetzt. Mit diesem vorläufigen Passwort können Sie ein neues festlegen:

[[PASSWORD]]
`,
  },
  'web-referral': {
    subject: 'Danke, dass Sie [[PROVIDER]] empfohlen haben',
    body: `Guten Tag [[USERNAME]],

[[INVITED-USER]] hat sich auf Ihre Empfehlung hin bei [[PROVIDER]] registriert. Vielen Dank.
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
