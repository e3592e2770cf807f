import { ReadAhead } from '../../activities/bot/read-ahead.js';
import { readForSurvey } from '../../activities/bot/survey.js';
import { checkJob } from '../../activities/job/check-job.js';
import { checkKeyTeam } from '../ocs/catalogue.js';
import { chatbotForm, listChatbots } from '../ocs/chatbots.js';
import type { Settings } from '../settings/index.js';
import type { JobOptions, Spec } from '../spec/types.js';
import { allowedHosts, type Clients, openClients } from './clients.js';

/** The bots that a command is about to set up. */
export interface Coming {
  specs: Spec[];
  options: Partial<JobOptions>;
}

/**
 * Opens the worker's clients early, and signs in and reads with them while Temporal starts. It writes nothing, and
 * reports nothing: the job meets whatever goes wrong here, and knows what to do about it.
 */
export function openWithHeadStart(settings: Settings, coming: Coming): Clients {
  const clients = openClients(settings);
  read(clients, settings, coming).catch(() => undefined);
  return clients;
}

async function read({ context }: Clients, settings: Settings, { specs, options }: Coming): Promise<unknown> {
  const checked = checkJob({ ...specs[0], options }, settings.ocs?.team, allowedHosts(settings, true));
  const team = context.ocs.team(checked.team);
  // A batch's bots share listings that are read once it has begun, so it gains only what no job changes.
  if (specs.length > 1) return Promise.all([checkKeyTeam(team), chatbotForm(team)]);
  const input = { ...checked, job: 'ahead' };
  const ahead = new ReadAhead(input);
  context.readAhead = ahead;
  // The survey would come to the first two only in their turn.
  return Promise.all([context.ocs.signIn(), listChatbots(team, ahead.notBefore), readForSurvey(context, input, ahead)]);
}
