import type { AuthoringCall } from './schema.js';

/** What a call is about, which stands where other jobs have their spec's key, and what it does. */
export function describeCall({ tool, input }: AuthoringCall): { subject: string; title: string } {
  const short = (name: string): string => [...name].slice(0, 30).join('');
  switch (tool) {
    case 'ocs_create_chatbot':
      return { subject: short(input.name), title: `Create the chatbot ${short(input.name)}` };
    case 'ocs_add_custom_action':
      return { subject: short(input.name), title: `Add the action ${short(input.name)}` };
    case 'ocs_add_pipeline_node':
      return within(`pipeline ${input.pipeline_id}`, `Add a node (${input.node_type}) to`);
    case 'ocs_link_action_to_node':
      return within(`pipeline ${input.pipeline_id}`, `Link action ${input.custom_action_id} in`);
    case 'ocs_add_chatbot_event':
      return within(`chatbot ${input.experiment_id}`, 'Add a timeout to');
  }
}

function within(subject: string, doing: string): { subject: string; title: string } {
  return { subject, title: `${doing} ${subject}` };
}
