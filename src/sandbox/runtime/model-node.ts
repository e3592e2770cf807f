import { type GraphNode, listParam } from '../../blueprint/graph/graph.js';
import { callTool } from './http.js';
import type { Message, NodeResult, Run, Services } from './types.js';
import { fillPrompt } from './variables.js';

const MAX_TOOL_CALLS = 25;

/** An LLM node: it asks the model, and calls the Custom Actions that the model chooses, until the model writes a reply. */
export async function runModel(node: GraphNode, run: Run, services: Services): Promise<NodeResult> {
  const { model } = services;
  if (!model) throw new Error('There is no model to ask.');
  const { params } = node;
  const tools = listParam(node, 'custom_actions').flatMap((link) => services.tool?.(link) ?? []);
  const messages: Message[] = [
    ...(params.history_type === 'global' ? run.history : []),
    { role: 'user', text: run.input },
  ];
  const request = {
    prompt: fillPrompt(String(params.prompt ?? ''), {
      participant_data: () => run.participantData,
      session_state: () => run.sessionState,
      temp_state: () => run.tempState,
      source_material: () => services.sourceMaterial?.(Number(params.source_material_id)) ?? '',
      current_datetime: () => longDate(run.now, String(run.participantData.timezone || 'UTC')),
    }),
    tools: tools.map(({ name }) => name),
    messages,
    providerId: Number(params.llm_provider_id),
    modelId: Number(params.llm_provider_model_id),
  };

  let toolResult: string | undefined;
  for (let calls = 0; calls <= MAX_TOOL_CALLS; calls++) {
    const reply = await model({ ...request, toolResult });
    // In place of an empty reply, OCS gives the last thing that the bot said.
    if ('text' in reply) return { output: reply.text || (messages.findLast(isSpokenByBot)?.text ?? '') };
    const tool = tools.find(({ name }) => name === reply.tool);
    toolResult = tool ? await callTool(tool, reply.body, services) : `Error: there is no tool ${reply.tool}.`;
  }
  throw new Error(`The model called its tools ${MAX_TOOL_CALLS} times, and wrote no reply.`);
}

function isSpokenByBot({ role, text }: Message): boolean {
  return role === 'assistant' && text !== '';
}

/** Such as `Friday, 22 May 2026`. */
function longDate(date: Date, timeZone: string): string {
  const part = (options: Intl.DateTimeFormatOptions) => date.toLocaleDateString('en-GB', { ...options, timeZone });
  return `${part({ weekday: 'long' })}, ${part({ day: '2-digit', month: 'long', year: 'numeric' })}`;
}
