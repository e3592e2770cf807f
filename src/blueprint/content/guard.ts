import { ID_KEYS, rememberedKeys } from '../../interview/fields.js';
import { seconds } from '../../spec/duration.js';
import type { Spec } from '../../spec/types.js';
import type { Edition } from './edition.js';
import { READING, STOCK_APOLOGY, THIS_INTERVIEW } from './helpers.js';
import { python } from './text.js';

const UNLESS_OPEN = `
if get_session_state_key("interview_status") != "in_progress" or not get_session_state_key("interview_route"):
    abort_with_message("No interview is open in this session.")
if get_session_state_key("unsent_completion"):
    abort_with_message("This interview was finished, so it does not expire.")
`;

const UNLESS_TRIAL = `
if get_session_state_key("botwright_verify"):
    abort_with_message("This session is a test, so nothing is reported.")
`;

const UNLESS_COMPLETED = `
if get_session_state_key("unconfirmed_completion"):
    abort_with_message("The model may have reported a completion, so this interview does not expire.")
if current("completed_interview") == ${THIS_INTERVIEW}:
    abort_with_message("This interview was finished in an earlier session, so it does not expire.")
`;

/** The code that stops the expiry pipeline unless an interview is open and unfinished. Today's includes READING. */
export function guardBlocks(spec: Spec, edition: Edition, adopted: boolean): string[] {
  if (edition === '0.1.0') return [UNLESS_OPEN];
  // On an adopted bot, a Session with no state may be one that the earlier flow has already reported.
  return [READING, UNLESS_TRIAL, ...(adopted ? [] : [opening(spec)]), UNLESS_OPEN, UNLESS_COMPLETED];
}

/** How the last message starts after a turn that failed: it is the participant's, or OCS's stock apology. */
const AFTER_FAILURE = ['human:', `ai: ${STOCK_APOLOGY}`].map(python).join(', ');

/**
 * Does what the `state` node would have done, had the model not failed before it. It asks for a sign of that failure,
 * as a route that a person added has no state either.
 */
function opening(spec: Spec): string {
  const { route_key, data_source } = spec.router;
  const path = route_key.split('.');
  const inSession = `dig({${python(path[0] ?? '')}: get_session_state_key(${python(path[0] ?? '')})}, ${python(path)})`;
  return `
# OCS keeps nothing of a turn that failed. HQ's session_data, if it sent any, is surer than participant data.
route = str(${inSession} or ${data_source === 'session_state' ? '""' : `current(${python(route_key)})`})
failed = str(get_temp_state_key("user_input")).startswith((${AFTER_FAILURE}))
if route and failed and not get_session_state_key("interview_route"):
    data = {}
    for key in ${python(rememberedKeys(spec))}:
        data[key] = str(key in ${python(ID_KEYS)} and get_session_state_key(key) or current(key))
    data["interview_id"] = data["interview_id"] or route
    wrote = datetime.datetime.now(datetime.timezone.utc) - datetime.timedelta(seconds=${seconds(spec.expiry?.after ?? '1s')})
    set_session_state_key("interview_route", route)
    set_session_state_key("interview_status", "in_progress")
    set_session_state_key("report_data", data)
    set_session_state_key("last_interaction_date", wrote.date().isoformat())
`;
}
