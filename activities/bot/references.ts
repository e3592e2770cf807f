import type { References } from '../../src/blueprint/design.js';
import { NEW_ID } from '../../src/blueprint/design.js';
import { authProviders } from '../../src/ocs/auth-providers.js';
import { type Catalogue, catalogue, checkKeyTeam, type Named } from '../../src/ocs/catalogue.js';
import { standalonePipelines } from '../../src/ocs/pipelines.js';
import type { Team } from '../../src/ocs/team.js';
import type { Mistake } from '../../src/problem.js';
import type { Spec } from '../../src/spec/types.js';
import { authUses, wantedProviders } from '../resources/auth-provider/wanted.js';
import { chooseModel, type Model } from '../resources/model/wanted.js';
import type { Use } from '../resources/names.js';
import { explainNotInTeam, pick, unknownReferences } from '../resources/names.js';
import type { Existing } from './types.js';

/** What the team has of the sorts that a spec names. */
export interface Offered {
  known: Catalogue;
  auth: Named[];
  pipelines: Named[];
  /** OCS's default model, where a bot that has none is to get it. */
  stock?: Model;
}

export async function readOffered(team: Team, spec: Spec, notBefore: number): Promise<Offered> {
  await checkKeyTeam(team);
  const [known, auth, pipelines] = await Promise.all([
    catalogue(team, notBefore),
    authUses(spec).length > 0 ? explainNotInTeam(team, authProviders(team, notBefore)) : [],
    pipelineUses(spec).length > 0 ? standalonePipelines(team, notBefore) : [],
  ]);
  return { known, auth, pipelines };
}

/** The ids of all that a spec names, and a mistake for each name that the team lacks. */
export function referencesOf(
  spec: Spec,
  { known, auth, pipelines, stock }: Offered,
  existing?: Existing,
): { references: References; mistakes: Mistake[] } {
  const mistakes: Mistake[] = [];
  const pairs = (kind: string, among: Named[], uses: Use[]): [string, number][] =>
    uses.flatMap((use) => pick(kind, among, use, mistakes) ?? []).map(({ name, id }) => [name, id]);
  const references = {
    model: chooseModel(spec, { known, stock }, existing, mistakes),
    auth: pairs('auth provider', auth, authUses(spec)),
    pipelines: pairs('standalone pipeline', pipelines, pipelineUses(spec)),
  };
  return { references, mistakes: [...mistakes, ...unknownResources(spec, known)] };
}

/** For a job, which makes the spec's auth providers if need be. Throws all the mistakes at once. */
export function resolveReferences(spec: Spec, offered: Offered, existing?: Existing): References {
  const toMake = wantedProviders(spec).filter(({ name }) => !offered.auth.some((each) => each.name === name));
  const auth = [...offered.auth, ...toMake.map(({ name }) => ({ name, id: NEW_ID }))];
  const { references, mistakes } = referencesOf(spec, { ...offered, auth }, existing);
  if (mistakes.length > 0) throw unknownReferences(mistakes);
  return references;
}

function pipelineUses({ events }: Spec): Use[] {
  return events.flatMap((event, index) =>
    event.action === 'pipeline_start' ? { pointer: `/events/${index}/pipeline`, name: event.pipeline } : [],
  );
}

/** OCS saves an id from outside the team, and then refuses every publish. */
function unknownResources({ nodes }: Spec, { resources }: Catalogue): Mistake[] {
  return nodes.flatMap(({ params }, index) =>
    Object.entries(resources).flatMap(([param, ids]) =>
      [params[param] ?? []]
        .flat()
        .filter((id) => !ids.includes(Number(id)))
        .map((id) => ({
          pointer: `/nodes/${index}/params/${param}`,
          detail: `The team has nothing with the ${param} ${id}.`,
          remedy: `It has: ${ids.join(', ') || 'none'}.`,
        })),
    ),
  );
}
