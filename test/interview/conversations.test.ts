/*
 * Holds each conversation in conversations/. A file has a `spec` and `conversations`, each of which may change that spec
 * and add participant `data`. A step is [what the participant writes, what the bot's reply holds], where a reply that
 * starts with = must be the whole of it. Other steps are mappings:
 *
 *   after: the next message comes after this long, and not after ten seconds
 *   at_once: messages whose turns overlap          timeout: OCS fires it
 *   session: a new one, with this data             edit: the spec changes
 *   hq: the status that HQ answers                 model: what it writes, or null if it is down
 *   data: participant data changes                 expect: what must be so by now
 */
import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { parseMilliseconds } from '../../src/spec/duration.js';
import { botOf, Chat, IDS } from './support.js';

const FOLDER = new URL('conversations/', import.meta.url);

function factsOf({ state, data, reports, modelCalls, ended }: Chat): Record<string, unknown> {
  return {
    ...state.progress,
    status: state.interview_status ?? null,
    pay: state.payment_eligibility,
    asking: state.progress?.asking?.name ?? null,
    set_aside: state.progress?.set_aside?.map(({ name, value }) => [name, value]),
    earlier: state.earlier_interviews?.map(({ progress }) => progress.answers),
    reports: reports.map(({ to, end_reason, interview_id }) => `${to} ${end_reason} ${interview_id}`),
    last_report: reports.at(-1),
    model_calls: modelCalls.length,
    model_read: modelCalls.at(-1)?.messages.map(({ text }) => text),
    route: data.interview_id,
    withdrawn: Boolean(data.interview_withdrawn_at),
    ended,
  };
}

describe.each(readdirSync(FOLDER))('%s', (file) => {
  const { spec: shared, conversations } = parse(readFileSync(new URL(file, FOLDER), 'utf8'));

  test.each(Object.keys(conversations))('%s', async (name) => {
    const { spec: own, data, steps } = conversations[name];
    const chat = new Chat(botOf({ ...shared, ...own }), { ...IDS, ...data });
    expect(steps.at(-1)).toHaveProperty('expect');
    let afterMs: number | undefined;
    for (const step of steps) {
      if (Array.isArray(step)) {
        const [text, wanted] = step.map(String) as [string, string];
        expect(step).toHaveLength(2);
        const reply = await chat.say(text, afterMs);
        if (wanted.startsWith('=')) expect(reply, text).toBe(wanted.slice(1));
        else expect(reply, text).toContain(wanted);
        afterMs = undefined;
      } else if ('after' in step) afterMs = parseMilliseconds(step.after);
      else if ('at_once' in step) await chat.sayAtOnce(step.at_once.map(String));
      else if ('timeout' in step) await chat.timeout();
      else if ('session' in step) chat.newSession(step.session);
      else if ('data' in step) chat.data = { ...chat.data, ...step.data };
      else if ('edit' in step) chat.bot = botOf({ ...shared, ...own, ...step.edit });
      else if ('hq' in step) chat.hq = step.hq;
      else if ('model' in step) chat.model = step.model ?? undefined;
      else {
        const facts = factsOf(chat);
        expect(Object.fromEntries(Object.keys(step.expect).map((key) => [key, facts[key]]))).toEqual(step.expect);
      }
    }
  });
});
