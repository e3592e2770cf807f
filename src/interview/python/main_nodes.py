"""The Code Nodes of the main Pipeline, which OCS runs for each message."""

import json
import re

from data import this_interview
from ocs import (
    end_session,
    get_session_state_key,
    get_temp_state_key,
    set_participant_data_key,
    set_session_state_key,
    settings,
)
from report import completion_via, deliver_and_reply, field_values, must_deliver
from session import close, is_open, is_recorded, open_interview, record_turn, routed_to, tag_session

COMPLETION_TOKEN = re.compile(r"[*`]*\[\[\s*INTERVIEW_COMPLETE\s*(:[^\[\]]*)?\]\][*`]*", re.IGNORECASE)


def fallback_node(input):
    tag_session()
    # The route key can change while a completion is unsent, and ending the Session would lose that report.
    if must_deliver():
        return deliver_and_reply()
    # An interview that was taken away halfway stays open, so that its expiry is still reported.
    if not settings["expires"] or get_session_state_key("interview_status") != "in_progress":
        end_session()
    return settings["fallback_message"]


# Follows the model: it keeps session state, and closes a finished interview.
def state_node(input):
    tag_session()
    if must_deliver():
        return deliver_and_reply()
    verdicts = COMPLETION_TOKEN.findall(input)
    reply = (COMPLETION_TOKEN.sub("", input).strip() or "Thank you.") if verdicts else input
    # A model can be made to repeat what the participant typed.
    finished = bool(verdicts) and "INTERVIEW_COMPLETE" not in str(get_temp_state_key("user_input")).upper()

    route = routed_to()
    if is_recorded(route) and not is_open():
        # Some channels can write to a Session that has ended. It must not report twice.
        end_session()
        return settings["fallback_message"]
    # The Session follows the router to another interview, but never completes one whose questions it has not asked.
    if not is_recorded(route) and not (is_open() and finished):
        finished = finished and not get_session_state_key("interview_route")
        open_interview(route)
    record_turn(route)
    if completion_via() == "action":
        record_for_model(input, reply)
    return finish("".join(verdicts).lower(), reply) if finished else reply


def record_for_model(said, reply):
    # For the interview's prompt. As JSON, a value cannot be mistaken for the text around it.
    values = field_values(settings["completion"])
    set_session_state_key("completion_values", json.dumps(values, ensure_ascii=False))
    # A model may call its tool and then say nothing. OCS does not show the call, so no expiry may follow.
    # In place of an empty reply, OCS gives the bot's message before it.
    silent = said.strip() in ["", get_session_state_key("last_reply")] or said.startswith(settings["stock_apology"])
    if silent or get_session_state_key("unconfirmed_completion"):
        set_session_state_key("unconfirmed_completion", silent)
    set_session_state_key("last_reply", reply.strip())
    if get_session_state_key("unsent_completion") and get_session_state_key("payment_eligibility") == "pending":
        # It was the completion of the interview that this Session has just left.
        set_session_state_key("unsent_completion", None)


def finish(verdict, reply):
    validation = "invalid" if "invalid" in verdict else "valid"
    set_session_state_key("payment_eligibility", "eligible" if validation == "valid" else "not_eligible")
    unsent = {"validation": validation, "reply": reply}
    via = completion_via()
    if via == "code":
        set_session_state_key("unsent_completion", unsent)
        reply = deliver_and_reply()
    elif via == "action" and "unsent" in verdict:
        set_session_state_key("unsent_completion", unsent | {"error": "the model's call failed"})
    else:
        set_session_state_key("unsent_completion", None)
        # The spec may gain a completion later, and `results` must not then say that HQ accepted this one.
        close("completed", "model" if via else "nobody")
    # Until HQ accepts the report the route key stays, so a /reset starts the interview again, and that must not expire.
    if get_session_state_key("unsent_completion"):
        set_participant_data_key("completed_interview", this_interview())
    return reply
