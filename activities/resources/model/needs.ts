import { needsModel } from '../../../src/blueprint/design.js';
import { hasProbe, isCoded } from '../../../src/spec/questions.js';
import type { Spec } from '../../../src/spec/types.js';

/** A part of a spec that cannot work without a model. */
export interface Need {
  pointer: string;
  /** As the subject of a sentence. */
  what: string;
  /** How the spec could do without. */
  otherwise: string;
}

/** The parts whose nodes are given the bot's model. */
export function modelNeeds(spec: Spec): Need[] {
  const ofInterviews = spec.interviews.flatMap((interview, index): Need[] => {
    const [pointer, named] = [`/interviews/${index}`, `The interview "${interview.id}"`];
    if (!isCoded(spec, interview))
      return [{ pointer, what: `${named}, which a model conducts,`, otherwise: 'give it "conducted_by: code"' }];
    return hasProbe(interview)
      ? [{ pointer, what: `${named}, which has a probe,`, otherwise: 'remove its "probe"' }]
      : [];
  });
  const ofNodes = spec.nodes.flatMap(({ name, type, params }, index) =>
    needsModel(type) && !params.llm_provider_model_id
      ? { pointer: `/nodes/${index}`, what: `The node "${name}"`, otherwise: 'remove the node' }
      : [],
  );
  const byAction = { pointer: '/expiry', what: 'The expiry report', otherwise: 'give it "via: code"' };
  return [...ofInterviews, ...ofNodes, ...(spec.expiry?.via === 'action' ? [byAction] : [])];
}

/** Those, and the events whose messages OCS has the team's first LLM provider write. */
export function providerNeeds(spec: Spec): Need[] {
  const ofEvents = spec.events.flatMap(({ action }, index) =>
    action === 'send_message_to_bot' || action === 'schedule_trigger'
      ? { pointer: `/events/${index}`, what: `An event with the action ${action}`, otherwise: 'remove the event' }
      : [],
  );
  return [...modelNeeds(spec), ...ofEvents];
}
