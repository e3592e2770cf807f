// Which folder may import which. `npm run lint` holds every import to this table, those of types too.

/** Files that every layer may use. */
export const SHARED = ['src/job.ts', 'src/log.ts', 'src/problem.ts', 'src/secret.ts'];

const PURE = ['src/blueprint', 'src/requests', 'src/interview', 'src/spec'];
const WIRE = ['src/http', 'src/digest'];
const CLIENTS = ['src/ocs', 'src/hq', 'src/connect'];
const FRONT_END = ['src/app', 'src/engine', 'src/settings', 'src/sheet', 'src/digest', ...PURE];
const BELOW_ENGINE = ['workflows', 'activities', 'src/settings', ...CLIENTS, ...WIRE, ...PURE];
const WORKFLOW_SDK = ['@temporalio/workflow', '@temporalio/common'];
const SDK = [...WORKFLOW_SDK, ...['activity', 'client', 'proto', 'worker'].map((name) => `@temporalio/${name}`)];

/** From top to bottom. `type X` allows only `import type`. Of the packages, only Temporal's are restricted. */
export const LAYERS: Record<string, string[]> = {
  'src/index.ts': FRONT_END,
  'src/cli': ['src/server', 'src/mcp', 'src/console', 'src/sandbox', ...FRONT_END],
  'src/server': ['src/http', ...FRONT_END],
  'src/mcp': FRONT_END,
  'src/console': FRONT_END,
  'src/app': ['src/engine', 'src/sheet', 'src/xlsform', 'src/sandbox', ...BELOW_ENGINE, ...SDK],
  'src/engine': [...BELOW_ENGINE, ...SDK],
  workflows: ['type activities', ...PURE, ...WORKFLOW_SDK],
  // A rehearsal finds its answers with the sandbox's Python.
  activities: ['src/sandbox', 'src/settings', ...CLIENTS, ...WIRE, ...PURE, ...SDK],
  'src/settings': ['src/hq', 'src/http', 'src/spec'],
  'src/ocs': [...WIRE, ...PURE],
  'src/hq': [...WIRE, ...PURE],
  'src/connect': [...WIRE, ...PURE],
  // A stand-in that shared a client's code would share its mistakes.
  'src/sandbox': ['src/digest', ...PURE],
  'src/http': ['src/digest'],
  'src/digest': [],
  'src/xlsform': ['src/sheet', 'src/spec'],
  'src/sheet': ['src/interview', 'src/spec'],
  'src/blueprint': ['src/requests', 'src/interview', 'src/spec'],
  'src/requests': ['src/interview', 'src/spec'],
  'src/interview': ['src/spec'],
  'src/spec': [],
};
