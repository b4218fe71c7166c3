import type { Shape } from '../client/shape.ts';
import { noteAddressed, noteRefused } from '../registry/bulk/steps.ts';
import { readWithDefaults } from '../registry/licenses/defaults.ts';
import { type Reason, Refusal } from '../registry/refusal.ts';
import { quickOrLong, type Scope } from '../registry/scope.ts';
import type { Content } from '../xml/write.ts';
import { type Fields, group, type InputOf, type Tag } from './fields/field.ts';
import { IDEMPOTENCY_TAG, type Remember, runOnce } from './idempotency.ts';
import { DONE } from './replies/shapes.ts';
import { LOOKS_LIKE_PASSWORD, type Tags } from './tags.ts';

interface Declaration<F extends Fields, Prepared> {
  name: string;
  summary: string;
  /** Ours, not the specification's. */
  extension?: boolean;
  /** Nobody else may call it, and `<distributor>` is one of its own tags. */
  forDefaultProvider?: boolean;
  /** It only looks, so it waits for no commit, unless a default licence is missing. */
  reads?: boolean;
  /** A repeat does no harm, so it takes no idempotency key. That holds for all that only read. */
  isRepeatable?: boolean;
  input: F;
  /** The errors of `prepare` and `run`. Those of the fields are added to them. */
  errors?: Reason[];
  /** What `run` returns, if anything. */
  reply?: Shape;
  /** Slow work that needs no lock: hashing, asking peers. The fields are read again for `run`. */
  prepare?: (input: InputOf<F>, scope: Scope) => Promise<Prepared>;
  /** Runs in one transaction. Returns the reply's tags, or nothing for `<intresult>0</intresult>`. */
  // biome-ignore lint/suspicious/noConfusingVoidType: most commands return the result of a rule that has none
  run: (input: InputOf<F>, scope: Scope, prepared: Prepared) => Content | void;
}

export interface Command
  extends Pick<Declaration<Fields, unknown>, 'name' | 'summary' | 'extension' | 'forDefaultProvider' | 'reads'> {
  isRepeatable: boolean;
  tags: Tag[];
  errors: Reason[];
  reply: Shape;
  /** `onThread` takes over if the change is too large for the main thread. */
  execute(tags: Tags, scope: Scope, onThread?: () => Promise<Content>): Promise<Content>;
}

const SUCCESS: Content = { intresult: 0 };

/** One declaration gives dispatch, validation, the typed client, the API reference and the console's form. */
export function command<F extends Fields, Prepared = undefined>(declaration: Declaration<F, Prepared>): Command {
  const { input, prepare, run, errors = [], reply = DONE, ...description } = declaration;
  const { reads = false, isRepeatable = reads } = description;
  const fields = group(input);
  const declaredTags = [...fields.tags(''), ...(isRepeatable ? [] : [IDEMPOTENCY_TAG])];
  const takesPassword = declaredTags.some(({ name }) => LOOKS_LIKE_PASSWORD.test(name));
  const readInput = (tags: Tags, scope: Scope): InputOf<F> => fields.read(tags, scope, '');

  function perform(tags: Tags, scope: Scope, remember?: Remember): Promise<Content> {
    const finish = (prepared?: Prepared): Promise<Content> => {
      const work = (): Content => {
        const reply = run(readInput(tags, scope), scope, prepared as Prepared) || SUCCESS;
        if (!isRepeatable) noteAddressed(scope.db, scope.about?.userId);
        return reply;
      };
      return reads ? readWithDefaults(scope, work) : scope.db.write(remember ? () => remember(work()) : work);
    };
    return prepare ? prepare(readInput(tags, scope), scope).then(finish) : finish();
  }

  function execute(tags: Tags, scope: Scope, onThread?: () => Promise<Content>): Promise<Content> {
    // A repeated tag is refused before anything is looked up.
    for (const { name } of declaredTags) tags.element(name);
    if (isRepeatable) return perform(tags, scope);
    // Inside runOnce, so that a repeat of the call waits for the thread.
    return runOnce(tags, scope, takesPassword, (remember) => {
      const change = (): Promise<Content> => perform(tags, scope, remember);
      return Promise.try(() => (onThread ? quickOrLong(scope, change, onThread) : change())).catch(async (error) => {
        if (error instanceof Refusal) await noteRefused(scope.db, scope.about?.userId);
        throw error;
      });
    });
  }

  const allErrors = [...new Set([...fields.errors, ...errors])];
  return { ...description, isRepeatable, reply, tags: declaredTags, errors: allErrors, execute };
}
