import * as z from 'zod';
import { authProviderSchema } from './auth-provider-schema.js';
import { channelSchema } from './channel-schema.js';
import { conductedBy, conductShape, questionSchema } from './conduct-schema.js';
import { connectSchema } from './connect-schema.js';
import { DURATION_REMEDY, parseDuration } from './duration.js';
import { quote } from './findings.js';
import { LIMITS } from './limits.js';
import type { JsonObject } from './types.js';
import { urlFault } from './url.js';
import { label, matching, oneLine, prose, rule, wording } from './values.js';

export const STATIC_TRIGGERS = [
  'conversation_start',
  'conversation_end',
  'conversation_ended_by_user',
  'conversation_ended_by_bot',
  'conversation_ended_by_event',
  'conversation_ended_via_api',
  'conversation_ended_manually',
  'last_timeout',
  'new_human_message',
  'new_bot_message',
  'participant_joined',
] as const;

export const NODE_TYPES = [
  'LLMResponseWithPrompt',
  'CodeNode',
  'RenderTemplate',
  'RouterNode',
  'StaticRouterNode',
  'SendEmail',
  'ExtractStructuredData',
  'ExtractParticipantData',
  'Passthrough',
  'LLMResponse',
  'BooleanNode',
  'AssistantNode',
] as const;

export const DATA_SOURCES = ['participant_data', 'temp_state', 'session_state'] as const;

/** HQ's frequency for a cohort's last row. */
export const NEVER = 9999;

const slug = (pattern: RegExp, longest: number, remedy: string): z.ZodString =>
  z
    .string()
    .min(1)
    .max(longest)
    .check(matching(pattern, 'allowed', remedy))
    .meta({ pattern: pattern.source });

/** Ids are compared with what HQ sends, so they are never trimmed or normalised. */
const id = z
  .string()
  .min(1)
  .max(64)
  .check(oneLine)
  .check(matching(/^\S(.*\S)?$/su, 'free of spaces at its ends', 'Remove the spaces before and after it.'));

/** It is written inside a prompt variable, where most punctuation has a meaning. */
const dataKey = z
  .string()
  .min(1)
  .max(128)
  .check(
    matching(
      /^[\p{L}\p{N}][\p{L}\p{M}\p{N}_-]*(\.[\p{L}\p{N}][\p{L}\p{M}\p{N}_-]*)*$/u,
      'a key',
      'Use letters, digits, _ and -, starting with a letter or digit. A dot reaches into an object.',
    ),
  );

// The message leaves the URL out, since it may hold a key.
const url = z.string().trim().min(1).max(2000).check(rule(urlFault));
const duration = z
  .string()
  .trim()
  .min(1)
  .check(
    rule(
      (value) =>
        !parseDuration(value) && { detail: `is ${quote(value)}, which is not a duration`, remedy: DURATION_REMEDY },
    ),
  );
const count = (least: number): z.ZodNumber => z.int().min(least).max(2_147_483_647);
const auth = label(255).optional().describe("The name of one of the team's auth providers.");
const object = z.record(z.string(), z.unknown());

export const interviewSchema = z.strictObject({
  id: id.describe('What HQ puts in the route key. Text, unique ignoring case.'),
  title: z.string().optional().describe('What the interview is about.'),
  conducted_by: conductedBy.describe("Who asks these questions. Default: the spec's."),
  questions: z.array(questionSchema).min(1).max(LIMITS.questions).describe('Asked one at a time, in this order.'),
  instructions: z.string().optional().describe('Added to the shared instructions, for this interview.'),
  background: z
    .union([z.string(), z.strictObject({ file: z.string() })])
    .optional()
    .describe(
      "Reference text for this interview's model or, in a spec file, {file} with the path of one beside the spec.",
    ),
});

export const fieldSchema = z.strictObject({
  value: z.union([z.string(), z.number(), z.boolean()]).optional().describe('A fixed value.'),
  participant_data: dataKey.optional().describe("A key of the Participant's data."),
  ask: prose.optional().describe('What the model is to decide. Only with via: action.'),
  enum: z.array(prose).min(1).max(100).optional().describe('The answers that "ask" allows.'),
});

export const reportSchema = z.strictObject({
  url: url.describe('Where the report is posted.'),
  auth,
  fields: z
    .record(z.string(), fieldSchema.nullable())
    .default({})
    .describe('Merged over the default fields. Each has one of value, participant_data and ask; null drops one.'),
  via: z
    .enum(['action', 'code'])
    .default('action')
    .describe('Who sends it: the model (action) or a CodeNode (code). Always code if code conducts an interview.'),
  accept: z
    .array(z.int().min(200).max(499))
    .min(1)
    .max(20)
    .optional()
    .describe('The HTTP statuses that mean "taken". Default: any 2xx, but not 204 from an inbound API of HQ.'),
});

