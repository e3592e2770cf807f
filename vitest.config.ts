import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import { BaseSequencer, type TestSpecification } from 'vitest/node';

/** Suites that need more than `npm test` sets up, or more time, each run by a script of its own. */
const apart = ['interop', 'matrix', 'browser', 'cluster'];
const realOcs = process.env.BOTWRIGHT_TEST_OCS === '1';

// The tests often wait on servers, so more files run at once than a small machine has cores. The matrix waits most.
const leastWorkers = process.argv.some((arg) => /(^|=)(matrix|ci)$/.test(arg)) ? 5 : 3;
const maxWorkers = Math.max(leastWorkers, Math.min(availableParallelism() - 1, 8));
const common = {
  // Fewer collections of young objects, for a little more memory.
  execArgv: ['--max-semi-space-size=64'],
  testTimeout: 90_000,
  hookTimeout: 90_000,
  isolate: false,
  setupFiles: 'test/support/each-file.ts',
};
/** What would take `npm test` past five minutes on two cores, or needs a program besides Node. */
const slow = {
  name: 'slow',
  include: [
    'batch/{command,onboard}',
    'chat/{by-hand,handoff,journeys,rehearsal}',
    'cli/*',
    'console/{form,history,pages}',
    'docs/tutorial',
    'engine/{binary,connection,embedded,office,temporal-ui}',
    'http/network',
    'faults/{hung,large,lock*}',
    'server/jobs',
    'sessions/*',
    'mcp/jobs',
    'contract/{adopt,auth-providers,bystanders,channels,drift,front-ends,history,import,mcp-authoring,released}',
    'resources/{rehearsal,retired-model}',
  ].map((name) => `test/${name}.test.ts`),
  testTimeout: 300_000,
};
/** Conversations that need what one of those suites needs. */
const chats: Record<string, string> = { browser: 'test/chat/console.test.ts', interop: 'test/chat/answers.test.ts' };
const quick = {
  name: 'quick',
  include: ['test/**/*.test.ts'],
  exclude: [...apart.map((name) => `test/${name}/**`), ...slow.include, ...Object.values(chats)],
};
// One file at a time: OCS limits sign-ins, and the files share a team.
const ocs = {
  name: 'ocs',
  include: ['test/contract/**/*.test.ts', 'test/chat/**/*.test.ts', 'test/sandbox/conformance.test.ts'],
  fileParallelism: false,
  testTimeout: 300_000,
  hookTimeout: 300_000,
};
const ocsMatrix = { ...ocs, name: 'matrix', include: ['test/matrix/{writes,undos,kills}*.test.ts'] };
const noProvider = { ...ocs, name: 'no-provider', include: ['test/resources/no-provider.test.ts'] };
const others = apart.map((name) => ({
  name,
  include: [`test/${name}/**/*.test.ts`, chats[name] ?? []].flat(),
  testTimeout: 300_000,
}));
/** Every suite in one run, so that one's waits are another's turn, with a share of the fault matrix. */
const ci = {
  name: 'ci',
  include: quick.include,
  env: { FAULT_SHARE: '1' },
  testTimeout: 300_000,
  hookTimeout: 300_000,
};
const record = { name: 'record', include: ['test/replay/record.ts'] };
const recordBots = { name: 'record', include: ['test/released/record.ts'] };
const projects = realOcs ? [ocs, ocsMatrix, noProvider, recordBots] : [quick, slow, ...others, ci, record];

/** Vitest begins with the largest files, but some of the longest are tiny, and would run alone at the end. */
class LongestFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]) {
    const isLong = ({ moduleId }: TestSpecification) =>
      /\/test\/(matrix|cluster|browser|batch|cli|docs|faults|mcp)\//.test(moduleId);
    return (await super.sort(files)).sort((a, b) => Number(isLong(b)) - Number(isLong(a)));
  }
}

export default defineConfig({
  test: {
    // Here, and not in the projects, so that a run has one server.
    globalSetup: 'test/support/temporal-setup.ts',
    maxWorkers,
    sequence: { sequencer: LongestFirst },
    projects: projects.map((project) => ({ test: { ...common, ...project } })),
  },
});
