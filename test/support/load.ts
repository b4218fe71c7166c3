/** Runs `work` again and again on several connections, until it is stopped or a call fails. */
export function keepBusy(connections, work) {
  let isStopping = false;
  const loops = Array.from({ length: connections }, async (_, connection) => {
    for (let round = 0; !isStopping && round < 100_000; round++) await work(connection, round);
  });
  const outcomes = Promise.allSettled(loops);
  return {
    /** Resolves with the errors that ended connections. */
    async stop() {
      isStopping = true;
      return (await outcomes).flatMap(({ reason }) => reason ?? []);
    },
  };
}
