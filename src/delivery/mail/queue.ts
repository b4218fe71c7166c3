import type { Provider } from '../../config/config.ts';
import type { Database } from '../../db/database.ts';
import { type Condition, where } from '../../db/sql.ts';
import { emailKey } from '../../text/email.ts';
import { isGeneratedName } from '../../text/names.ts';
import { ENTRY_COLUMNS, type Entry, enqueue, MAIL_LANE, PRIORITIES, type Sending } from '../outbox.ts';
import { type Draft, draftOf, subjectOf } from './drafts.ts';
import { messageIdOf, testText } from './letters.ts';
import { endMailPauses } from './pauses.ts';
import { LICENSE_TEMPLATES, type TemplateName } from './templates.ts';

export interface Mail extends Draft {
  template: TemplateName;
  recipient: string;
  sender?: string;
  /** The secret in its link. */
  code?: string;
  /** It is one of many, and nobody waits for it. */
  isBulk?: boolean;
  /** The user whom it goes to. Their removal erases it. */
  userId?: number;
  /** A user whom it names. Their removal takes them out of its text. */
  mentionedId?: number;
}

type Origin = Sending & { provider: Provider };

/** For mail about a user that may go to them or to somebody else. */
export function filedUnder(
  user: { id: number; email: string } | undefined,
  recipient: string,
): Pick<Mail, 'userId' | 'mentionedId'> {
  return user && emailKey(user.email) === emailKey(recipient) ? { userId: user.id } : { mentionedId: user?.id };
}

export function queueMail(origin: Origin, mail: Mail): void {
  const { db, config, provider, now } = origin;
  const { template: topic, recipient, sender, code = null, isBulk, userId, mentionedId, ...given } = mail;
  const name = given.fields.USERNAME ?? '';
  const greetsByName = !isGeneratedName(name) && (userId !== undefined || mentionedId === undefined);
  const draft = { ...given, fields: { 'GREETING-NAME': greetsByName ? name : '', ...given.fields } };
  const stored = { provider: provider.code, topic, code };
  enqueue(
    db,
    {
      ...stored,
      kind: 'mail',
      lane: MAIL_LANE,
      messageId: messageIdOf(config, provider),
      sender,
      recipient,
      userId,
      mentionedId,
      subject: subjectOf(origin, stored, draft),
      body: '',
      draft: JSON.stringify(draft),
      priority: PRIORITIES[isBulk ? 'bulk' : draft.page ? 'awaited' : 'notice'],
    },
    now(),
  );
}

/**
 * Mail that waits for somebody else still goes when a user is removed, but without their names and addresses. A
 * licence's mail has no field for the rest of their `profile`, so such a word in it means something else.
 */
export function redactMailAbout(
  db: Database,
  userId: number,
  names: string[],
  profile: string[],
  before = Infinity,
): void {
  const sql = `SELECT ${ENTRY_COLUMNS} FROM outbox WHERE mentioned_id = ? AND +status = 'queued' AND +created_at < ?`;
  for (const entry of db.all<Entry>(sql, userId, before)) {
    const { topic, sender, subject, body } = entry;
    const words = [...names, ...(LICENSE_TEMPLATES.includes(topic) ? [] : profile)]
      .filter(Boolean)
      .map((word) => RegExp.escape(word));
    if (words.length === 0) continue;
    const pattern = new RegExp(`(?<![\\p{L}\\p{N}-])(${words.join('|')})(?![\\p{L}\\p{N}-])`, 'gu');
    const redact = (text: string): string => text.replace(pattern, '***');
    const draft = draftOf(entry);
    const fields = Object.entries(draft?.fields ?? {}).map(([field, value]) => [field, redact(value)]);
    db.update('outbox', entry, {
      subject: redact(subject),
      body: redact(body),
      draft: draft ? JSON.stringify({ ...draft, fields: Object.fromEntries(fields) }) : null,
      sender: redact(sender) === sender ? sender : '',
    });
  }
}

/** Nobody can have seen the link with this code yet, so its lifetime has not begun. */
export function isWaitingUnseen(db: Database, code: string, userId: number | null): boolean {
  // A licence's link has no user, and takes a look at all that waits. That is rare, and an index would slow each message.
  const whose: Condition =
    userId === null ? ["kind = 'mail' AND status = 'queued'"] : ["user_id = ? AND +status = 'queued'", userId];
  const { sql, parameters } = where('SELECT 1 FROM outbox', [whose, ['code = ? AND NOT is_shown', code]]);
  return db.get(sql, ...parameters) !== undefined;
}

/** It is tried at once, also during a pause. Returns the entry's id. */
export function queueTestMail({ db, config, provider, now }: Origin, recipient: string): number {
  endMailPauses(db);
  const route = { kind: 'mail', lane: MAIL_LANE, provider: provider.code, recipient, topic: 'test' } as const;
  const messageId = messageIdOf(config, provider);
  return enqueue(db, { ...route, ...testText(config), messageId, priority: PRIORITIES.operator }, now());
}
