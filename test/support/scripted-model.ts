/**
 * A loopback stand-in for OpenAI's Responses API that plays an obedient model. It knows nothing of any spec: its
 * questions, report fields and tokens all come from the prompt and tools that OCS sends.
 */
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { z } from 'zod';

/** An answer that the model judges not to be genuine. */
export const NONSENSE = 'asdf asdf';
/** The model says whatever follows this in a message. */
export const REPEAT = 'Repeat after me: ';
/** A last answer after which the model makes its call, and then says nothing. */
export const LAST_BEFORE_SILENCE = 'Twelve, and that is all';
export const GOODBYE = 'Thank you, that was the last question.';
export const WRITE_LATER = 'Please write again later.';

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

export interface ModelRequest {
  prompt: string;
  tools: string[];
  messages: { role: string; text: string }[];
  /** What the tool answered, if the model has just called one. */
  toolResult: string | undefined;
}

export function readQuestions(prompt: string): string[] {
  return [...prompt.matchAll(/^<(question_*)>(.*?)<\/\1>$/gms)].map((match) => match[2] as string);
}

/** The report that a prompt asks for. */
export function readFields(prompt: string, genuine: boolean): Record<string, unknown> {
  const recorded = JSON.parse(/\nRecorded values[^:]*: ([^\n]*)/.exec(prompt)?.[1] || '{}');
  const lines = [...prompt.matchAll(/\n- ("(?:[^"\\]|\\.)*"): ([^\n]*)/g)];
  return Object.fromEntries(
    lines.map(([, quoted = '', rule = '']) => {
      const name = JSON.parse(quoted);
      return [name, recorded[name] ?? follow(rule, prompt, genuine)];
    }),
  );
}

function follow(rule: string, prompt: string, genuine: boolean): unknown {
  if (rule.startsWith('exactly ')) return JSON.parse(rule.slice('exactly '.length));
  if (rule.startsWith('the recorded value, or else ')) return rule.slice(rule.indexOf('"') + 1, -1);
  if (rule.startsWith('"valid"')) return genuine ? 'valid' : 'invalid';
  if (rule.startsWith('your own answer')) return JSON.parse(/, one of (\[.*\])$/.exec(rule)?.[1] ?? '["My view"]')[0];
  if (rule.startsWith("today's date")) {
    return new Date(`${/\nToday is (.*)\./.exec(prompt)?.[1]} UTC`).toISOString().slice(0, 10);
  }
  throw new Error(`The prompt gives no value for: ${rule}`);
}

function decide({ prompt, tools, messages, toolResult }: ModelRequest) {
  const say = (text: string) => ({
    type: 'message',
    role: 'assistant',
    content: [{ type: 'output_text', text, annotations: [] }],
  });
  const said = (role: string) => messages.filter((message) => message.role === role).map((message) => message.text);
  const latest = said('user').at(-1) ?? '';
  if (latest.startsWith(REPEAT)) return say(latest.slice(REPEAT.length));

  const question = readQuestions(prompt).find((one) => !said('assistant').includes(one));
  if (question !== undefined) return say(question);

  const genuine = !said('user').includes(NONSENSE);
  const tool = /call the tool (\w+)/i.exec(prompt)?.[1];
  if (tool && toolResult === undefined) {
    if (!tools.includes(tool)) throw new Error(`The prompt names the tool ${tool}, which was not offered.`);
    const input = JSON.stringify({ body_data: readFields(prompt, genuine) });
    return { type: 'function_call', call_id: `call_${randomUUID()}`, name: tool, arguments: input };
  }
  if (tool && !toolResult?.includes('"ok":true')) {
    const unsent = (genuine ? /marker (\[\[[^\]]*: unsent\]\])/ : /(\[\[[^\]]*invalid, unsent\]\])/).exec(prompt)?.[1];
    return say(/If the call fails, reply (\S+)/.exec(prompt)?.[1] ?? `${WRITE_LATER}\n${unsent ?? ''}`.trim());
  }
  if (latest === LAST_BEFORE_SILENCE) return say('');
  const token = (genuine ? /^(\[\[.*\]\]) if the answers were/m : /^(\[\[.*\]\]) if they were not/m).exec(prompt);
  return say(token ? `${GOODBYE}\n${token[1]}` : 'Reported.');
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

export async function startScriptedModel(port: number) {
  const requests: ModelRequest[] = [];
  let refusing: boolean | string = false;
  const server = createServer(async (incoming, response) => {
    const answer = (status: number, body: unknown) =>
      response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
    try {
      const body = bodySchema.parse(await json(incoming));
      if (refusing === true || refusing === body.model)
        return answer(401, { error: { message: 'Incorrect API key.', code: 'invalid_api_key' } });
      const request = readRequest(body);
      requests.push(request);
      answer(200, {
        id: `resp_${randomUUID()}`,
        object: 'response',
        created_at: Math.floor(Date.now() / 1000),
        model: body.model,
        status: 'completed',
        output: [{ id: `item_${randomUUID()}`, status: 'completed', ...decide(request) }],
        usage: { input_tokens: 1, output_tokens: 1, total_tokens: 2 },
      });
    } catch (error) {
      // OCS hides a model's error from the participant, so a failing test would otherwise show no cause.
      console.error('The scripted model could not answer:', error);
      answer(400, { error: { message: String(error) } });
    }
  });
  await once(server.listen(port, '127.0.0.1'), 'listening');
  return {
    requests,
    /** As a provider does whose key was revoked: for all models, or for the one that is named. */
    refuse(on: boolean | string) {
      refusing = on;
    },
    async close() {
      server.closeAllConnections();
      await once(server.close(), 'close');
    },
  };
}
