import type { References } from '../../src/blueprint/design.js';
import { authProviders, type Catalogue, catalogue, checkKeyTeam, type Named } from '../../src/ocs/catalogue.js';
import { standalonePipelines } from '../../src/ocs/pipelines.js';
import type { Team } from '../../src/ocs/team.js';
import { BotwrightError, type Mistake } from '../../src/problem.js';
import type { Spec } from '../../src/spec/types.js';

/** An error travels in a job's history, so it is kept small. */
const MAX_LISTED = 100;

/** A name in the spec, and where it stands. */
export interface Use {
  pointer: string;
  name: string;
}

/** Finds the ids of all that a spec names, and reports at once every name that the team lacks. */
export async function resolveReferences(team: Team, spec: Spec, notBefore: number): Promise<References> {
  await checkKeyTeam(team);
  const authUses = [
    { pointer: '/completion/auth', name: spec.completion?.auth },
    { pointer: '/expiry/auth', name: spec.expiry?.auth },
    ...spec.actions.map(({ auth }, index) => ({ pointer: `/actions/${index}/auth`, name: auth })),
  ].filter((use): use is Use => use.name !== undefined);
  const pipelineUses = spec.events.flatMap((event, index) =>
    event.action === 'pipeline_start' ? { pointer: `/events/${index}/pipeline`, name: event.pipeline } : [],
  );
  const [known, auth, pipelines] = await Promise.all([
    catalogue(team, notBefore),
    authUses.length > 0 ? asMember(team, authProviders(team, notBefore)) : [],
    pipelineUses.length > 0 ? standalonePipelines(team, notBefore) : [],
  ]);

  const mistakes: Mistake[] = [];
  const pairs = (kind: string, among: Named[], uses: Use[]): [string, number][] =>
    uses.flatMap((use) => pick(kind, among, use, mistakes) ?? []).map(({ name, id }) => [name, id]);
  const references = {
    model: modelOf(spec, known, mistakes),
    auth: pairs('auth provider', auth, authUses),
    pipelines: pairs('standalone pipeline', pipelines, pipelineUses),
  };
  mistakes.push(...unknownResources(spec, known));
  if (mistakes.length === 0) return references;
  throw unknownReferences(mistakes);
}

export function unknownReferences(mistakes: Mistake[]): BotwrightError {
  return new BotwrightError('unknown-reference', [...new Set(mistakes.map(({ detail }) => detail))].join(' '), {
    mistakes,
  });
}

function modelOf({ model: named }: Spec, known: Catalogue, mistakes: Mistake[]): References['model'] {
  let { provider, model } = known.defaultModel;
  if (named) {
    const chosen = pick(
      'LLM provider',
      known.providers,
      { pointer: '/model/provider', name: named.provider },
      mistakes,
    );
    const offered = known.models.filter(({ type }) => type === chosen?.type);
    provider = chosen?.id;
    model = chosen && pick('model', offered, { pointer: '/model/name', name: named.name }, mistakes)?.id;
  } else if (!provider || !model) {
    mistakes.push({
      pointer: '/model',
      detail: 'The team has no default model.',
      remedy: 'Add an LLM provider in OCS.',
    });
  }
  return { llm_provider_id: provider ?? 0, llm_provider_model_id: model ?? 0 };
}

export function pick<T extends Named>(
  kind: string,
  among: T[],
  { pointer, name }: Use,
  mistakes: Mistake[],
): T | undefined {
  const [found, second] = among.filter((each) => each.name === name);
  if (second) {
    mistakes.push({
      pointer,
      detail: `The team has more than one ${kind} named "${name}".`,
      remedy: 'Rename one in OCS.',
    });
  } else if (!found) {
    const names = among.slice(0, MAX_LISTED).map((each) => `"${each.name}"`);
    const more = among.length > MAX_LISTED ? `, and ${among.length - MAX_LISTED} more` : '';
    const remedy = among.length > 0 ? `It has: ${names.join(', ')}${more}.` : 'It has none: add one in OCS.';
    mistakes.push({ pointer, detail: `The team has no ${kind} named "${name}".`, remedy });
  }
  return found;
}

/** A team's pages are missing for anyone who is not in it. */
export async function asMember<T>(team: Team, read: Promise<T>): Promise<T> {
  try {
    return await read;
  } catch (error) {
    if (!(error instanceof BotwrightError && error.code === 'not-found')) throw error;
    throw new BotwrightError('permission', `OCS_USERNAME is not a member of the team "${team.slug}".`);
  }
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
