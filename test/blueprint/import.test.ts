import fc from 'fast-check';
import { expect, test } from 'vitest';
import { actionDescription, actionName, wantedActions } from '../../activities/resources/custom-action/wanted.js';
import type { Design } from '../../src/blueprint/design.js';
import { expiryGraph } from '../../src/blueprint/graph/expiry-graph.js';
import { blankGraph } from '../../src/blueprint/graph/graph.js';
import { mainGraph } from '../../src/blueprint/graph/main-graph.js';
import { interviewId, ourRouter } from '../../src/blueprint/graph/routing.js';
import { specOfMade } from '../../src/blueprint/import/made.js';
import { hideSecrets } from '../../src/blueprint/import/secrets.js';
import { botYaml } from '../../src/blueprint/import/yaml.js';
import { eventTriggers, expiryTrigger, signature } from '../../src/blueprint/triggers.js';
import { checkSpec } from '../../src/spec/check.js';
import { anySpec } from '../support/any-spec.js';
import { specIn } from '../support/spec-file.js';

const RUNS = { seed: Number(process.env.BLUEPRINT_SEED ?? 1), numRuns: Number(process.env.BLUEPRINT_RUNS ?? 25) };
const author = { key: 'any', job: 'job', bot: 1, adopted: false };
const references = { model: { llm_provider_id: 3, llm_provider_model_id: 4 }, auth: [['HQ key', 5]], pipelines: [] };
const byId = (a, b) => (a.id < b.id ? -1 : 1);

/** All that a job would write for a spec. */
function built(spec) {
  const roles = wantedActions(spec, references).map(({ role }) => role);
  const actions = wantedActions(spec, references).map((action) => ({
    ...action,
    pointer: '',
    id: 10 + roles.toSorted().indexOf(action.role),
    name: actionName(action, author),
    description: actionDescription(action, author),
  }));
  const triggers = [...expiryTrigger(spec, 2), ...eventTriggers(spec, references)];
  const materials = spec.interviews.flatMap(({ id, background }, index) =>
    background ? { node: interviewId(id), id: 20 + index, text: background } : [],
  );
  const design = {
    ...{ spec, author, references, prune: false, events: triggers.map(signature).sort() },
    actionIds: Object.fromEntries(actions.map(({ role, id }) => [role, id])),
    materials: Object.fromEntries(materials.map(({ node, id }) => [node, id])),
  } as Design;
  const [main, expiry] = [mainGraph(blankGraph(), design), expiryGraph(blankGraph(), design)];
  const view = { name: spec.name, description: spec.description?.trim() ?? '', pipeline: { materials }, triggers };
  return { id: 1, view, main, expiry, actions: actions.sort(byId), auth: new Map([[5, 'HQ key']]) };
}

test.each(['model', 'code', 'mixed', '0.1.0', '0.2.0'] as const)('any %s bot is built again from its import', (kind) =>
  fc.assert(
    fc.asyncProperty(anySpec(kind), async (given) => {
      const bot = built(checkSpec(given).spec);
      const written = specOfMade(bot, 'any', ourRouter(bot.main, 'any'), { ids: references.model });
      const yaml = botYaml(JSON.parse(JSON.stringify(written)), { id: 1, isManaged: true, warnings: [] });
      expect(built(await specIn(yaml))).toEqual(bot);
    }),
    RUNS,
  ),
);

test('keys are hidden wherever people paste them, and words about keys are not', () => {
  const pasted = [
    'Call https://hq.example.org/in/?api_key=SECRETSECRET&a=1',
    'https://me:SECRET@hq.example.org/',
    'Send the header Authorization: ApiKey me@example.org:SECRET123456',
    'The password is SECRET2026.',
    'token = "SECRET-0001"',
    'https://hooks.slack.com/services/T0/B0/SECRET',
    { paths: { '/in/?token=SECRETSECRET': {} } },
    { parameters: [{ name: 'X-Api-Key', in: 'header', schema: { default: 'SECRETSECRET' } }] },
    { fields: { access_token: { value: 'SECRETSECRET' } } },
    'One that is configured: SECRET!',
  ];
  const { hidden, paths } = hideSecrets(pasted, (text) => text.replace('SECRET!', '[secret]'));
  expect([JSON.stringify(hidden).includes('SECRET'), paths.length]).toEqual([false, pasted.length]);
  const harmless = [
    'Never ask for a password: it is private. Basic questions first. The token is {participant_data.token1}.',
    'https://hq.example.org/in/?key=kano&token={token}',
    { token: { type: 'string', description: 'A token of thanks' } },
  ];
  expect(hideSecrets(harmless, (text) => text)).toEqual({ hidden: harmless, paths: [] });
});
