"""Sending reports to HQ."""

import re

from data import current, recorded
from ocs import get_session_state_key, http, set_session_state_key, settings
from session import close, participant_in_report_id

# Well above OCS's default of 5: a slow receiver that is cut off would get the report and never be known to.
REPORT_TIMEOUT_SECONDS = 30


# Why an interview that was not completed has ended.
def unfinished_reason():
    return get_session_state_key("end_reason") or ("withdrew" if current("interview_withdrawn_at") else "expired")


# The same in every copy, so that HQ can drop a repeat. reportId in report.ts makes the same.
def report_id(kind):
    parts = [kind, recorded("cohort_id").upper(), recorded("interview_id").upper(), participant_in_report_id()]
    return ":".join([part.replace("%", "%25").replace(":", "%3A").replace(" ", "%20") for part in parts])


def field_values(report, validation=None):
    computed = {"date": get_session_state_key("last_interaction_date"), "validation": validation}
    computed["end_reason"] = "completed" if validation else unfinished_reason()
    computed["report_id"] = report_id(report["kind"]) + (settings["invalid_suffix"] if validation == "invalid" else "")
    values = {}
    for name, source in report["fields"]:
        if "participant_data" in source:
            values[name] = recorded(source["participant_data"])
        else:
            values[name] = source["value"] if "value" in source else computed[source["computed"]]
    return values


# Gives why HQ did not accept the report, or None if it did.
def send(report, validation=None):
    if get_session_state_key("botwright_verify"):
        return None
    body = field_values(report, validation)
    try:
        response = http.post(report["url"], json=body, auth=report["auth"], timeout=REPORT_TIMEOUT_SECONDS)
    except Exception as error:
        return repr(error)
    status = response["status_code"]
    if any(first <= status <= last for first, last in report["accept"]):
        return None
    return " ".join(["HTTP", str(status)] + response["text"][:200].split())


# An unsent report after one more failure. Once HQ may have stored a copy, no later answer takes that back.
def after_failure(unsent, error):
    return unsent | {"error": error} | ({} if re.match(settings["not_delivered"], error) else {"uncertain": True})


def completion_via():
    return settings["completion"] and settings["completion"]["via"]


def must_deliver():
    return completion_via() == "code" and bool(get_session_state_key("unsent_completion"))


# Sends the unsent completion, and closes the interview once HQ has accepted it.
def deliver():
    unsent = get_session_state_key("unsent_completion")
    error = send(settings["completion"], unsent["validation"])
    set_session_state_key("unsent_completion", after_failure(unsent, error) if error else None)
    if not error:
        if current("interview_id").upper() not in ["", recorded("interview_id").upper()]:
            set_session_state_key("reported_late", True)
        close("completed", "code")
    return error


def deliver_and_reply():
    # The goodbye, which is in the participant's language.
    reply = get_session_state_key("unsent_completion")["reply"]
    # Without a timeout, only another message from the participant sends the report again.
    if deliver() and not settings["expires"]:
        return reply + "\n\nYour answers are saved, but could not be submitted yet. Please send another message later."
    return reply
