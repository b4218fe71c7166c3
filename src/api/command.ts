import type { Reason } from '../registry/refusal.ts';
import type { Scope } from '../registry/scope.ts';
import type { Content } from '../xml/write.ts';
import { type Fields, group, type Input, type Tag } from './fields/field.ts';
import type { Tags } from './tags.ts';

interface Declaration<F extends Fields, Prepared> {
  name: string;
  summary: string;
  /** Ours, not the specification's. */
  extension?: boolean;
  /** Nobody else may call it, and `<distributor>` is one of its own tags. */
  forDefaultProvider?: boolean;
  /** Seldom or never changes anything, so it need not wait for the next commit. */
  reads?: boolean;
  input: F;
  /** Those that the fields do not raise themselves. */
  errors?: Reason[];
  /** Slow work that needs no lock: hashing, asking peers. The fields are read again for `run`. */
  prepare?: (input: Input<F>, scope: Scope) => Promise<Prepared>;
  /** Runs in one transaction. Returns the reply's tags, or nothing for `<intresult>0</intresult>`. */
  // biome-ignore lint/suspicious/noConfusingVoidType: most commands return the result of a rule that has none
  run: (input: Input<F>, scope: Scope, prepared: Prepared) => Content | void;
}

export interface Command
  extends Pick<Declaration<Fields, unknown>, 'name' | 'summary' | 'extension' | 'forDefaultProvider'> {
  tags: Tag[];
  errors: Reason[];
  execute(tags: Tags, scope: Scope): Content | Promise<Content>;
}

const DONE: Content = { intresult: 0 };

/** One declaration gives dispatch, validation, types, the API reference and the console's form. */
export function command<F extends Fields, Prepared = undefined>(declaration: Declaration<F, Prepared>): Command {
  const { input, prepare, run, reads, errors = [], ...description } = declaration;
  const fields = group(input);
  const declaredTags = fields.tags('');
  const readInput = (tags: Tags, scope: Scope): Input<F> => fields.read(tags, scope, '');

  function execute(tags: Tags, scope: Scope): Content | Promise<Content> {
    // A repeated tag is refused before anything is looked up.
    for (const { name } of declaredTags) tags.element(name);
    const finish = (prepared?: Prepared): Content | Promise<Content> => {
      const work = (): Content => run(readInput(tags, scope), scope, prepared as Prepared) || DONE;
      return reads ? scope.db.read(work) : scope.db.write(work);
    };
    return prepare ? prepare(readInput(tags, scope), scope).then(finish) : finish();
  }

  return { ...description, tags: declaredTags, errors: [...new Set([...fields.errors, ...errors])], execute };
}
