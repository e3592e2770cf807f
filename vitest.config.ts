import { defineConfig } from 'vitest/config';

/** Suites that need more than `npm test` sets up, or more time, each run by a script of its own. */
const apart = ['interop', 'matrix', 'browser', 'cluster'];

export default defineConfig({
  test: {
    testTimeout: 90_000,
    hookTimeout: 90_000,
    projects: [
      {
        extends: true,
        test: { name: 'quick', include: ['test/**/*.test.ts'], exclude: apart.map((name) => `test/${name}/**`) },
      },
      ...apart.map((name) => ({ extends: true as const, test: { name, include: [`test/${name}/**/*.test.ts`] } })),
    ],
  },
});
