import { task } from '../../threads/threads.ts';
import { HASHING_THREADS } from './hashing.ts';

/** Node has neither bcrypt nor phpass, and in JavaScript they would hold up the main thread. */
export const cryptTask = task({
  name: 'crypt',
  load: async () => (await import('./crypt.ts')).matchesCrypt,
  pool: { size: HASHING_THREADS, what: 'password checks' },
});
