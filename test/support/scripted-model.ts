// The sandbox's scripted model, watched. A real OCS reaches it on loopback, as OpenAI's Responses API.
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { z } from 'zod';
import type { Sandbox } from '../../src/sandbox/index.js';
import type { ModelReply, ModelRequest } from '../../src/sandbox/runtime/index.js';
import { scriptedModel } from '../../src/sandbox/runtime/scripted-model.js';

const REFUSAL = 'Incorrect API key.';

const bodySchema = z.object({
  model: z.string(),
  tools: z.array(z.object({ name: z.string() })).default([]),
  input: z.array(
    z.object({
      role: z.string().optional(),
      content: z.union([z.string(), z.array(z.object({ text: z.string() }))]).default(''),
      output: z.string().optional(),
    }),
  ),
});

function outputOf(reply: ModelReply) {
  if ('text' in reply)
    return {
      type: 'message',
      role: 'assistant',
      content: [{ type: 'output_text', text: reply.text, annotations: [] }],
    };
  const input = JSON.stringify({ body_data: reply.body });
  return { type: 'function_call', call_id: `call_${randomUUID()}`, name: reply.tool, arguments: input };
}

function readRequest({ input, tools }: z.infer<typeof bodySchema>): ModelRequest {
  const messages = input.flatMap(({ role, content }) =>
    // OCS may put the time in a block of its own, before the participant's words.
    role ? [{ role, text: typeof content === 'string' ? content : (content.at(-1)?.text ?? '') }] : [],
  );
  const [prompt, ...rest] = messages;
  return {
    prompt: prompt?.text ?? '',
    tools: tools.map((tool) => tool.name),
    messages: rest,
    toolResult: input.at(-1)?.output,
  };
}

export type ScriptedModel = Awaited<ReturnType<typeof startScriptedModel>>;

/** The model of this sandbox, or else of the real OCS. */
export async function startScriptedModel(sandbox?: Sandbox) {
  const requests: ModelRequest[] = [];
  let refusing: boolean | string = false;
  function ask(request: ModelRequest, name: string | undefined) {
    if (refusing === true || refusing === name) throw new Error(REFUSAL);
    requests.push(request);
    return scriptedModel(request);
  }
  if (sandbox) {
    const { state } = sandbox;
    state.model = (request) => ask(request, state.team.models.find(({ id }) => id === request.modelId)?.name);
  }
  return {
    requests,
    /** As a provider does whose key was revoked: for all models, or for the one that is named. */
    refuse(on: boolean | string) {
      refusing = on;
    },
    close: sandbox ? async () => undefined : await listen(ask),
  };
}

async function listen(ask: (request: ModelRequest, name: string) => ModelReply) {
  const port = Number(process.env.SCRIPTED_MODEL_PORT);
  if (!port) throw new Error('The scripted model needs SCRIPTED_MODEL_PORT. See scripts/test-ocs.ts.');
  const server = createServer(async (incoming, response) => {
    const answer = (status: number, body: unknown) =>
      response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
    try {
      const body = bodySchema.parse(await json(incoming));
      answer(200, {
        id: `resp_${randomUUID()}`,
        object: 'response',
        created_at: Math.floor(Date.now() / 1000),
        model: body.model,
        status: 'completed',
        output: [{ id: `item_${randomUUID()}`, status: 'completed', ...outputOf(ask(readRequest(body), body.model)) }],
        usage: { input_tokens: 1, output_tokens: 1, total_tokens: 2 },
      });
    } catch (error) {
      if (error.message === REFUSAL) return answer(401, { error: { message: REFUSAL, code: 'invalid_api_key' } });
      // OCS hides a model's error from the participant, so a failing test would otherwise show no cause.
      console.error('The scripted model could not answer:', error);
      answer(400, { error: { message: String(error) } });
    }
  });
  await once(server.listen(port, '127.0.0.1'), 'listening');
  return async () => {
    server.closeAllConnections();
    await once(server.close(), 'close');
  };
}