export const expirySchema = reportSchema.extend({
  after: duration.default('24h').describe('How long a Session may be idle, such as 24h, 90m, 8s or 2 days.'),
});

export const reminderSchema = z.strictObject({
  after: duration.describe('How long a Participant may be idle, or silent, before it is sent.'),
  message: wording(prose.max(4000)).describe('Sent as written, once in an interview.'),
});

export const linkSchema = z.strictObject({
  operation: label(255).describe('An operationId of the document.'),
  nodes: z.array(z.string().min(1)).min(1).describe('Names of LLM nodes, such as interview-te001.'),
});

export const actionSchema = z.strictObject({
  name: label(128).describe('Unique in the spec.'),
  server_url: url.describe('Scheme, host and port. Paths belong in the document.'),
  schema: z
    .union([object, z.string()])
    .describe('An OpenAPI 3 document or, in a spec file, the path of one beside the spec.'),
  auth,
  link: z.array(linkSchema).default([]).describe('Which nodes may call which operations.'),
});

export const eventTriggerShape = {
  trigger: z.enum(STATIC_TRIGGERS).optional().describe('A static trigger. Give this or "after".'),
  after: duration.optional().describe('A timeout, such as 2h. Give this or "trigger".'),
  times: count(1).optional().describe('How often a timeout may fire. Default: 1.'),
  from_first_message: z.boolean().optional().describe('Count a timeout from the first message, not the last.'),
};

export const eventSchema = z.discriminatedUnion('action', [
  z.strictObject({ ...eventTriggerShape, action: z.literal('log').describe('Write to the event log.') }),
  z.strictObject({ ...eventTriggerShape, action: z.literal('end_conversation').describe('End the Session.') }),
  z.strictObject({
    ...eventTriggerShape,
    action: z.literal('send_message_to_bot').describe('Prompt the bot to write to the Participant.'),
    message: z.string().trim().min(1).optional().describe('The prompt. Default: that of OCS.'),
  }),
  z.strictObject({
    ...eventTriggerShape,
    action: z.literal('schedule_trigger').describe('Schedule messages to the Participant.'),
    name: label(255).describe('The name of the schedule.'),
    prompt_text: z.string().trim().min(1).describe('What the bot is told to write.'),
    frequency: count(1).describe('How many periods lie between messages.'),
    time_period: z.enum(['minutes', 'hours', 'days', 'weeks', 'months']).describe('The unit of "frequency".'),
    repetitions: count(0).default(0).describe('How often to repeat. 0 sends one message.'),
  }),
  z.strictObject({
    ...eventTriggerShape,
    action: z.literal('pipeline_start').describe('Run a Pipeline.'),
    pipeline: label(128).describe("The name of one of the team's standalone Pipelines."),
    input_type: z
      .enum(['full_history', 'history_last_summary', 'last_message'])
      .default('last_message')
      .describe('What the Pipeline is given.'),
  }),
]);

export const nodeSchema = z.strictObject({
  name: label(100).describe('Unique in the Pipeline.'),
  type: z.enum(NODE_TYPES).describe('An OCS node class.'),
  params: object.default({}).describe("The node's params, as OCS names them."),
  between: z.array(z.string().min(1)).length(2).describe('The names of the two nodes whose edge it is spliced into.'),
});

const handBuiltSchema = z.strictObject({
  node: z.string().min(1).describe('Its name in OCS.'),
  routes: z.array(z.string().min(1)).optional().describe('The keywords that lead to it.'),
  prompt: z.string().min(1).optional().describe('An OCS template.'),
});

export const scheduleRowSchema = z.strictObject({
  previous_interview: z.string().optional().describe('Empty or -- in the first row. Left out of all: row order.'),
  next_interview: id.describe('The id of an interview.'),
  frequency_days: z.int().min(0).max(NEVER).optional().describe('Days until the next one. In the last row: 9999.'),
});

export const cohortSchema = z.strictObject({
  id: id.describe('The cohort_id in HQ. Text, unique ignoring case.'),
  schedule: z
    .array(scheduleRowSchema)
    .max(LIMITS.interviews)
    .describe('One chain of interviews. [] removes the cohort from HQ.'),
});

