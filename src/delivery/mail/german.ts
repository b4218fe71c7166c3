import type { english, englishPhrases } from './english.ts';

const GREETING = 'Guten Tag[[IF:GREETING-NAME]] [[GREETING-NAME]][[ENDIF:GREETING-NAME]],';
const HELP = '[[IF:HELP-EMAIL]][[HELP-EMAIL]][[ELSE:HELP-EMAIL]]uns[[ENDIF:HELP-EMAIL]]';

const linkThenCode = (code: string): string => `[[LINK]]

Falls Sie nach einem ${code} gefragt werden, verwenden Sie diesen:

[[CODE]]

Link und Code lassen sich nur einmal verwenden und sind [[IF:LIFETIME]][[LIFETIME]] lang[[ELSE:LIFETIME]]unbefristet[[ENDIF:LIFETIME]] gültig.`;

const LINK_THEN_PASSWORD = `[[IF:LINK]]
Öffnen Sie diesen Link, um ein neues Passwort festzulegen. Er ist [[LIFETIME]] lang gültig:

[[LINK]]

Falls Sie nach einem vorläufigen Passwort gefragt werden, verwenden Sie dieses:
[[ELSE:LINK]]
Mit diesem vorläufigen Passwort können Sie ein neues festlegen. Es gilt, bis Sie das getan haben:
[[ENDIF:LINK]]

[[PASSWORD]]`;

export const germanFooter = `[[PROVIDER]] hat Ihnen diese Nachricht gesendet.
[[IF:HELP-EMAIL]]
Fragen: [[HELP-EMAIL]]
[[ENDIF:HELP-EMAIL]]
[[IF:WEBSITE]]
Website: [[WEBSITE]]
[[ENDIF:WEBSITE]]
`;

export const germanButtons: Record<string, string> = {
  'web-activationlink': 'Konto aktivieren',
  'web-newpassword': 'Passwort festlegen',
  'web-welcome': 'Passwort festlegen',
  'web-emailchangedtonew': 'Adresse bestätigen',
  'web-delete-user': 'Weiter zur Löschung',
  'reg-activationlink': 'Gerät aktivieren',
  'web-newlicensepassword': 'Passwort festlegen',
};

