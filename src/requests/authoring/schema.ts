import * as z from 'zod';
import { NODE_TYPES, specSchema } from '../../spec/schema.js';

// The inputs of the five authoring tools. Their names and types are ACE's, so that its agents need no change.

/** OCS takes 1,000 characters, and our marker needs the rest. */
const ACTION_DESCRIPTION = 950;

const id = (description: string): z.ZodNumber => z.int().min(1).max(2_147_483_647).describe(description);
const pipelineId = id("The Pipeline of a Chatbot's Working Version, or a standalone Pipeline.");
const nodeId = z.string().min(1).max(128);

const EVENT_ACTIONS = ['log', 'send_message_to_bot', 'end_conversation', 'schedule_trigger', 'pipeline_start'] as const;

export const authoringInputs = {
  ocs_create_chatbot: z.strictObject({
    name: specSchema.shape.name.describe("The Chatbot's name."),
    description: z.string().optional().describe('What the Chatbot is for.'),
  }),
  ocs_add_pipeline_node: z.strictObject({
    pipeline_id: pipelineId,
    node_type: z
      .string()
      .min(1)
      .describe(`One of: ${NODE_TYPES.join(', ')}.`),
    node_id: nodeId.optional().describe('Default: the type, a hyphen and five hex digits.'),
    position: z.strictObject({ x: z.number(), y: z.number() }).optional().describe("Its place in OCS's editor."),
    params: z
      .record(z.string(), z.unknown())
      .optional()
      .describe(
        'As OCS names them. `name` defaults to the id, and the model to the default of the team. A StaticRouterNode ' +
          'needs `route_key` and `keywords`, an LLMResponseWithPrompt takes `prompt`, and a CodeNode takes `code`.',
      ),
    connect_from: nodeId.optional().describe('The id or name of a node that is to lead to the new one.'),
    connect_to: nodeId.optional().describe('The id or name of a node that the new one is to lead to.'),
    disconnect_edge: z
      .strictObject({ source: nodeId, target: nodeId })
      .optional()
      .describe('An edge to remove, by the ids or names of its ends.'),
  }),
  ocs_add_custom_action: z.strictObject({
    name: z.string().trim().min(1).max(255).describe("The Custom Action's name."),
    server_url: z.string().trim().min(1).max(200).describe('The scheme, host and port of an allowed host.'),
    api_schema: z.string().min(1).describe('An OpenAPI 3 document, as JSON or YAML text.'),
    description: z.string().max(ACTION_DESCRIPTION).optional().describe('What the action is for.'),
    prompt: z.string().max(1000).optional().describe("OCS's Additional Prompt."),
    healthcheck_path: z.string().optional().describe('A path that OCS checks every hour.'),
    auth: z.string().trim().min(1).max(255).optional().describe("The name of one of the team's auth providers."),
  }),
  ocs_link_action_to_node: z.strictObject({
    pipeline_id: pipelineId,
    node_id: nodeId.describe('The id or name of an LLMResponseWithPrompt node.'),
    custom_action_id: id('The `action_id` that ocs_add_custom_action gave.'),
    operation_id: z.string().min(1).describe("An operationId of the action's document."),
  }),
  ocs_add_chatbot_event: z.strictObject({
    experiment_id: id("The Chatbot's number."),
    delay_seconds: id('How long a Session may be idle. A day is 86400.'),
    total_num_triggers: id('How often it may fire. Default: 1.').optional(),
    trigger_from_first_message: z.boolean().optional().describe('Count from the first message, not the last.'),
    action_type: z.enum(EVENT_ACTIONS).describe('What happens when the time is up.'),
    action_params: z
      .record(z.string(), z.union([z.string(), z.number(), z.boolean()]))
      .optional()
      .describe(
        'For pipeline_start: `pipeline_id` of a standalone Pipeline, and `input_type` (full_history, ' +
          'history_last_summary or last_message). For send_message_to_bot: `message_to_bot`. For schedule_trigger: ' +
          '`name`, `prompt_text`, `frequency`, `time_period` and `repetitions`. The others take none.',
      ),
  }),
};

export type AuthoringTool = keyof typeof authoringInputs;
export type AuthoringInput<T extends AuthoringTool> = z.output<(typeof authoringInputs)[T]>;

/** The input of an `authorBot` job. */
export type AuthoringCall = {
  [T in AuthoringTool]: { tool: T; input: AuthoringInput<T>; team?: string };
}[AuthoringTool];
