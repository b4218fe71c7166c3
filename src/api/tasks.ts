import { task } from '../threads/threads.ts';

export const longCallTask = task({
  name: 'longCall',
  load: async () => (await import('./long-call-thread.ts')).executeLongCall,
});

export const parseRequestTask = task({
  name: 'parseRequest',
  load: async () => {
    const { readRequest } = await import('./tags.ts');
    return (body: Uint8Array) => readRequest(Buffer.from(body)).elements;
  },
  // Only signed requests get here, so a stranger cannot fill the memory with waiting ones.
  pool: { size: 1, what: 'large requests' },
});
