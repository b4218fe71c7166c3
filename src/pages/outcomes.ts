// What a visit to a mailed link does, and what its page then says.
import { runLongCall } from '../api/long-call.ts';
import { Tags } from '../api/tags.ts';
import { providerOf } from '../config/config.ts';
import type { License } from '../registry/licenses/license.ts';
import { Refusal } from '../registry/refusal.ts';
import { quickOrLong, type Registry, type Scope } from '../registry/scope.ts';
import { hashNewPassword } from '../registry/secrets/passwords.ts';
import { needsPassword } from '../registry/users/activation.ts';
import type { Purpose } from '../registry/users/codes.ts';
import {
  activateWithPassword,
  findEndedLink,
  findLink,
  findPasswordOffer,
  followLink,
  scopeOfLink,
  setPasswordByLink,
} from '../registry/users/links.ts';
import type { User } from '../registry/users/user.ts';
import { isGeneratedName } from '../text/names.ts';
import type { Form } from './page.tsx';
import { notice, type Outcome } from './respond.ts';
import { fillIn, type Step, type Wording } from './wording.ts';

export interface Visit {
  registry: Registry;
  words: Wording;
  page: string;
  code: string;
  /** Set if the button was pressed. */
  form?: URLSearchParams;
}

/** Nobody knows themselves by a generated name. */
const loginOf = ({ username, email }: User): string => (isGeneratedName(username) ? email : username);

function question(step: Step, values: Parameters<typeof fillIn>[1], form?: Partial<Form>): Outcome {
  const { title, button, otherwise } = step;
  const status = form?.password?.problem ? 422 : 200;
  return { status, title, text: [fillIn(step.question, values)], form: { button, otherwise, ...form } };
}

export async function confirm(visit: Visit): Promise<Outcome> {
  const { registry, words, page, code, form } = visit;
  const link = findLink(registry, page, code);
  if (!link) return ended(visit);
  const { purpose, user, newEmail } = link;
  if (link.usedAt !== null || !user) return notice(200, [words.titles.alreadyDone, doneText(words, purpose, user)]);
  const scope = scopeOfLink(registry, user);
  if (purpose === 'activateuser' && needsPassword(user)) {
    const set = (hash: string): boolean => activateWithPassword(scope, code, hash);
    return (
      (await choosePassword(visit, words.steps.firstpassword, user, set)) ?? confirm({ ...visit, form: undefined })
    );
  }
  if (!form) {
    const isDangerous = purpose === 'confirmuserdelete';
    return question(words.steps[purpose], { user: loginOf(user), email: newEmail }, { isDangerous });
  }
  const acted = await quickOrLong(
    scope,
    () => scope.db.write(() => followLink(scope, purpose, code)),
    () => followOnThread(scope, purpose, user.username, code),
  );
  return acted
    ? notice(200, [words.titles.done, doneText(words, purpose, user)])
    : confirm({ ...visit, form: undefined });
}

/** Each purpose is also a command that does the same. It refuses a second click, for which `followLink` gives false. */
async function followOnThread(scope: Scope, purpose: string, username: string, code: string): Promise<boolean> {
  try {
    await runLongCall(scope, purpose, Tags.of({ username, activationcode: code }));
    return true;
  } catch (error) {
    if (error instanceof Refusal && findLink(scope, purpose, code)?.usedAt !== null) return false;
    throw error;
  }
}

/** It says that they can log in only if they can. */
function doneText({ steps, activatedBut }: Wording, purpose: Purpose, user: User | undefined): string {
  if (purpose !== 'activateuser' || !user) return steps[purpose].done;
  if (user.disabled || user.toDelete) return activatedBut.closed;
  return needsPassword(user) ? activatedBut.noPassword : steps[purpose].done;
}

function ended({ registry, words, page, code }: Visit): Outcome {
  const link = findEndedLink(registry, page, code);
  if (!link) return notice(404, words.notices.notValid);
  const [{ user }, purpose] = [link, page as Purpose];
  // The deletion may have been asked for again.
  const reason = link.reason === 'cancelled' && user?.toDelete ? 'replaced' : link.reason;
  if (purpose === 'activateuser' && user?.activated)
    return notice(404, [words.titles.ended, words.endings[reason], doneText(words, purpose, user)]);
  const next = reason === 'replaced' || reason === 'cancelled' ? words.instead[reason] : words.steps[purpose].again;
  return notice(404, [words.titles.ended, words.endings[reason], next]);
}

export async function askPassword(visit: Visit): Promise<Outcome> {
  const { registry, words, code } = visit;
  const offer = findPasswordOffer(registry, code);
  if (!offer) return notice(404, words.notices.notValid);
  const { holder, state } = offer;
  const step = words.steps['key' in holder ? 'setlicensepassword' : 'setpassword'];
  if (state === 'used') return notice(200, [words.titles.alreadyDone, words.used, step.again]);
  if (state !== 'open') {
    const ending = state === 'expired' ? state : 'key' in holder ? 'licensePassword' : 'userPassword';
    return notice(404, [words.titles.ended, words.endings[ending], step.again]);
  }
  const set = (hash: string): boolean => setPasswordByLink(registry, code, hash);
  return (await choosePassword(visit, step, holder, set)) ?? askPassword({ ...visit, form: undefined });
}

/** `set` runs in a transaction, and returns whether the link was still open. If it was not, there is no outcome. */
async function choosePassword(
  { registry, words, form }: Visit,
  step: Step,
  holder: User | License,
  set: (hash: string) => boolean,
): Promise<Outcome | undefined> {
  const provider = providerOf(registry.config, holder.provider);
  const [label, name] = 'key' in holder ? [words.password.key, holder.key] : [words.password.user, loginOf(holder)];
  const ask = (problem?: string): Outcome =>
    question(
      step,
      { user: name, key: name },
      { password: { holder: { label, name }, shortest: provider.ClientPasswordLength, problem } },
    );
  if (!form) return ask();
  const password = form.get('password') ?? '';
  if (password !== (form.get('repeat') ?? password)) return ask(words.password.differs);
  let hashing: Promise<string>;
  try {
    hashing = hashNewPassword(provider, password);
  } catch (error) {
    return ask((error as Refusal).reason === 'passwordInvalid' ? words.password.tooShort : words.password.tooLong);
  }
  const hash = await hashing;
  return (await registry.db.write(() => set(hash))) ? notice(200, [words.titles.done, step.done]) : undefined;
}
