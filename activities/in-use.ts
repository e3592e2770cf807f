import { expiryOf } from '../src/blueprint/triggers.js';
import { getChatbot } from '../src/ocs/chatbots.js';
import { inspect } from '../src/ocs/inspect.js';
import type { StepContext } from './context.js';
import { actionsUsedBy, neededByVersions } from './find-bot.js';
import type { Ledger } from './types.js';

/** What the ledger's chatbot uses now, in any version, if it is still live. A late clean-up must leave that alone. */
export async function findInUse(context: StepContext, { team: slug, key, bot, keep }: Ledger): Promise<Ledger['keep']> {
  const team = context.ocs.team(slug);
  const listed = bot && (await getChatbot(team, bot.uuid));
  if (!bot || !listed) return keep;
  const working = await inspect(team, bot.uuid);
  const needed = neededByVersions(listed.versions, key);
  const started = working?.triggers.find(({ starts }) => starts === expiryOf(key))?.pipeline?.id;
  return {
    chatbot: bot.id,
    actions: [...keep.actions, ...needed.actions, ...actionsUsedBy(working)],
    pipeline: started ?? needed.pipelines.at(-1) ?? keep.pipeline,
  };
}
