import { z } from 'zod';
import { BotwrightError } from '../problem.js';
import type { Team } from './team.js';

export interface Named {
  id: number;
  name: string;
}

/** What a team has for a spec to name. */
export interface Catalogue {
  providers: (Named & { type: string })[];
  models: (Named & { type: string })[];
  defaultModel: { provider?: number; model?: number };
  /** One for each Custom Action Operation. `label` begins with the action's name. */
  operations: { actionId: number; operation: string; label: string }[];
  /** The ids that each resource param of a node may hold. */
  resources: Record<string, number[]>;
}

/** OCS has no version numbers. On this day it gained /api/v2/pipeline/options/, the newest thing that Botwright needs. */
export const OLDEST_OCS = '20 August 2026';

/** A key never moves to another team, so a watch need not ask at each run. */
const ACCESS_MS = 24 * 60 * 60_000;

const typed = z.array(z.object({ value: z.number(), label: z.string(), type: z.string() }));
const ids = z.array(z.object({ value: z.unknown() })).transform((list) => list.map(({ value }) => Number(value)));
const optionsSchema = z.object({
  llm_provider_id: typed,
  llm_provider_model_id: typed,
  default_llm_provider: z
    .object({ llm_provider_id: z.number().nullish(), llm_provider_model_id: z.number().nullish() })
    .nullish(),
  custom_actions: z.array(z.object({ value: z.string(), label: z.string() })),
  source_material: ids.default([]),
  collection: ids.default([]),
  collection_index: ids.default([]),
});

export function catalogue(team: Team, notBefore: number = Date.now()): Promise<Catalogue> {
  return team.shared('catalogue', notBefore, async () => {
    const options = await team.api('/api/v2/pipeline/options/', optionsSchema);
    if (!options) throw tooOld('/api/v2/pipeline/options/');
    const { llm_provider_id: provider, llm_provider_model_id: model } = options.default_llm_provider ?? {};
    return {
      providers: options.llm_provider_id.map(({ value, label, type }) => ({ id: value, name: label, type })),
      models: options.llm_provider_model_id.map(({ value, label, type }) => ({
        id: value,
        name: modelName(label),
        type,
      })),
      defaultModel: { provider: provider ?? undefined, model: model ?? undefined },
      operations: options.custom_actions.map(({ value, label }) => {
        const [id, operation = ''] = value.split(':');
        return { actionId: Number(id), operation, label };
      }),
      resources: {
        source_material_id: options.source_material,
        collection_id: options.collection,
        collection_index_ids: options.collection_index,
      },
    };
  });
}

/** A key reads its own team whatever team the pages show, so a mismatch would make every bot look absent. */
export async function checkKeyTeam(team: Team): Promise<void> {
  const keyTeam = await team.shared('key', Date.now() - ACCESS_MS, async () => {
    const me = await team.api('/api/v2/me/', z.object({ team: z.object({ slug: z.string() }) }));
    if (!me) throw tooOld('/api/v2/me/');
    return me.team.slug;
  });
  if (keyTeam === team.slug) return;
  const detail = `The API key is for the team "${keyTeam}", not "${team.slug}".`;
  const setting = `OCS_API_TOKEN_${team.slug.toUpperCase().replace(/[^A-Z0-9]/g, '_')}`;
  throw new BotwrightError('unknown-reference', detail, {
    mistakes: [{ pointer: '/team', detail, remedy: `Use "${keyTeam}", or set ${setting} to a key of "${team.slug}".` }],
  });
}

function tooOld(path: string): BotwrightError {
  const detail = `This OCS is too old: it has no ${path}. Botwright needs an OCS of ${OLDEST_OCS} or later.`;
  const remedy = 'Check OCS_BASE_URL. If it is right, ask the staff who run this OCS to upgrade it.';
  return new BotwrightError('unexpected-reply', detail, { mistakes: [{ detail, remedy }] });
}

/** From a label such as `OpenAI: gpt-4.1 (custom for Kano)`. */
function modelName(label: string): string {
  return label.replace(/^[^:]*: /, '').replace(/ \(custom for .*\)$/, '');
}
