// Frozen: see index.ts.
import type { Report, Router, Spec } from '../../spec/types.js';
import {
  type Field,
  isTaken,
  python,
  type Release,
  type ReportKind,
  reportFields,
  reportUrl,
  type Source,
} from './parts.js';

/** Well above OCS's default of 5: a slow receiver that is cut off would get the report and never be known to. */
const REPORT_TIMEOUT_SECONDS = 30;

/** How OCS's reply to a failed turn starts, when no model is there to write another. */
export const STOCK_APOLOGY = 'Sorry, something went wrong while';

export const READING = `
def dig(data, path):
    for key in path:
        try:
            data = data[key if isinstance(data, dict) else int(key)]
        except Exception:
            return None
    return data

def current(key):
    data = get_participant_data()
    value = data[key] if key in data else dig(data, key.split("."))
    if value is None:
        return ""
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)

def recorded(key):
    # A key that the bot began to report after this session's last message was never recorded.
    data = get_session_state_key("report_data") or {}
    return data[key] if key in data else current(key)
`;

/** Defines `close(status)`. Needs READING. */
export function closing(router: Router): string {
  const inSession = router.data_source === 'session_state';
  return `
route_path = ${python(router.route_key.split('.'))}

def clear_route(read, write):
    # OCS cannot delete a key, so it is emptied. One that names another interview by now is left alone.
    data = {route_path[0]: read(route_path[0])}
    value = dig(data, route_path)
    if value is None or str(value).upper() != str(get_session_state_key("interview_route")).upper():
        return
    parent = dig(data, route_path[:-1])
    if isinstance(parent, str):
        return
    parent[route_path[-1] if isinstance(parent, dict) else int(route_path[-1])] = ""
    write(route_path[0], data[route_path[0]])

def close(status):
    set_session_state_key("interview_status", status)
    clear_route(get_participant_data().get, set_participant_data_key)${
      inSession ? '\n    clear_route(get_session_state_key, set_session_state_key)' : ''
    }
    end_session()
`;
}

/** A Python dict of these fields. A `validation` field needs a variable of that name. Needs READING. */
export function pythonFields(fields: Field[], indent = ''): string {
  const entries = fields.map(([name, source]) => `${indent}    ${python(name)}: ${pythonValue(name, source)},`);
  return ['{', ...entries, `${indent}}`].join('\n');
}

function pythonValue(name: string, source: Source): string {
  if ('value' in source) return python(source.value);
  if ('participant_data' in source) return `recorded(${python(source.participant_data)})`;
  if ('ask' in source) throw new Error(`The field "${name}" asks a model, and a report sent by code has none.`);
  return source.computed === 'date' ? 'get_session_state_key("last_interaction_date")' : 'validation';
}

const UNLESS_TRIAL = `
    if get_session_state_key("botwright_verify"):
        return None`;

/** Defines `send(…)`, which returns why the report was not taken, or None if it was. Needs READING. */
export function sending(report: Report, kind: ReportKind, release: Release): string {
  const { origin, target } = reportUrl(report);
  const auth = report.auth === undefined ? 'None' : python(report.auth);
  return `
def send(${kind === 'completion' ? 'validation' : ''}):${release === '0.1.0' ? '' : UNLESS_TRIAL}
    url = ${python(origin + target)}
    body = ${pythonFields(reportFields(report, kind), '    ')}
    try:
        response = http.post(url, json=body, auth=${auth}, timeout=${REPORT_TIMEOUT_SECONDS})
    except Exception as error:
        return repr(error)
    ${release === '0.1.0' ? ANY_2XX : judging(report)}
`;
}

const ANY_2XX = 'return None if response["is_success"] else "HTTP " + str(response["status_code"])';

function judging(report: Report): string {
  const byDefault = `response["is_success"]${isTaken(report, 204) ? '' : ' and response["status_code"] != 204'}`;
  const listed = report.accept && [...new Set(report.accept)].sort((a, b) => a - b);
  return `if ${listed ? `response["status_code"] in [${listed.join(', ')}]` : byDefault}:
        return None
    return " ".join(["HTTP", str(response["status_code"])] + response["text"][:200].split())`;
}

/** Says, for `results`, whether HQ's answer to the report that closed the Session is known. */
export function reportedBy(via: Report['via']): string {
  return `set_session_state_key("reported_by", ${python(via === 'code' ? 'code' : 'model')})`;
}

/** Names this Session's interview in participant data, which outlasts a `/reset`. Needs READING. */
export const THIS_INTERVIEW = '(recorded("cohort_id") + " " + get_session_state_key("interview_route")).upper()';

/** The completion report, if a Code Node is what sends it. */
export function completionByCode(spec: Spec): Report | undefined {
  return spec.completion?.via === 'code' ? spec.completion : undefined;
}

/** Defines `deliver()`, which sends the session's unsent completion and closes once it is taken. Needs READING and `close`. */
export function delivering(report: Report, release: Release): string {
  const marking = release === '0.1.0' ? '' : `\n        ${reportedBy('code')}`;
  return `${sending(report, 'completion', release)}
def deliver():
    unsent = get_session_state_key("unsent_completion")
    error = send(unsent["validation"])
    if error:
        set_session_state_key("unsent_completion", unsent | {"error": error})
    else:
        set_session_state_key("unsent_completion", None)${marking}
        close("completed")
    return error
`;
}

const WRITE_AGAIN = '\n\nYour answers are saved, but could not be submitted yet. Please send another message later.';

/** Defines `deliver_and_reply()`, for a chat turn. Needs READING and `close`. */
export function deliveringInChat(spec: Spec, report: Report, release: Release): string {
  // Without a timeout, only another message from the participant sends the report again.
  const reply = spec.expiry
    ? 'deliver()\n    return reply'
    : `return reply + ${python(WRITE_AGAIN)} if deliver() else reply`;
  return `${delivering(report, release)}
def deliver_and_reply():
    # The model's own goodbye, which is in the participant's language.
    reply = get_session_state_key("unsent_completion")["reply"]
    ${reply}

if get_session_state_key("unsent_completion"):
    return deliver_and_reply()
`;
}