const list = <T extends z.ZodType>(item: T, most: number): z.ZodDefault<z.ZodArray<T>> =>
  z.array(item).max(most).default([]);

export const specSchema = z.strictObject({
  $schema: z.string().optional().describe('For editors. Ignored.'),
  key: slug(/^[a-z0-9][a-z0-9-]*$/, 48, 'Use a-z, 0-9 and -, starting with a letter or digit.').describe(
    "The bot's identity in its team. Never change it.",
  ),
  name: label(128).describe("The Chatbot's name. It may change."),
  description: z.string().optional().describe("The Chatbot's description."),
  team: slug(/^[\w-]+$/, 50, 'Use the slug that follows /a/ in the URLs of OCS.')
    .optional()
    .describe("The Team's slug. Default: OCS_TEAM_SLUG."),
  model: z
    .strictObject({
      provider: label(255).describe("The name of one of the team's LLM providers."),
      name: label(128).describe('The name of the model.'),
    })
    .optional()
    .describe("Default: the team's default model."),
  instructions: z.string().optional().describe('Shared by all interviews.'),
  ...conductShape,
  fallback_message: wording().optional().describe('The reply to a Participant with no open interview.'),
  interviews: list(interviewSchema, LIMITS.interviews).describe('At least one, unless a sheet adds them.'),
  router: z
    .strictObject({
      route_key: dataKey.default('interview_id').describe('The key that names the interview.'),
      data_source: z.enum(DATA_SOURCES).default('participant_data').describe('Where the key is read.'),
    })
    .prefault({})
    .describe('How a Participant reaches an interview.'),
  completion: reportSchema.optional().describe('The report of a finished interview.'),
  expiry: expirySchema.optional().describe('The report of an abandoned interview.'),
  reminder: reminderSchema.optional().describe('One nudge, which reconcile and watch send.'),
  actions: list(actionSchema, LIMITS.actions).describe('More Custom Actions.'),
  events: list(eventSchema, LIMITS.events).describe('More events.'),
  nodes: list(nodeSchema, LIMITS.nodes).describe('More Pipeline Nodes, spliced in this order.'),
  channels: z.array(channelSchema).max(4).optional().describe('How Participants reach the bot.'),
  auth_providers: z
    .array(authProviderSchema)
    .max(LIMITS.actions + 2)
    .optional()
    .describe('Made if the team lacks them.'),
  chatbot_id: count(1).optional().describe('An existing Chatbot to adopt: the number in its URL.'),
  hand_built: z.array(handBuiltSchema).max(LIMITS.nodes).optional().describe("That Chatbot's own nodes."),
  built_by: z.enum(['0.1.0', '0.2.0']).optional().describe('Keeps the bot as that release built it.'),
  hq_domain: slug(/^[A-Za-z0-9][\w.:-]*$/, 128, 'Use the name that follows /a/ in the URLs of HQ.')
    .optional()
    .describe('The project space in CommCare HQ that holds the schedules.'),
  cohorts: list(cohortSchema, LIMITS.cohorts).describe('Schedules to write to HQ.'),
  connect: connectSchema.optional().describe('Where CommCare Connect pays for the interviews. It is only read.'),
});

const flag = (description: string, preset = false): z.ZodDefault<z.ZodBoolean> =>
  z.boolean().default(preset).describe(description);

export const jobOptionsSchema = z.strictObject({
  adopt: flag('Take over the Chatbot named by chatbot_id.'),
  overwrite: flag('Go ahead despite drift.'),
  prune: flag('Remove interviews that the spec lacks.'),
  publish: flag('Publish. False stops at the Working Version.', true),
  // With no default, so that a request from before this option keeps its fingerprint.
  rehearse: z.boolean().optional().describe('Chat with the new version down each changed route before it is served.'),
  keep_on_failure: flag('Do not undo a job that fails.'),
  yes: flag('Confirm a change that would be asked about, such as a new timeout.'),
  confirmed: z.array(z.string()).optional().describe('Set by the console: the job makes no change but these.'),
  callback_url: url.optional().describe('Gets the signed result.'),
});

export const jobInputSchema = specSchema.extend({
  options: jobOptionsSchema.prefault({}).describe('How the job is run.'),
});

/** The JSON Schema of a spec file, for editors. */
export function specJsonSchema(): JsonObject {
  const schema = z.toJSONSchema(specSchema, { io: 'input', target: 'draft-7' }) as JsonObject;
  return { title: 'Botwright spec', description: 'An interview bot in Open Chat Studio.', ...schema };
}
