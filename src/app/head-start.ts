import { ReadAhead } from '../../activities/bot/read-ahead.js';
import { readForSurvey } from '../../activities/bot/survey.js';
import { type Clients, openClients } from '../../activities/clients.js';
import { checkJob } from '../../activities/job/check-job.js';
import { checkKeyTeam } from '../ocs/catalogue.js';
import { chatbotForm, listChatbots } from '../ocs/chatbots.js';
import type { PendingSetUp } from '../requests/batch.js';
import type { Settings } from '../settings/index.js';
import { allowedHosts } from '../settings/index.js';

/**
 * Opens the worker's clients early, and signs in and reads with them while Temporal starts. It writes nothing, and
 * reports nothing: the job meets whatever goes wrong here, and knows what to do about it.
 */
export function openWithHeadStart(settings: Settings, pending: PendingSetUp): Clients {
  const clients = openClients(settings);
  read(clients, settings, pending).catch(() => undefined);
  return clients;
}

async function read({ context }: Clients, settings: Settings, { specs, options }: PendingSetUp): Promise<unknown> {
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
