import { tmpdir } from 'node:os';
import { Client } from '@modelcontextprotocol/client';
import { StdioClientTransport } from '@modelcontextprotocol/client/stdio';
import { afterAll, beforeAll, beforeEach, expect } from 'vitest';
import { MAIN, NODE_FLAGS } from '../support/command.js';
import { apiSchema, type Person } from '../support/person.js';
import { type Rig, startRig } from '../support/rig.js';

type Arguments = Record<string, unknown>;

/** The official client, on `botwright mcp` in a process of its own. */
export async function connect(env: Record<string, string> = {}, flags: string[] = []) {
  const args = [...NODE_FLAGS, MAIN, 'mcp', ...flags];
  const transport = new StdioClientTransport({ command: process.execPath, args, env, cwd: tmpdir() });
  const client = new Client({ name: 'test', version: '1' });
  /** What the client could not read, such as a line of standard output that is no message. */
  const errors: Error[] = [];
  client.onerror = (error) => errors.push(error);
  await client.connect(transport);
  // From here on, the client checks each result against its tool's output schema.
  const { tools } = await client.listTools();

  async function call(name: string, input: Arguments = {}) {
    const progress: { progress: number; message?: string }[] = [];
    const options = { timeout: 280_000, onprogress: (each: { progress: number }) => progress.push(each) };
    const { content, isError, structuredContent } = await client.callTool({ name, arguments: input }, options);
    const [text = '', ...notes] = content.map((block) => (block.type === 'text' ? block.text : ''));
    return { text, notes, isError, structuredContent, progress };
  }
  return {
    client,
    tools,
    errors,
    pid: transport.pid ?? 0,
    call,
    /** The result of a call that must succeed. */
    async ok(name: string, input?: Arguments) {
      const { text, isError } = await call(name, input);
      expect(isError, text).toBeFalsy();
      return JSON.parse(text);
    },
    /** The text of a call that must be a tool error. */
    async refused(name: string, input?: Arguments) {
      const { text, isError } = await call(name, input);
      expect(isError, text).toBe(true);
      return text;
    },
    close: () => client.close(),
  };
}

export type Agent = Awaited<ReturnType<typeof connect>>;

/** One server and one agent for a file, on the sandbox or a real OCS. Each test begins with an empty team. */
export function useAgent(flags: () => string[] = () => []) {
  const stage = {} as { rig: Rig; person: Person; agent: Agent };
  beforeAll(async () => {
    // The only worker is the server's own.
    stage.rig = await startRig({
      worker: false,
      env: { BOTWRIGHT_ALLOWED_HOSTS: 'example.org,*.example.org,localhost' },
    });
    stage.agent = await connect(stage.rig.env, ['--wait', '250', ...flags()]);
  });
  beforeEach(async () => {
    stage.person = await stage.rig.person();
    await stage.rig.reset();
  });
  afterAll(async () => {
    await stage.agent.close();
    await stage.rig.reset();
    await stage.rig.close();
    expect(stage.agent.errors).toEqual([]);
  });
  return stage;
}

export const ACTION = { name: 'Report', server_url: 'http://localhost:9', api_schema: apiSchema('report') };
export const ROUTER = { name: 'router', route_key: 'interview_id', keywords: ['other', 'te001', 'te002'] };

/** A chatbot that a person made, with the id of the LLM node that OCS gave it. */
export async function handMade(person: Person, name = 'By hand') {
  const bot = await person.createBot(name);
  const { nodes } = await person.readGraph(bot.pipelineId);
  return { ...bot, llm: nodes.find(({ data }) => data.type === 'LLMResponseWithPrompt')?.id ?? '' };
}

/** The arguments that put a node between two others. */
export function between(source: string, target: string) {
  return { connect_from: source, connect_to: target, disconnect_edge: { source, target } };
}
