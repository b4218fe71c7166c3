// Every change to a user or a licence has this shape: maybe a question first, then one transaction, then a notice.

import type { Child } from 'hono/jsx';
import { runLongCall } from '../api/long-call.ts';
import { Tags } from '../api/tags.ts';
import { noteAddressed } from '../registry/bulk/steps.ts';
import { Refusal } from '../registry/refusal.ts';
import { quickOrLong, type Scope } from '../registry/scope.ts';
import { sentence } from '../text/words.ts';
import { redirectWith } from './access/cookies.ts';
import { allow, type Need } from './access/permissions.ts';
import type { ConsoleContext, Routes } from './context.ts';
import { digestOf, type Review, ReviewNote, Unreviewed } from './review.tsx';
import { PostForm } from './ui/forms.tsx';
import { type Link, Page } from './ui/layout.tsx';
import { LinkButton } from './ui/parts.tsx';
import { type Markup, show, showRefusal } from './ui/render.tsx';

export interface Question {
  title: string;
  text?: Child;
  fields?: Child;
  button: string;
  isDestructive?: boolean;
  /** How it can be taken back. A destructive one without this says that it cannot. */
  wayBack?: string;
}

/** What to tell the admin, and where to go if not back. */
type Outcome = string | [notice: string, location: string];

export interface Action<Target> {
  /** If it needs more than the subject's other actions. */
  need?: Need;
  /** The page that comes first. Without one, a button acts at once. */
  ask?: (target: Target, c: ConsoleContext) => Question;
  /** For a form that is filled in with stored values: those values. If they change meanwhile, saving it would undo that. */
  shown?: (target: Target, c: ConsoleContext) => unknown;
  /** Slow work, before the transaction. */
  prepare?: (scope: Scope, c: ConsoleContext, target: Target) => Promise<string | null>;
  run: (scope: Scope, target: Target, c: ConsoleContext, prepared: string | null) => Outcome;
  /** The API call that does the same as `run`. It takes over on a thread if the change is too large for this one. */
  asCall?: (target: Target, c: ConsoleContext) => { command: string; tags: Record<string, string>; outcome: Outcome };
}

export interface Subject<Target> {
  need: Need;
  /** Finds what the address names, among what the admin may see. */
  load(c: ConsoleContext): Target;
  scope(c: ConsoleContext, target: Target): Scope;
  home(target: Target): Link;
  /** The user whom each of its actions addresses. */
  userId?(target: Target): number;
}

export function addActions<Target>(
  routes: Routes,
  base: string,
  subject: Subject<Target>,
  actions: Record<string, Action<Target>>,
): void {
  for (const [name, action] of Object.entries(actions)) {
    const { ask, need = subject.need } = action;
    const page = (c: ConsoleContext, target: Target, review?: Review): Markup | undefined =>
      ask && (
        <QuestionPage
          {...ask(target, c)}
          back={subject.home(target)}
          version={c.var.form?.('version') || versionOf(action, target, c)}
          review={review}
        />
      );
    if (ask) routes.get(`${base}/${name}`, allow(need), (c) => show(c, page(c, subject.load(c)) as Markup));
    routes.post(`${base}/${name}`, allow(need), async (c) => {
      try {
        return await perform(c, subject, action);
      } catch (error) {
        if (error instanceof Unreviewed) return show(c, page(c, subject.load(c), error.review) as Markup);
        if (!(error instanceof Refusal)) throw error;
        const target = subject.load(c);
        const again = page(c, target);
        return again
          ? showRefusal(c, error, again)
          : redirectWith(c, subject.home(target)[1], sentence(error.message), 'bad');
      }
    });
  }
}

function versionOf<Target>({ shown }: Action<Target>, target: Target, c: ConsoleContext): string | undefined {
  return shown && digestOf(shown(target, c));
}

async function perform<Target>(c: ConsoleContext, subject: Subject<Target>, action: Action<Target>): Promise<Response> {
  const { prepare, run, asCall } = action;
  const first = subject.load(c);
  const scope = subject.scope(c, first);
  const prepared = (await prepare?.(scope, c, first)) ?? null;
  const change = (): Promise<Outcome> =>
    scope.db.write(() => {
      const target = subject.load(c);
      const version = c.var.form('version');
      if (version && version !== versionOf(action, target, c)) {
        throw new Refusal(
          'invalidRequest',
          'this has been changed since you opened the form, so nothing was saved; cancel, and open it again',
        );
      }
      noteAddressed(scope.db, subject.userId?.(target));
      return run({ ...subject.scope(c, target), budget: scope.budget }, target, c, prepared);
    });
  const call = asCall?.(first, c);
  const outcome = await (call
    ? quickOrLong(scope, change, () => runLongCall(scope, call.command, Tags.of(call.tags)).then(() => call.outcome))
    : change());
  const [notice, location] = typeof outcome === 'string' ? [outcome, subject.home(first)[1]] : outcome;
  return redirectWith(c, location, notice);
}

function QuestionPage(props: Question & { back: Link; version?: string; review?: Review }): Markup {
  const { title, text, fields, button, isDestructive, back, version, review } = props;
  const wayBack = props.wayBack ?? (isDestructive && 'This cannot be undone.');
  const buttons = (
    <div class="actions">
      <button type="submit" class={isDestructive ? 'danger solid' : 'primary'}>
        {review ? 'Confirm' : button}
      </button>
      <LinkButton href={back[1]}>Cancel</LinkButton>
    </div>
  );
  return (
    <Page title={title} parent={back}>
      <div class="card padded narrow">
        <PostForm>
          {review && [<ReviewNote {...review} />, buttons, <hr />]}
          {text && <p>{text}</p>}
          {version && <input type="hidden" name="version" value={version} />}
          <input type="hidden" name="reviewed" value={review ? digestOf(review) : 'no'} />
          {fields}
          {wayBack && <p class="way-back">{wayBack}</p>}
          {buttons}
        </PostForm>
      </div>
    </Page>
  );
}

/** For a rule that needs nothing from the form. */
export function simple<Target>(
  rule: (scope: Scope, target: Target, c: ConsoleContext) => void,
  notice: string,
): Action<Target>['run'] {
  return (scope, target, c) => {
    rule(scope, target, c);
    return notice;
  };
}
