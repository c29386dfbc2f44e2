import { defineConfig } from 'vitest/config';
import { BaseSequencer, type TestSpecification } from 'vitest/node';

/** Without earlier timings, vitest starts the largest files first. One of these would then end long after the rest. */
const SHORT_BUT_SLOW = /\/(query\/duckdb|engine\/history|crawls\/manual|storage\/minio-page|cloud\/deploy)\.test\.ts$/;

class SlowestFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const rank = ({ moduleId }: TestSpecification): number => (SHORT_BUT_SLOW.test(moduleId) ? 0 : 1);
    return (await super.sort(files)).sort((a, b) => rank(a) - rank(b));
  }
}

export default defineConfig({
  resolve: { alias: { fanfold: new URL('functions/jobs/api.ts', import.meta.url).pathname } },
  test: {
    setupFiles: ['test/support/setup.ts'],
    maxWorkers: '100%',
    sequence: { sequencer: SlowestFirst },
    // Loading the product and warming up its code would take most files longer than their tests do.
    isolate: false,
    experimental: { fsModuleCache: true, fsModuleCachePath: '.cache/vitest' },
    testTimeout: 120_000,
    hookTimeout: 120_000,
    projects: [
      {
        extends: true,
        test: { name: 'core', include: ['test/**/*.test.ts'], exclude: ['test/cloud', 'test/package'] },
      },
      { extends: true, test: { name: 'cloud', include: ['test/cloud/**/*.test.ts'] } },
      { extends: true, test: { name: 'package', include: ['test/package/**/*.test.ts'] } },
    ],
  },
});
