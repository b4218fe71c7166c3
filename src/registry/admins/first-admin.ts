import { MINUTE } from '../../runtime/time.ts';
import type { Registry } from '../scope.ts';
import { isSameSecret, randomToken } from '../secrets/random.ts';
import { hasAdmins } from './accounts.ts';

export const SETUP_MINUTES = 30;

/** The right to create the first console account. It ends after a while, or as soon as there is one. */
export class SetupTicket {
  readonly token: string = randomToken();
  readonly #registry: Registry;
  #expiresAt: number;

  constructor(registry: Registry) {
    this.#registry = registry;
    this.#expiresAt = hasAdmins(registry.db) ? 0 : registry.now() + SETUP_MINUTES * MINUTE;
  }

  get isOpen(): boolean {
    return this.#registry.now() < this.#expiresAt && !hasAdmins(this.#registry.db);
  }

  admits(token: string): boolean {
    return this.isOpen && isSameSecret(token, this.token);
  }

  /** So that removing the last account does not bring the link back to life. */
  spend(): void {
    this.#expiresAt = 0;
  }
}