export const germanPhrases: typeof englishPhrases = {
  'is new': 'hier ist Ihre neue Lizenz.',
  'has changed': 'Ihre Lizenz wurde geändert.',
  'is renewed':
    'Ihre Lizenz wurde [[IF:VALID-UNTIL]]bis zum [[VALID-UNTIL]][[ELSE:VALID-UNTIL]]unbefristet[[ENDIF:VALID-UNTIL]] verlängert.',
  'is now enabled': 'Ihre Lizenz ist wieder aktiviert.',
  'is now disabled': 'Ihre Lizenz wurde deaktiviert.',
  'is now deleted': 'Ihre Lizenz wurde gelöscht.',
  'is now yours': 'diese Lizenz gehört jetzt Ihnen.',
  'is taken away': 'diese Lizenz gehört Ihnen nicht mehr.',
  imprint: 'Impressum',
  privacy: 'Datenschutz',
  somebody: 'Jemand',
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

willkommen bei [[PROVIDER]]! Für [[EMAIL]] wurde ein Konto angelegt. Öffnen Sie diesen Link, um es zu aktivieren[[IF:NO-PASSWORD]][[IFNOT:PORTAL]] und Ihr Passwort festzulegen[[ENDIF:PORTAL]][[ENDIF:NO-PASSWORD]]:

${linkThenCode('Aktivierungscode')}

Wenn Sie das nicht erwartet haben, können Sie diese Nachricht ignorieren. Das Konto wird dann nicht aktiviert.

[[FOOTER]]
`,
  },
  'web-newpassword': {
    subject: 'Ihr vorläufiges Passwort für [[PROVIDER]]',
    body: `${GREETING}

für Ihr Konto bei [[PROVIDER]] wurde ein neues Passwort angefordert.

${LINK_THEN_PASSWORD}

[[IF:NO-PASSWORD]]
Ihr Konto hat zurzeit kein Passwort. Sie können sich anmelden, sobald Sie eines festgelegt haben. Wenn Sie das nicht erwartet haben, wenden Sie sich bitte an ${HELP}.
[[ELSE:NO-PASSWORD]]
Wenn Sie es nicht angefordert haben, können Sie diese Nachricht ignorieren. Ihr Passwort wurde nicht geändert.
[[ENDIF:NO-PASSWORD]]

[[FOOTER]]
`,
  },
  'web-welcome': {
    subject: 'Willkommen bei [[PROVIDER]]',
    body: `${GREETING}

[[PROVIDER]] hat ein Konto für Sie eingerichtet. Sie melden sich als [[IF:GREETING-NAME]][[USERNAME]][[ELSE:GREETING-NAME]][[EMAIL]][[ENDIF:GREETING-NAME]] an.

[[IF:LINK]]
Öffnen Sie diesen Link, um Ihr Passwort festzulegen. Er ist [[LIFETIME]] lang gültig:

[[LINK]]
[[ELSE:LINK]]
Mit diesem vorläufigen Passwort können Sie Ihr eigenes festlegen. Es gilt, bis Sie das getan haben:

[[PASSWORD]]
[[ENDIF:LINK]]

Wenn Sie dieses Konto nicht erwartet haben, legen Sie kein Passwort fest und wenden Sie sich bitte an ${HELP}.

[[FOOTER]]
`,
  },
  'web-emailchangedtonew': {
    subject: 'Bestätigen Sie Ihre neue Adresse für [[PROVIDER]]',
    body: `${GREETING}

Sie möchten [[NEW-EMAIL]] für Ihr Konto bei [[PROVIDER]] verwenden. Öffnen Sie diesen Link, um die Adresse zu bestätigen:

${linkThenCode('Bestätigungscode')}

Wenn Sie diese Änderung nicht veranlasst haben, können Sie diese Nachricht ignorieren. Die bisherige Adresse bleibt dann bestehen.

[[FOOTER]]
`,
  },
  'web-emailchangedtoold': {
    subject: 'Die Adresse Ihres Kontos bei [[PROVIDER]] wurde geändert',
    body: `${GREETING}

Ihr Konto bei [[PROVIDER]] verwendet jetzt die Adresse [[NEW-EMAIL]]. Zu Ihrer Sicherheit informieren wir Sie unter der bisherigen Adresse.

Wenn die Änderung von Ihnen stammt, müssen Sie nichts tun. Andernfalls wenden Sie sich bitte sofort an ${HELP}.

[[FOOTER]]
`,
  },
  'web-delete-user': {
    subject: 'Bestätigen Sie die Löschung Ihres Kontos bei [[PROVIDER]]',
    body: `${GREETING}

die Löschung Ihres Kontos bei [[PROVIDER]] wurde angefordert. Öffnen Sie diesen Link, um es endgültig zu löschen:

${linkThenCode('Bestätigungscode')}

Solange die Löschung aussteht, können Sie sich nicht anmelden. Wenn Sie sie nicht angefordert haben oder Ihr Konto behalten möchten, bestätigen Sie sie nicht und wenden Sie sich bitte an ${HELP}.

[[FOOTER]]
`,
  },
  'passwd-changed': {
    subject: 'Ihr Passwort für [[PROVIDER]] wurde geändert',
    body: `${GREETING}

das Passwort Ihres Kontos bei [[PROVIDER]] wurde geändert. Wir informieren Sie zu Ihrer Sicherheit.

Wenn die Änderung von Ihnen stammt, müssen Sie nichts tun. Andernfalls wenden Sie sich bitte sofort an ${HELP}.

[[FOOTER]]
`,
  },
  'reg-activationlink': {
    subject: 'Aktivieren Sie Ihr neues Gerät für [[PROVIDER]]',
    body: `${GREETING}

Ihrem Konto bei [[PROVIDER]] wurde ein neues Gerät[[IF:DEVICE-NAME]] ([[DEVICE-NAME]])[[ENDIF:DEVICE-NAME]] hinzugefügt. Öffnen Sie diesen Link, um es zu aktivieren:

${linkThenCode('Aktivierungscode')}

Wenn das Gerät nicht Ihnen gehört, aktivieren Sie es nicht. Ändern Sie Ihr Passwort und wenden Sie sich bitte an ${HELP}.

[[FOOTER]]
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

Bitte bewahren Sie diese Nachricht auf. Wenn Sie sie nicht erwartet haben oder eine Angabe nicht stimmt, wenden Sie sich bitte an ${HELP}.

[[FOOTER]]
`,
  },
  'web-licenseexpiring': {
    subject: 'Ihre Lizenz bei [[PROVIDER]] endet am [[VALID-UNTIL]]',
    body: `${GREETING}

Ihre Lizenz [[LICENSE-KEY]] ist bis zum [[VALID-UNTIL]] gültig. Danach stehen ihre Funktionen nicht mehr zur Verfügung.

Um sie zu verlängern, wenden Sie sich bitte bis zu diesem Tag an ${HELP}. Wenn Sie sie nicht mehr brauchen, können Sie diese Erinnerung ignorieren.

[[FOOTER]]
`,
  },
  'web-licenseexpired': {
    subject: 'Ihre Lizenz bei [[PROVIDER]] ist abgelaufen',
    body: `${GREETING}

Ihre Lizenz [[LICENSE-KEY]] ist abgelaufen. Sie war bis zum [[VALID-UNTIL]] gültig. Wenn Sie sie verlängern, erhalten Sie ihre Funktionen und Plätze zurück.

Um sie zu verlängern, wenden Sie sich bitte an ${HELP}. Wenn Sie sie nicht mehr brauchen, können Sie diese Nachricht ignorieren.

[[FOOTER]]
`,
  },
  'web-newlicensepassword': {
    subject: 'Ein vorläufiges Passwort für Ihre Lizenz bei [[PROVIDER]]',
    body: `${GREETING}

das Passwort Ihrer Lizenz [[LICENSE-KEY]] wurde zurückgesetzt; das bisherige gilt nicht mehr.

${LINK_THEN_PASSWORD}

Wenn Sie das nicht angefordert haben, wenden Sie sich bitte an ${HELP}. Die Lizenz selbst hat sich nicht geändert.

[[FOOTER]]
`,
  },
  'web-referral': {
    subject: 'Danke, dass Sie [[PROVIDER]] empfohlen haben',
    body: `${GREETING}

[[IF:OTHER-PROVIDER]]
vielen Dank! [[INVITED-USER]] ist Ihrer Empfehlung gefolgt.
[[ELSE:OTHER-PROVIDER]]
vielen Dank! [[INVITED-USER]] hat sich auf Ihre Empfehlung hin bei [[PROVIDER]] registriert.
[[ENDIF:OTHER-PROVIDER]]

Sie müssen nichts tun. Wenn Sie uns niemandem empfohlen haben, können Sie diese Nachricht ignorieren.

[[FOOTER]]
`,
  },
  'support-notification': {
    subject: 'Supportanfrage[[IF:USERNAME]] von [[USERNAME]][[ENDIF:USERNAME]]',
    body: `Für [[PROVIDER]] ist eine Supportanfrage eingegangen. Bitte antworten Sie an die Kontaktadresse oder, wenn sie fehlt, an die registrierte Adresse.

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

[[FOOTER]]
`,
  },
};
