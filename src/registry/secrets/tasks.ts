import { task } from '../../threads/threads.ts';
import { HASHING_THREADS } from './hashing.ts';

/** Node has no bcrypt, and the library's would hold up the main thread. */
export const bcryptTask = task({
  name: 'bcrypt',
  load: async () => {
    const { compareSync } = await import('bcryptjs');
    return ({ password, hash }: { password: string; hash: string }) => compareSync(password, hash);
  },
  pool: { size: HASHING_THREADS, what: 'password checks' },
});
