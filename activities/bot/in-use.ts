import { getChatbot } from '../../src/ocs/chatbots.js';
import { inspect } from '../../src/ocs/inspect.js';
import type { StepContext } from '../context.js';
import { KINDS } from '../resources/index.js';
import type { Ledger } from '../types.js';
import { findBot } from './find.js';

/** What the key's chatbot uses now, in any version. A late clean-up must leave that alone. */
export async function findInUse(context: StepContext, ledger: Ledger): Promise<Ledger['keep']> {
  const { key, name, keep } = ledger;
  const team = context.ocs.team(ledger.team);
  // The later job may have built on a chatbot that this one made and never learned of, or on its twin.
  const found = await findBot(team, { key, name, chatbot_id: ledger.bot?.id }, Date.now());
  const id = found?.id ?? ledger.bot?.id;
  const listed = found?.listed ?? (ledger.bot && (await getChatbot(team, ledger.bot.uuid)));
  if (!listed) return keep;
  const bot = { key, versions: listed.versions, working: await inspect(team, listed.uuid) };
  return Object.assign({ ...keep, chatbot: id }, ...KINDS.map((kind) => kind.inUse(bot, keep)));
}
