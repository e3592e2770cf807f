"""The Code Nodes of the expiry Pipeline. One whose report is not accepted raises, so OCS fires the timeout again."""

import datetime
import json

from data import current, this_interview, utc_now
from ocs import (
    abort_with_message,
    get_session_state_key,
    get_temp_state_key,
    set_session_state_key,
    set_temp_state_key,
    settings,
)
from report import deliver, field_values, must_deliver, send, unfinished_reason
from session import close, is_open, route_in, tag_session


def resend_node(input):
    if get_session_state_key("unsent_completion"):
        tag_session()
    error = must_deliver() and deliver()
    if error:
        raise Exception("The completion report was not taken: " + error)
    return ""


# Stops the Pipeline unless an interview is open and unfinished.
def guard_node(input):
    if get_session_state_key("botwright_verify"):
        abort_with_message("This session is a test, so nothing is reported.")
    # On an adopted bot, a Session with no state may be one that the earlier flow has already reported.
    if not settings["adopted"]:
        open_after_failure()
    if not is_open():
        abort_with_message("No interview is open in this session.")
    if get_session_state_key("unsent_completion"):
        abort_with_message("This interview was finished, so it does not expire.")
    if get_session_state_key("unconfirmed_completion"):
        abort_with_message("The model may have reported a completion, so this interview does not expire.")
    if current("completed_interview") == this_interview():
        abort_with_message("This interview was finished in an earlier session, so it does not expire.")
    if settings["expiry_via"] == "action":
        set_temp_state_key("expiry_values", json.dumps(field_values(settings["expiry"]), ensure_ascii=False))
    return "Send the report now."


# OCS keeps nothing of a turn that failed, so this records what the state node would have. It asks for a sign of that
# failure, as a route that a person added has no state either.
def open_after_failure():
    failed = str(get_temp_state_key("user_input")).startswith(("human:", "ai: " + settings["stock_apology"]))
    # HQ's session_data, if it sent any, is surer than participant data.
    in_data = "" if settings["route_source"] == "session_state" else current(settings["route_key"])
    route = str(route_in(get_session_state_key) or in_data)
    if not route or not failed or get_session_state_key("interview_route"):
        return
    data = {}
    for key in settings["remembered_keys"]:
        data[key] = str((key in settings["id_keys"] and get_session_state_key(key)) or current(key))
    data["interview_id"] = data["interview_id"] or route
    wrote = utc_now() - datetime.timedelta(seconds=settings["expiry_seconds"])
    set_session_state_key("interview_route", route)
    set_session_state_key("interview_status", "in_progress")
    set_session_state_key("report_data", data)
    set_session_state_key("last_interaction_date", wrote.date().isoformat())


def report_node(input):
    error = send(settings["expiry"])
    if error:
        raise Exception("The expiry report was not taken: " + error)
    return ""


def close_node(input):
    if settings["report_failed"] in input:
        raise Exception("The expiry report was not taken.")
    tag_session()
    set_session_state_key("payment_eligibility", "not_eligible")
    if get_session_state_key("unsent_expiry"):
        set_session_state_key("unsent_expiry", None)
    close(unfinished_reason(), "code" if settings["expiry_via"] == "code" else "model")
    return "The interview expired."
