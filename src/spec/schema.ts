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
import { label, matching, oneLine, prose, rule, withRemedy, wording } from './values.js';

const STATIC_TRIGGERS = [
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
const auth = label(255).optional().describe('The name of the auth provider that signs the call.');
const object = z.record(z.string(), z.unknown());

export const interviewSchema = z.strictObject({
  id: id.describe('What HQ puts in the route key to start it. Unique ignoring case, and not __fallback__ or `--`.'),
  title: z.string().optional().describe('What the interview is about.'),
  conducted_by: conductedBy.describe("Who asks these questions. Default: the spec's."),
  questions: z
    .array(questionSchema)
    .min(1)
    .max(LIMITS.questions)
    .describe('Asked in this order. Each is text or, where code conducts, a typed question.'),
  instructions: z.string().optional().describe('Added to the shared instructions, for this interview.'),
  background: z
    .union([
      z.string(),
      z.strictObject({ file: z.string().describe("In a spec file: a text file in the spec's folder.") }),
    ])
    .optional()
    .describe('Text that the model may draw on, where it conducts. All of it goes to the model with every message.'),
});

export const fieldSchema = z.strictObject({
  value: z.union([z.string(), z.number(), z.boolean()]).optional().describe('A fixed value.'),
  participant_data: dataKey.optional().describe("A key of the participant's data."),
  ask: prose.optional().describe('What the model is to decide. Only with `via: action`.'),
  enum: z.array(prose).min(1).max(100).optional().describe('The answers that `ask` allows.'),
});

export const reportSchema = z.strictObject({
  url: url.describe(
    'Where the report is posted. It has no password or fragment, and up to 200 characters before its path.',
  ),
  auth,
  fields: z
    .record(z.string(), fieldSchema.nullable())
    .default({})
    .describe(
      'Adds to the default fields, or replaces them. Each has one of `value`, `participant_data` and `ask`, or is null to drop it.',
    ),
  via: z
    .enum(['action', 'code'])
    .default('action')
    .describe(
      'Who sends it: the model, unchecked, or a Code Node. Use `code` where reports decide pay; it is implied if code conducts an interview.',
    ),
  accept: z
    .array(z.int().min(200).max(499))
    .min(1)
    .max(20)
    .optional()
    .describe(
      'The HTTP statuses that mean it was accepted; only 2xx with `via: action`. Default: any 2xx, but not 204 from an inbound API of HQ.',
    ),
});

const expirySchema = reportSchema.extend({
  after: duration
    .default('24h')
    .describe('For an expiry: how long a participant may be silent, such as 90m or 2 days.'),
});

const reminderSchema = z.strictObject({
  after: duration.describe("How long a participant may be silent before it is sent. Shorter than the expiry's."),
  message: wording(prose.max(4000)).describe('Sent as written, once in an interview.'),
});

const linkSchema = z.strictObject({
  operation: label(255).describe(
    'An operationId, with `_` for each `-`, `.` and `/`. Without one, `GET /pets/{id}` is pets__id__get.',
  ),
  nodes: z.array(z.string().min(1)).min(1).describe('Nodes that use a model, such as interview-te001.'),
});

const actionSchema = z.strictObject({
  name: label(128).describe('Unique ignoring case, and not completion or expiry.'),
  server_url: url.describe("Scheme, host and port, with no path. The document's own `servers` are ignored."),
  schema: z
    .union([object, z.string()])
    .describe('An OpenAPI 3 document or, in a spec file, the path of one beside the spec.'),
  auth,
  link: z.array(linkSchema).default([]).describe('Which nodes may call which operations.'),
});

const eventTriggerShape = {
  trigger: z.enum(STATIC_TRIGGERS).optional().describe('What sets it off. Give this or `after`.'),
  after: duration.optional().describe('Makes it a timeout: how long a participant may be silent, such as 2h.'),
  times: count(1).optional().describe('How often a timeout may fire. Default: 1.'),
  from_first_message: z.boolean().optional().describe('Count a timeout from the first message, not the last.'),
};

const eventSchema = z.discriminatedUnion('action', [
  z.strictObject({ ...eventTriggerShape, action: z.literal('log').describe('Write to the event log.') }),
  z.strictObject({ ...eventTriggerShape, action: z.literal('end_conversation').describe('End the Session.') }),
  z.strictObject({
    ...eventTriggerShape,
    action: z.literal('send_message_to_bot').describe('Prompt the bot to write to the participant.'),
    message: z.string().trim().min(1).optional().describe('The prompt. Default: that of OCS.'),
  }),
  z.strictObject({
    ...eventTriggerShape,
    action: z.literal('schedule_trigger').describe('Schedule messages to the participant.'),
    name: label(255).describe('The name of the schedule.'),
    prompt_text: z.string().trim().min(1).describe('What the bot is told to write.'),
    frequency: count(1).describe('How many periods lie between messages.'),
    time_period: z.enum(['minutes', 'hours', 'days', 'weeks', 'months']).describe('The unit of `frequency`.'),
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
  name: label(100).describe("Unique, and not the name of one of Botwright's own nodes."),
  type: z.enum(NODE_TYPES).describe('The kind of node. LLMResponse, BooleanNode and AssistantNode are deprecated.'),
  params: object
    .default({})
    .describe(
      'Its settings as OCS names them, without `name` and `custom_actions`. In a prompt, write `{{` and `}}` for plain braces.',
    ),
  between: z
    .array(z.string().min(1))
    .length(2)
    .describe('The two joined nodes that it goes between. Either may be an earlier one of this list.'),
});

const handBuiltSchema = z.strictObject({
  node: z.string().min(1).describe('Its name in OCS.'),
  routes: z.array(z.string().min(1)).optional().describe("The router's keywords that lead to it."),
  prompt: z.string().min(1).optional().describe('Its prompt, in which braces mark a variable.'),
});

const scheduleRowSchema = z.strictObject({
  previous_interview: z
    .string()
    .optional()
    .describe('The interview before, or `--` in the first row. If no row has it, the rows are in order.'),
  next_interview: id.describe("This row's interview."),
  frequency_days: z
    .int()
    .min(0)
    .max(NEVER)
    .optional()
    .describe('Days until the interview after it. The last row may leave it out, and gets 9999.'),
});

const cohortSchema = z.strictObject({
  id: id.describe('The cohort_id in HQ. Unique ignoring case.'),
  schedule: z
    .array(scheduleRowSchema)
    .max(LIMITS.interviews)
    .describe('One chain of interviews, with no gap, fork or loop. `[]` removes the cohort from HQ.'),
});

const list = <T extends z.ZodType>(item: T, most: number): z.ZodDefault<z.ZodArray<T>> =>
  z.array(item).max(most).default([]);

export const specSchema = z.strictObject({
  $schema: z.string().optional().describe('For editors. Ignored.'),
  key: slug(/^[a-z0-9][a-z0-9-]*$/, 48, 'Use a-z, 0-9 and -, starting with a letter or digit.').describe(
    "The bot's identity in its team, in a-z, 0-9 and hyphens. Another key makes another bot.",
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
    .describe("The model, if the bot needs one. Default: the one that it has, or OCS's default for a new bot."),
  instructions: z.string().optional().describe('Instructions to the model, such as its tone, for all interviews.'),
  ...conductShape,
  fallback_message: wording().optional().describe('The reply to a participant with no open interview.'),
  interviews: list(interviewSchema, LIMITS.interviews).describe(
    'At least one, unless a sheet adds them or the bot is hand-built.',
  ),
  router: z
    .strictObject({
      route_key: dataKey.default('interview_id').describe('The key that names the interview.'),
      data_source: z.enum(DATA_SOURCES).default('participant_data').describe('Where the key is read.'),
    })
    .prefault({})
    .describe('How the bot knows which interview to hold.'),
  completion: reportSchema.optional().describe('The report of a completed interview. Without it, none is sent.'),
  expiry: expirySchema.optional().describe('The report of an interview that ended in any other way.'),
  reminder: reminderSchema
    .optional()
    .describe('One message to a silent participant, which `reconcile` or a watch sends.'),
  actions: list(actionSchema, LIMITS.actions).describe('HTTP APIs that a model may call.'),
  events: list(eventSchema, LIMITS.events).describe(
    'What OCS is to do by itself. A bot can have one timeout, and `expiry` counts as one.',
  ),
  nodes: list(nodeSchema, LIMITS.nodes).describe('Nodes of your own, put into the Pipeline in this order.'),
  channels: z.array(channelSchema).max(4).optional().describe('How participants reach the bot: one for each platform.'),
  auth_providers: z
    .array(authProviderSchema)
    .max(LIMITS.actions + 2)
    .optional()
    .describe('Auth providers to make if the team lacks them.'),
  chatbot_id: count(1).optional().describe('An existing Chatbot to adopt: the number in its URL.'),
  hand_built: z
    .array(handBuiltSchema)
    .max(LIMITS.nodes)
    .optional()
    .describe("That Chatbot's own nodes, as `import` writes them."),
  built_by: withRemedy(
    z.enum(['0.1.0', '0.2.0']),
    'Remove it: only a bot that is to stay as 0.1.0 or 0.2.0 built it needs it.',
  )
    .optional()
    .describe('Keeps the bot as that release built it. Remove it to upgrade.'),
  hq_domain: slug(/^[A-Za-z0-9][\w.:-]*$/, 128, 'Use the name that follows /a/ in the URLs of HQ.')
    .optional()
    .describe('The project space in CommCare HQ that holds the schedules. Cohorts need it.'),
  cohorts: list(cohortSchema, LIMITS.cohorts).describe(
    "Schedules for HQ's lookup table interview_schedule. A cohort that is left out stays in HQ.",
  ),
  connect: connectSchema.optional().describe('Where CommCare Connect pays for the interviews. It is only read.'),
});

const flag = (description: string, preset = false): z.ZodDefault<z.ZodBoolean> =>
  z.boolean().default(preset).describe(description);

export const jobOptionsSchema = z.strictObject({
  adopt: flag('Take over the Chatbot named by chatbot_id.'),
  overwrite: flag("Replace hand edits, and publish other people's unpublished work."),
  prune: flag('Remove interviews that the spec lacks.'),
  publish: flag('If false, change only the Working Version.', true),
  // With no default, so that a request from before this option keeps its fingerprint.
  rehearse: z.boolean().optional().describe('Hold test chats with the new version before participants get it.'),
  keep_on_failure: flag('Do not undo a job that fails.'),
  yes: flag('Confirm a change that would be asked about, such as a new timeout.'),
  confirmed: z.array(z.string()).optional().describe('Set by the console: the job makes no change but these.'),
  callback_url: url.optional().describe('Where the job posts its signed result.'),
});

export const jobInputSchema = specSchema.extend({
  options: jobOptionsSchema.prefault({}).describe('How the job is run. Only in a request, never in a spec file.'),
});

/** The JSON Schema of a spec file, for editors. */
export function specJsonSchema(): JsonObject {
  const schema = z.toJSONSchema(specSchema, { io: 'input', target: 'draft-7' }) as JsonObject;
  return { title: 'Botwright spec', description: 'An interview bot in Open Chat Studio.', ...schema };
}
