/** What refers to a pipeline or a Custom Action, and so keeps OCS from deleting it. */
import type { Blocker } from '../web/idioms.js';
import { type Action, configurations, live, type Pipeline, type Team } from './state.js';

type Holder = ReturnType<typeof configurations>[number];

function blocker({ slug }: Team, { chatbot, configuration }: Holder, numbered = false): Blocker {
  const url = `/a/${slug}/chatbots/${chatbot.id}/`;
  if (configuration === chatbot) return { label: chatbot.name, url };
  const { name, versionNumber } = configuration;
  return { label: numbered ? `${name} (v${versionNumber})` : name, url: `${url}?version_id=${versionNumber}#versions` };
}

/** Archives a pipeline, with those of its snapshots that nothing holds, or says what prevents it. */
export function archivePipeline(team: Team, pipeline: Pipeline): Record<string, Blocker[]> | undefined {
  const all = configurations(team);
  const owners = all.filter(({ configuration }) => !configuration.archived && configuration.pipeline === pipeline);
  // Timeouts are not consulted. A static trigger counts even on an archived version, which is then not listed.
  const starters = all.filter(({ configuration }) =>
    live(configuration.triggers).some(
      ({ when, action }) => when.kind === 'static' && action.params.pipeline_id === pipeline.id,
    ),
  );
  if (owners.length > 0 || starters.length > 0) {
    const visible = starters.filter(({ configuration }) => !configuration.archived);
    return {
      Chatbots: owners.map((holder) => blocker(team, holder)),
      'Static Trigger Chatbots': visible.map((holder) => blocker(team, holder)),
    };
  }
  pipeline.archived = true;
  for (const snapshot of live(pipeline.snapshots)) archivePipeline(team, snapshot);
  return undefined;
}

/**
 * Deletes an action with its links, or says what prevents it. A snapshot does so only as the main pipeline of a live
 * version: the pinned pipeline of a published event loses its link without a word.
 */
export function deleteAction(team: Team, action: Action): Record<string, Blocker[]> | undefined {
  const linking = [...team.pipelines.values()].filter(({ nodes, archivedNodes }) =>
    [...nodes, ...archivedNodes].some(({ links }) => links.some(({ actionId }) => actionId === action.id)),
  );
  const alive = new Set(live(linking));
  const working = [...alive].filter(({ workingId }) => !workingId);
  const owners = configurations(team).filter(
    ({ configuration }) => !configuration.archived && alive.has(configuration.pipeline),
  );
  if (working.length > 0 || owners.length > 0) {
    return {
      Pipelines: working.map(({ id, name }) => ({ label: name, url: `/a/${team.slug}/pipelines/${id}/` })),
      'Chatbots referencing Pipeline': owners.map((holder) => blocker(team, holder, true)),
    };
  }
  for (const node of linking.flatMap(({ nodes, archivedNodes }) => [...nodes, ...archivedNodes])) {
    node.links = node.links.filter(({ actionId }) => actionId !== action.id);
  }
  team.actions.delete(action.id);
  return undefined;
}
