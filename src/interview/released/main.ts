// Frozen: see index.ts.
import type { Report, Router, Spec } from '../../spec/types.js';
import type { NodeContent } from '../content.js';
import {
  closing,
  completionByCode,
  deliveringInChat,
  pythonFields,
  READING,
  reportedBy,
  STOCK_APOLOGY,
  THIS_INTERVIEW,
} from './helpers.js';
import { codeNode, python, type Release, rememberedKeys, reportFields, sinceFirstRelease } from './parts.js';

const DEFAULT_FALLBACK_MESSAGE =
  'Thank you for your message. There is no interview open for you right now. We will write to you when there is one.';

function fallbackMessage(spec: Spec): string {
  return String(spec.fallback_message ?? DEFAULT_FALLBACK_MESSAGE);
}

const END_UNLESS_OPEN = `
# An interview that was withdrawn halfway stays open, so that its expiry is still reported.
if get_session_state_key("interview_status") != "in_progress":
    end_session()
`;

/** The node for a participant whose route key names no interview. */
export function fallbackContent(spec: Spec, release: Release): NodeContent {
  const report = completionByCode(spec);
  return codeNode([
    // The route key can change while a completion is unsent, and ending the session would lose that report.
    ...(report ? [READING, closing(spec.router), deliveringInChat(spec, report, release)] : []),
    spec.expiry ? END_UNLESS_OPEN : 'end_session()',
    `return ${python(fallbackMessage(spec))}`,
  ]);
}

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

const HOLD = 'set_session_state_key("unsent_completion", {"validation": validation, "reply": reply})';

/** Until the completion is taken the route key stays, so a `/reset` starts the interview again, and that must not expire. */
const REMEMBER_COMPLETED = `set_participant_data_key("completed_interview", ${THIS_INTERVIEW})`;

const FINISH_BY_CODE: Record<Release, string> = {
  '0.1.0': `${HOLD}\nreturn deliver_and_reply()`,
  '0.2.0': `
${HOLD}
reply = deliver_and_reply()
if get_session_state_key("unsent_completion"):
    ${REMEMBER_COMPLETED}
return reply
`,
};

const NOTE_SILENCE = `
# A model may call its tool and then say nothing. OCS does not show the call, so no expiry may follow.
# In place of an empty reply, OCS gives the bot's message before it.
silent = input.strip() in ["", get_session_state_key("last_reply")] or input.startswith(${python(STOCK_APOLOGY)})
if silent or get_session_state_key("unconfirmed_completion"):
    set_session_state_key("unconfirmed_completion", silent)
set_session_state_key("last_reply", reply.strip())
if get_session_state_key("unsent_completion") and get_session_state_key("payment_eligibility") == "pending":
    # It was the completion of the interview that this session has just left.
    set_session_state_key("unsent_completion", None)
`;

const HOLD_IF_CALL_FAILED = `
if "unsent" in "".join(verdicts).lower():
    set_session_state_key("unsent_completion", {"validation": validation, "reply": reply, "error": "the model's call failed"})
    ${REMEMBER_COMPLETED}
    return reply
`;

/** The spec may gain a completion later, and `results` must not then say that HQ took this one. */
const NOTE_UNREPORTED = 'set_session_state_key("reported_by", "nobody")';

const FINISH = `
set_session_state_key("unsent_completion", None)
close("completed")
return reply
`;

/** The node after every interview: it keeps session state, and closes a finished interview. */
export function stateContent(spec: Spec, release: Release): NodeContent {
  const byCode = completionByCode(spec);
  const byModel = spec.completion?.via === 'action' ? spec.completion : undefined;
  return codeNode([
    READING,
    closing(spec.router),
    ...(byCode ? [deliveringInChat(spec, byCode, release)] : []),
    READ_MARKER,
    opening(spec),
    recording(spec),
    ...(byModel ? [handingToModel(byModel), ...sinceFirstRelease(release, NOTE_SILENCE)] : []),
    JUDGE,
    ...(byModel ? sinceFirstRelease(release, HOLD_IF_CALL_FAILED, reportedBy('action')) : []),
    ...(spec.completion ? [] : sinceFirstRelease(release, NOTE_UNREPORTED)),
    byCode ? FINISH_BY_CODE[release] : FINISH,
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
