import type { Report, Router, Spec } from '../../spec/types.js';
import { fallbackMessage } from './fallback.js';
import { rememberedKeys, reportFields } from './fields.js';
import { closing, completionByCode, deliveringInChat, pythonFields, READING } from './helpers.js';
import { codeNode, type NodeContent } from './node.js';
import { python } from './text.js';

const READERS: Record<Router['data_source'], string> = {
  participant_data: 'get_participant_data().get',
  session_state: 'get_session_state_key',
  temp_state: 'get_temp_state_key',
};

const READ_MARKER = String.raw`
marker = re.compile(r"[*${'`'}]*\[\[\s*INTERVIEW_COMPLETE\s*(:[^\[\]]*)?\]\][*${'`'}]*", re.IGNORECASE)
verdicts = marker.findall(input)
reply = (marker.sub("", input).strip() or "Thank you.") if verdicts else input
# A model can be made to repeat what the participant typed.
finished = bool(verdicts) and "INTERVIEW_COMPLETE" not in str(get_temp_state_key("user_input")).upper()
`;

const JUDGE = `
if not finished:
    return reply
validation = "invalid" if "invalid" in "".join(verdicts).lower() else "valid"
set_session_state_key("payment_eligibility", "eligible" if validation == "valid" else "not_eligible")
`;

const FINISH_BY_CODE = `
set_session_state_key("unsent_completion", {"validation": validation, "reply": reply})
return deliver_and_reply()
`;

const FINISH = `
set_session_state_key("unsent_completion", None)
close("completed")
return reply
`;

/** The node after every interview: it keeps session state, and closes a finished interview. */
export function stateContent(spec: Spec): NodeContent {
  const byCode = completionByCode(spec);
  return codeNode([
    READING,
    closing(spec.router),
    ...(byCode ? [deliveringInChat(spec, byCode)] : []),
    READ_MARKER,
    opening(spec),
    recording(spec),
    ...(spec.completion?.via === 'action' ? [handingToModel(spec.completion)] : []),
    JUDGE,
    byCode ? FINISH_BY_CODE : FINISH,
  ]);
}

function opening(spec: Spec): string {
  return `
route = str(dig({route_path[0]: ${READERS[spec.router.data_source]}(route_path[0])}, route_path))
same = route.upper() == (get_session_state_key("interview_route") or "").upper()
is_open = get_session_state_key("interview_status") == "in_progress" and get_session_state_key("interview_route")
if same and not is_open:
    # Some channels can write to a session that has ended. It must not report twice.
    end_session()
    return ${python(fallbackMessage(spec))}
# The session follows the router to another interview, but never completes one whose questions it has not asked.
if not same and not (is_open and finished):
    finished = finished and not get_session_state_key("interview_route")
    set_session_state_key("interview_route", route)
    set_session_state_key("interview_status", "in_progress")
    set_session_state_key("payment_eligibility", "pending")
    set_session_state_key("report_data", {})
`;
}

function recording(spec: Spec): string {
  const { router } = spec;
  const routed = router.data_source === 'session_state' ? router.route_key.split('.')[0] : undefined;
  const shown = ['interview_id', 'cohort_id'].filter((key) => key !== routed);
  return `
# The first value seen is the one reported: later ones may belong to the participant's next interview.
data = get_session_state_key("report_data") or {}
for key in ${python(rememberedKeys(spec))}:
    data[key] = data.get(key) or current(key)
data["interview_id"] = data["interview_id"] or route
set_session_state_key("report_data", data)
for key in ${python(shown)}:
    set_session_state_key(key, data[key])
set_session_state_key("last_interaction_date", datetime.datetime.now(datetime.timezone.utc).date().isoformat())
`;
}

function handingToModel(report: Report): string {
  const fields = reportFields(report, 'completion').filter(([, source]) => 'participant_data' in source);
  return `
# For the interview's prompt. As JSON, a value cannot be mistaken for the text around it.
values = ${pythonFields(fields)}
set_session_state_key("completion_values", json.dumps(values, ensure_ascii=False))
`;
}
