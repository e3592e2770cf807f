import { readAsSpec } from '../../activities/bot/import.js';
import { notInSpec } from '../blueprint/import/hand-built.js';
import { hideSecrets } from '../blueprint/import/secrets.js';
import type { ReadBack, WrittenSpec } from '../blueprint/import/types.js';
import { botYaml } from '../blueprint/import/yaml.js';
import type { Change } from '../job.js';
import { redactor } from '../log.js';
import { BotwrightError, type Mistake } from '../problem.js';
import { requireOcs } from '../settings/index.js';
import { inspectSpec } from '../spec/check.js';
import { invalidInput, pathOf } from '../spec/findings.js';
import { isObject } from '../spec/plain-json.js';
import type { Spec } from '../spec/types.js';
import type { App } from './app.js';
import { planAll } from './plan.js';

export interface ImportedBot {
  /** Checked, with its defaults filled in. Absent if the YAML must be mended first, as when a secret was taken out. */
  spec?: Spec;
  /** The same, to keep as a file. */
  yaml: string;
  /** What the spec does not say of the bot, and what would stop `apply`. The YAML has them as comments. */
  warnings: Mistake[];
}

/** No spec has this field, so nobody applies one with "[secret]" in it by mistake. */
const TO_FILL_IN = 'secrets_to_fill_in';

/** The spec of a Chatbot in OCS, given by the number in its URL. It only reads. `key` is for one that has none yet. */
export async function importBot(app: App, id: number, { key }: { key?: string } = {}): Promise<ImportedBot> {
  if (!Number.isSafeInteger(id) || id < 1)
    throw new BotwrightError('invalid-input', "A chatbot's number is a whole number, from its address in OCS.");
  const { mistakes: ofKey } = inspectSpec({ key: key ?? 'any', name: 'Any' }, { filledBySheet: true });
  if (ofKey.length > 0) throw invalidInput('The key', ofKey);
  const { settings } = app;
  const { team } = requireOcs(settings);
  if (!team) throw new BotwrightError('invalid-settings', 'No team is named. Set OCS_TEAM_SLUG.');
  const secrets = settings.namedSecrets ?? new Map();
  const { isManaged, ...read } = await app.read(({ ocs }) => readAsSpec(ocs.team(team), { id, key, secrets }));

  const redact = redactor(settings.secrets);
  const { written, remarks } = isManaged ? read : withoutUnfit(read, redact);
  const { hidden, paths } = hideSecrets(withoutEmpty(written), redact);
  const places = [...new Set(paths.map((path) => path.join('.')))];
  const { spec, mistakes } = places.length > 0 ? { spec: undefined, mistakes: [] } : inspectSpec(hidden);
  const all = [
    ...places.map((place) => ({
      detail: `${place} holds what looks like a secret, which is shown as [secret].`,
      remedy: `Move it to an auth provider, or put it back. Then remove "${TO_FILL_IN}".`,
    })),
    ...mistakes,
    ...(spec ? await surprises(app, spec, isManaged) : []),
    ...remarks,
  ];
  const warnings = hideSecrets(all, redact).hidden;
  const shown = { ...(places.length > 0 && { [TO_FILL_IN]: places }), ...hidden };
  return { spec, yaml: botYaml(shown, { id, isManaged, warnings }), warnings };
}

/** What a spec leaves out of a hand-built bot stays as it is, so a part with a secret or a mistake can simply go. */
function withoutUnfit({ written: given, remarks }: ReadBack, redact: (text: string) => string): ReadBack {
  const written = withoutEmpty(given);
  const faults = [
    ...hideSecrets(written, redact).paths.map((path) => ({ path, why: 'It holds what looks like a secret' })),
    ...inspectSpec(written).mistakes.map(({ pointer = '', detail }) => ({ path: pathOf(pointer), why: detail })),
  ];
  const dropped: Mistake[] = [];
  const kept = (section: 'hand_built' | 'actions' | 'events' | 'channels'): unknown[] =>
    [written[section] ?? []].flat().flatMap((item: unknown, index) => {
      const fault = faults.find(({ path }) => path[0] === section && Number(path[1]) === index);
      if (!fault || !isObject(item)) return [item];
      const { prompt: _, ...rest } = item;
      const what = {
        hand_built: `the prompt of the node "${item.node}"`,
        actions: `the action "${item.name}"`,
        events: `the event "${item.trigger ?? `timeout after ${item.after}`}: ${item.action}"`,
        channels: `the ${item.platform} channel`,
      };
      dropped.push(notInSpec(`${what[section]}. ${fault.why.replace(/\.$/, '')}`));
      return section === 'hand_built' && fault.path[2] === 'prompt' ? [rest] : [];
    });
  const parts = {
    hand_built: kept('hand_built'),
    actions: kept('actions'),
    events: kept('events'),
    channels: kept('channels'),
  };
  return { written: { ...written, ...parts }, remarks: [...dropped, ...remarks] };
}

/** An empty `hand_built` stays, as it says that the spec needs no interview. */
function withoutEmpty(written: WrittenSpec): WrittenSpec {
  const said = Object.entries(written).filter(
    ([name, value]) => name === 'hand_built' || !Array.isArray(value) || value.length > 0,
  );
  return JSON.parse(JSON.stringify(Object.fromEntries(said)));
}

/** The spec is planned before it is shown, so that nobody takes it for the bot's where it is not. */
async function surprises(app: App, spec: Spec, isManaged: boolean): Promise<Mistake[]> {
  const [{ changes = [], drift = [], error } = {}] = await planAll(app, [spec], { adopt: !isManaged });
  const listed = changes
    .filter((change) => isManaged || !isOfAdopting(change))
    .map(({ action, resource, name }) => (resource === 'version' ? 'publish' : `${action} ${resource} ${name}`));
  return [
    ...drift.map(({ detail }) => ({ detail: `Apply would stop: ${detail}`, remedy: '`botwright plan` shows it.' })),
    ...(error && drift.length === 0
      ? [{ detail: `Apply would stop: ${error.detail}`, remedy: error.errors?.[0]?.remedy }]
      : []),
    ...(listed.length > 0 ? [{ detail: `Applying this spec would ${listed.join(', ')}.` }] : []),
  ];
}

/** Adopting marks the Chatbot, adds a router or spells out the defaults of the one that it has, and publishes. */
function isOfAdopting({ action, resource, diff = '' }: Change): boolean {
  if (resource === 'node') return action !== 'remove' && !/^-(?!-- )/m.test(diff);
  return resource === 'chatbot' || resource === 'edge' || resource === 'version';
}
