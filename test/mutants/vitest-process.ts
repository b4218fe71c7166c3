// Keeps one vitest alive in the copy, so that only the mutated file is compiled again for each run.
import { join } from 'node:path';
import { BaseSequencer, createVitest } from 'vitest/node';

const root = process.cwd();

class AsGiven extends BaseSequencer {
  sort = async (files) => files;
}

const vitest = await createVitest(
  {
    root,
    config: false,
    watch: false,
    include: ['test/**/*.test.ts'],
    setupFiles: ['test/mutants/setup.ts'],
    reporters: [{}],
    maxWorkers: 1,
    // Importing the server takes longer than most tests, so the files of one run share it.
    isolate: false,
    execArgv: ['--max-old-space-size=1024'],
    sequence: { sequencer: AsGiven },
    testTimeout: 120_000,
    hookTimeout: 120_000,
    expect: { poll: { timeout: 30_000, interval: 25 } },
    // A flaky test catches nothing: it must fail three times running.
    retry: 2,
    bail: Number(process.argv[2]),
  },
  { cacheDir: join(root, 'cache') },
);
await vitest.standalone();

process.on('disconnect', () => process.kill(-process.pid, 'SIGKILL'));
process.on('message', async ({ files, changed }) => {
  for (const file of changed) vitest.invalidateFile(join(root, file));
  const project = vitest.getRootProject();
  const specifications = files.map(({ file, testIds }) => project.createSpecification(join(root, file), { testIds }));
  vitest.state.clearFiles(project, vitest.state.getFilepaths());
  const { testModules } = await vitest.runTestSpecifications(specifications);
  const modules = testModules.filter(({ relativeModuleId }) => files.some(({ file }) => file === relativeModuleId));
  const tests = modules.flatMap((module) =>
    [...module.children.allTests()].map((test) => ({
      id: test.id,
      file: module.relativeModuleId,
      name: test.fullName,
      state: test.diagnostic()?.flaky ? 'flaky' : test.result().state,
      duration: test.diagnostic()?.duration,
      reached: test.meta().reached,
    })),
  );
  const broken = modules.filter((module) => module.errors().length > 0).map((module) => module.relativeModuleId);
  process.send({ tests, broken });
});
process.send('ready');
