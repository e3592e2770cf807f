import { isFinished } from '../../job.js';
import { type AuthoringTool, authoringInputs } from '../../requests/authoring/schema.js';
import { aftermath, jobError, stillRunning, ToolError } from '../errors.js';
import { type Tool, tool } from '../tool.js';
import { idempotencyKey } from './arguments.js';

const UNPUBLISHED = 'It changes the Working Version: participants see nothing until the bot is published.';

const ABOUT: Record<AuthoringTool, { title: string; description: string }> = {
  ocs_create_chatbot: {
    title: 'Create a chatbot',
    description:
      'Creates one empty Chatbot, to be built step by step with the other ocs_ tools. For a whole interview bot, use ' +
      'apply_bot instead. Its Pipeline begins with the nodes "start", an LLM node and "end", and it has no channel. ' +
      'Returns {experiment_id, pipeline_id}.',
  },
  ocs_add_pipeline_node: {
    title: 'Add a node to a pipeline',
    description:
      'Adds one node to a Pipeline, with its edges. To put it between A and B, give connect_from A, connect_to B and ' +
      "disconnect_edge from A to B. A new router's connect_to is the route of its default keyword. A node that is " +
      'connected from a router takes the keyword that equals its params.name, or else the first keyword with no edge. ' +
      'A node may be left unconnected. If OCS finds a new error, the graph is put back and the error is returned. ' +
      `${UNPUBLISHED} Returns {node_id}.`,
  },
  ocs_add_custom_action: {
    title: 'Add a Custom Action',
    description:
      "Creates a Custom Action: an HTTP API, described in OpenAPI, that a bot's model may call. No bot uses it until " +
      'ocs_link_action_to_node links one of its operations. Returns {action_id}.',
  },
  ocs_link_action_to_node: {
    title: 'Link an action to a node',
    description:
      'Lets the model of one LLM node call one operation of a Custom Action. A link that exists is left as it is. ' +
      `${UNPUBLISHED} Returns {ok: true}.`,
  },
  ocs_add_chatbot_event: {
    title: 'Add a timeout to a chatbot',
    description:
      'Adds a timeout, which fires when a participant has been silent for delay_seconds. It cannot call a Custom Action ' +
      `itself: for that, use pipeline_start with a standalone Pipeline that does. ${UNPUBLISHED} Returns {ok: true}.`,
  },
};

/** They have no output schema. A client that got structured content might hide the notes that follow the result. */
export const authoringTools: Tool[] = (Object.keys(ABOUT) as AuthoringTool[]).map((name) =>
  tool({
    name,
    ...ABOUT[name],
    annotations: {
      readOnlyHint: false,
      // It can remove an edge.
      destructiveHint: name === 'ocs_add_pipeline_node',
      idempotentHint: name === 'ocs_link_action_to_node',
      openWorldHint: true,
    },
    input: authoringInputs[name].extend({ idempotency_key: idempotencyKey }),
    async run({ idempotency_key: key, ...input }, call) {
      const { id } = await call.backend.author(name, input, key);
      const progress = await call.backend.follow(id, call);
      const { job } = progress;
      const [bot] = job.bots;
      if (!isFinished(job.status))
        throw new ToolError(
          `${stillRunning(progress)}\nDo not ask for the same thing again: get_job gives the result.`,
        );
      if (!bot?.result) throw jobError(job, key);
      for (const note of bot.notes) call.note(note);
      if (bot.leftovers.length > 0) call.note(aftermath(id, bot));
      return bot.result;
    },
  }),
);
