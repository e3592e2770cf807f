import { setTimeout as sleep } from 'node:timers/promises';
import { findPublishedBot } from '../../../activities/bot/find.js';
import { type Graph, listParam } from '../../blueprint/graph/graph.js';
import { extraInterviews } from '../../blueprint/graph/main-graph.js';
import { interviewId, ourRouter, STATE_ID } from '../../blueprint/graph/routing.js';
import { hasCompleted } from '../../interview/data.js';
import { readingMs } from '../../interview/form.js';
import { OPERATIONS } from '../../interview/report.js';
import { realStartOf, startOf, TEST_ID } from '../../interview/test-chat.js';
import { type Opening, readOwner, TestChat } from '../../ocs/chat.js';
import { BotwrightError } from '../../problem.js';
import { quote, refusal } from '../../spec/findings.js';
import type { Interview, JsonObject, Router, Spec } from '../../spec/types.js';
import type { App } from '../app.js';
import { inputOf } from '../published.js';
import { chosenInterview } from './choose.js';
import type { ChatChoice, ChatParticipant, TestBot } from './types.js';

/** A Session on the bot's Published Version, which also has the interviews that sheets added. */
export async function openLiveBot(app: App, spec: Spec, choice: ChatChoice, who?: ChatParticipant): Promise<TestBot> {
  const { interview: id, language } = choice;
  const { key, router } = spec;
  if (router.data_source === 'temp_state') {
    const detail = 'A route in temp_state cannot be chosen from outside.';
    throw refusal({ pointer: '/router/data_source', detail, remedy: 'Chat without --live.' });
  }
  const { team: slug } = inputOf(app, spec);
  const team = await app.read(async ({ ocs }) => ocs.team(slug));
  const found = await app.read(() => findPublishedBot(team, key, Date.now()));
  if (!found || !ourRouter(found.published.pipeline.graph, key))
    throw new BotwrightError('not-found', `The bot ${quote(key)} has not been set up. Apply its spec first.`);
  const { graph } = found.published.pipeline;
  const served = extraInterviews(graph, { spec: { ...spec, interviews: [] } });
  const interview = chosenInterview(served, id, 'The Published Version', 'For one that is new, apply the spec first.');
  if (!who) checkReportsNothing(graph, interview);

  const { uuid } = found.listed;
  const opening = who
    ? realOpening(router, interview, who, (await app.read(() => readOwner(team, uuid))).data, language)
    : startOf(router, interview.id, language);
  const chat = await TestChat.open(team, uuid, opening);
  let readAt = 0;
  return {
    interview,
    notes: who ? ['This is a real interview. Its answers are kept, and HQ gets any report that the bot sends.'] : [],
    get state() {
      return chat.state;
    },
    // Never sent again: the first may have arrived, and the second would answer the next question.
    async say(text) {
      // Only a test may answer sooner than a person could read.
      if (who) await sleep(Math.max(0, readAt - Date.now()));
      const { reply = '', failure } = await chat.say(text);
      readAt = Date.now() + readingMs(spec);
      if (failure) throw new BotwrightError('rehearsal-failed', `The bot failed on that message. ${failure}`);
      return reply;
    },
    end: () => app.read(() => chat.end()),
  };
}

function realOpening(
  router: Router,
  { id }: Interview,
  who: ChatParticipant,
  data: JsonObject,
  language?: string,
): Opening {
  const ids = { interview_id: id, cohort_id: who.cohort ?? TEST_ID, participant_id: who.id };
  if (hasCompleted(data, { ids, route: id })) {
    const detail = `${quote(who.id)} has already completed ${quote(id)} in the cohort ${quote(ids.cohort_id)}.`;
    throw refusal({ detail, remedy: 'Chat as another participant.' });
  }
  return { ...realStartOf(router, ids, language), isReal: true };
}

/** It goes by what is published, which need not be what the spec says. */
function checkReportsNothing({ nodes }: Graph, { id }: Interview): void {
  const nodeOf = (wanted: string): Graph['nodes'][number] | undefined => nodes.find((node) => node.id === wanted);
  if (listParam(nodeOf(interviewId(id)), 'custom_actions').some((link) => link.endsWith(`:${OPERATIONS.completion}`))) {
    const detail = `In the interview ${quote(id)} the model itself calls HQ (via: action), so a test chat could earn pay.`;
    throw refusal({ detail, remedy: 'Give the completion "via: code", and apply the spec.' });
  }
  const code = String(nodeOf(STATE_ID)?.params.code);
  if (code.includes('http.post(') && !code.includes('botwright_verify')) {
    const detail = 'An earlier release built this bot, and it would report a test chat to HQ.';
    throw refusal({ detail, remedy: 'Apply the spec first.' });
  }
}
