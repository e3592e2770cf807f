import { Console } from 'node:console';
import { McpServer } from '@modelcontextprotocol/server';
import { serveStdio } from '@modelcontextprotocol/server/stdio';
import type { BotFiles } from '../app/bots.js';
import type { Backend } from './backend.js';
import { addResources, EXAMPLE_URI, STUDY_URI } from './resources.js';
import { register, type Session } from './tool.js';
import { authoringTools } from './tools/authoring.js';
import { jobTools } from './tools/jobs.js';
import { readingTools } from './tools/reading.js';
import { reviewInterview } from './tools/review.js';
import { getSchema } from './tools/schema.js';

export interface McpOptions {
  version: string;
  /** The bots that a call may name. It may name no file outside their path. */
  files: BotFiles;
  waitSeconds: number;
}

const INSTRUCTIONS = `Botwright sets up interview chatbots in Open Chat Studio (OCS).
For a whole interview bot, write a spec (get_schema gives its fields, and the resources ${STUDY_URI} and ${EXAMPLE_URI} are examples), then call validate_spec, plan_bot and apply_bot. That ends with one whole, published bot, or with nothing changed.
The ocs_ tools each add one object to any bot, need no spec, and publish nothing.
Every write is a durable job that retries by itself. Give an idempotency_key, so that repeating a call is safe too.`;

/** Serves one client on standard input and output, until it leaves or `stopped` resolves. */
export async function serveMcp({ version, files, waitSeconds }: McpOptions, stopped: Promise<void>): Promise<void> {
  // Standard output is the protocol's alone, whatever a library may log.
  globalThis.console = new Console(process.stderr);
  let backend: Backend | undefined;
  const session: Session = {
    waitSeconds,
    // Loaded late, so that listing the tools needs no settings and none of Temporal's code.
    backend: async () => {
      const { Backend } = await import('./backend.js');
      backend ??= new Backend(files);
      return backend;
    },
  };
  const connection = serveStdio(() => {
    const capabilities = { tools: { listChanged: false }, resources: { listChanged: false } };
    const server = new McpServer({ name: 'botwright', version }, { capabilities, instructions: INSTRUCTIONS });
    const tools = [...readingTools, ...jobTools, reviewInterview, ...authoringTools];
    for (const tool of [getSchema(tools), ...tools]) register(server, tool, session);
    addResources(server);
    return server;
  });
  // The transport pauses the input when it closes itself, as it does on a message that is too large.
  const left = new Promise((resolve) =>
    process.stdin.once('end', resolve).once('close', resolve).once('pause', resolve),
  );
  await Promise.race([left, stopped]);
  await connection.close();
  await backend?.app.close();
}
