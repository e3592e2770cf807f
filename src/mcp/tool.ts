import type {
  CallToolResult,
  McpServer,
  ServerContext,
  StandardSchemaWithJSON,
  ToolAnnotations,
} from '@modelcontextprotocol/server';
import type * as z from 'zod';
import { problemOf } from '../problem.js';
import { Findings, invalidInput } from '../spec/findings.js';
import { parseDraft } from '../spec/shape.js';
import { asMeant } from './as-meant.js';
import type { Backend, Call } from './backend.js';
import { problemText, ToolError } from './errors.js';
import { listedInput, listedOutput, type Portable } from './listed.js';

/** Some clients give up on a call that has been silent for a while. */
const HEARTBEAT_MS = 5000;

export interface Tool<Input extends z.ZodObject = z.ZodObject> {
  name: string;
  title: string;
  description: string;
  annotations: Required<Omit<ToolAnnotations, 'title'>>;
  input: Input;
  /** Without one, the result is text alone. */
  output?: z.ZodObject;
  run(input: z.output<Input>, call: Call): Promise<object>;
}

export const READS = { readOnlyHint: true, destructiveHint: false, idempotentHint: true, openWorldHint: true };

export function tool<Input extends z.ZodObject>(definition: Tool<Input>): Tool {
  return definition;
}

export interface Session {
  backend(): Promise<Backend>;
  waitSeconds: number;
}

export function register(server: McpServer, definition: Tool, session: Session): void {
  const { name, title, description, annotations, input, output } = definition;
  const listed = listedInput(input);
  const schemas = { inputSchema: unchecked(listed), outputSchema: output && unchecked(listedOutput(output)) };
  server.registerTool(name, { title, description, annotations, ...schemas }, (args, context) =>
    answer(definition, asMeant(listed, args), context, session),
  );
}

/** The SDK would refuse a mistake in its own words, with no remedy, so it is given the schema only to show. */
function unchecked(schema: Portable): StandardSchemaWithJSON {
  const jsonSchema = { input: () => ({ ...schema }), output: () => ({ ...schema }) };
  return { '~standard': { version: 1, vendor: 'botwright', jsonSchema, validate: (value) => ({ value }) } };
}

async function answer(
  { input, output, run }: Tool,
  args: unknown,
  { mcpReq }: ServerContext,
  session: Session,
): Promise<CallToolResult> {
  const startedAt = Date.now();
  const notes: string[] = [];
  let redact = (text: string): string => text;
  const blocks = (...texts: string[]): CallToolResult['content'] => texts.map((text) => ({ type: 'text', text }));

  const progressToken = mcpReq._meta?.progressToken;
  let [progress, latest] = [0, 'Working'];
  const notify = (): void => {
    if (progressToken === undefined) return;
    const params = { progressToken, progress: ++progress, message: redact(latest) };
    mcpReq.notify({ method: 'notifications/progress', params }).catch(() => undefined);
  };
  const report = (message: string): void => {
    if (message === latest) return;
    latest = message;
    notify();
  };
  const heart = setInterval(notify, HEARTBEAT_MS);
  try {
    const findings = new Findings();
    const parsed = parseDraft(input, args, [], findings);
    if (!parsed || findings.mistakes.length > 0) throw invalidInput('The call', findings.mistakes);
    const backend = await session.backend();
    redact = backend.redact;
    const note = (text: string): void => void notes.push(redact(text));
    const call = { backend, startedAt, waitSeconds: session.waitSeconds, signal: mcpReq.signal, report, note };
    const value = await run(parsed, call);
    if (!output) return { content: blocks(JSON.stringify(value, null, 2), ...notes) };
    // Parsing drops any field that the schema lacks, so that get_schema tells the truth.
    const structuredContent = output.parse(value);
    return { content: blocks(JSON.stringify(structuredContent), ...notes), structuredContent };
  } catch (error) {
    const text = error instanceof ToolError ? error.message : problemText(problemOf(error));
    return { content: blocks(redact(text)), isError: true };
  } finally {
    clearInterval(heart);
  }
}
