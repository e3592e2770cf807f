import { z } from 'zod';
import { type GraphNode, nameOf } from '../../blueprint/graph/graph.js';
import type { JsonObject } from '../../spec/types.js';
import { codeClient } from './http.js';
import { interpret } from './interpreter.js';
import { HttpFailure, type NodeResult, type Run, type Services } from './types.js';

const DEFAULT_CODE = 'def main(input, **kwargs):\n    return input';
const DEFAULT_LIMIT_MS = 20_000;

const stateSchema = z.custom<JsonObject>((value) => typeof value === 'object' && value !== null);

const resultSchema = z
  .object({
    error: z.string(),
    output: z.string(),
    abort: z.string(),
    sessionState: stateSchema,
    participantData: stateSchema,
    tempState: stateSchema,
    ended: z.boolean(),
    sessionTags: z.array(z.string()),
    messageTags: z.array(z.string()),
  })
  .partial();

const requestSchema = z.object({
  method: z.string(),
  url: z.string(),
  headers: z.record(z.string(), z.string()),
  body: z.string().nullable(),
  auth: z.string().nullable(),
  timeoutMs: z.number(),
});

export async function runCode(
  node: GraphNode,
  { history: _, now, ...run }: Run,
  services: Services,
): Promise<NodeResult> {
  const send = codeClient(services);
  const answer = await interpret({
    task: { ...run, name: nameOf(node), code: node.params.code || DEFAULT_CODE },
    clockAheadMs: now.getTime() - Date.now(),
    limitMs: services.codeLimitMs ?? DEFAULT_LIMIT_MS,
    async serve(asked) {
      try {
        const { body, auth, ...request } = requestSchema.parse(asked);
        return await send({ ...request, body: body ?? undefined, auth: auth ?? undefined });
      } catch (error) {
        const message = error instanceof Error ? error.message : String(error);
        return { failure: error instanceof HttpFailure ? error.kind : null, message };
      }
    },
  });
  const { error, ...result } = resultSchema.parse(answer);
  if (error !== undefined) throw new Error(error);
  return result;
}
