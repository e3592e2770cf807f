import { withMarker } from '../../src/blueprint/marker.js';
import type { Identity } from '../../src/blueprint/view.js';
import { checkKeyTeam } from '../../src/ocs/catalogue.js';
import { chatbotForm } from '../../src/ocs/chatbots.js';
import type { StepContext } from '../context.js';
import type { Asked } from './types.js';

/** Gives what `createChatbot` takes. The marker tells this job's chatbot from any other of the same name. */
export async function planNewChatbot(
  { ocs }: StepContext,
  { team: slug, key, job, input }: Asked<'ocs_create_chatbot'>,
): Promise<Identity> {
  const team = ocs.team(slug);
  await checkKeyTeam(team);
  await chatbotForm(team);
  return { name: input.name, description: withMarker(input.description ?? '', { key, job }) };
}
