import { MINUTE } from '../../runtime/time.ts';
import type { Registry } from '../scope.ts';
import { isSameSecret, randomToken } from '../secrets/random.ts';
import { hasAdmins } from './accounts.ts';

export const SETUP_MINUTES = 30;

/** The right to create the first console account. It ends after a while, or as soon as there is one. */
export class SetupTicket {
  readonly token: string = randomToken();
  readonly #registry: Registry;
  readonly #issuedAt: number;
  #isSpent: boolean;

  constructor(registry: Registry) {
    this.#registry = registry;
    this.#issuedAt = registry.now();
    this.#isSpent = hasAdmins(registry.db);
  }

  get isOpen(): boolean {
    // In both directions, so that a clock that is set back does not keep it open.
    const age = Math.abs(this.#registry.now() - this.#issuedAt);
    return !this.#isSpent && age < SETUP_MINUTES * MINUTE && !hasAdmins(this.#registry.db);
  }

  admits(token: string): boolean {
    return this.isOpen && isSameSecret(token, this.token);
  }

  /** So that removing the last account does not bring the link back to life. */
  spend(): void {
    this.#isSpent = true;
  }
}
