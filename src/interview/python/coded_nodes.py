"""The Code Nodes of a bot that has an interview conducted by code."""

import json
import re

from asking import sentence
from conduct import has_completed, take_turn, turn_of
from data import recorded, this_interview, timestamp
from ocs import (
    abort_with_message,
    end_session,
    get_session_state_key,
    get_temp_state_key,
    set_session_state_key,
    set_temp_state_key,
    settings,
)
from expiry_nodes import guard_node, resend_node
from main_nodes import state_node
from participant import (
    heed,
    in_language,
    is_withdrawn,
    kept_by_person,
    notice,
    remember_completed,
    session_language,
)
from report import after_failure, deliver, must_deliver, send
from session import clear_route, close, is_open, is_recorded, open_interview, record_turn, routed_to, tag_session
from words import words_of

# The first question in what the model wrote, with any sentence that leads up to it on its line.
FOLLOW_UP = re.compile(r"[^\n?؟？፧]{3,300}[?؟？፧]")


# As text, because OCS copies and traces all of temporary state at every node.
def form_node(input):
    set_temp_state_key("form", json.dumps(settings["form"]))
    return input


# Decides the turn, and leaves it in temporary state for the state node to carry out.
def conduct_node(input):
    route = routed_to()
    text = input.strip()
    if is_over(route):
        turn = {"idle": True}
    elif not is_recorded(route) and has_completed(route):
        turn = {"idle": True, "reply": sentence("already_completed", session_language()), "route": route}
    else:
        enter(route)
        turn = withdrawal(heed(text)) or take_turn(json.loads(get_temp_state_key("form")), text)
    set_temp_state_key("form", "")
    set_temp_state_key("turn", json.dumps(turn))
    if "probe" not in turn:
        return input
    set_temp_state_key("probe", "yes")
    set_temp_state_key("follow_up_brief", turn["probe"]["brief"].strip())
    return "\n".join(
        ["Question: " + each["question"] + "\nAnswer: " + (each["answer"] or "") for each in turn["probe"]["exchange"]]
    )


def is_over(route):
    return bool(get_session_state_key("unsent_completion") or get_session_state_key("unsent_expiry")) or (
        is_recorded(route) and not is_open()
    )


def enter(route):
    if not is_recorded(route):
        open_interview(route)
    record_turn(route)


# An interview that HQ starts for someone who has withdrawn stays open, so that START can begin it.
def withdrawal(command):
    progress = get_session_state_key("progress")
    if not is_withdrawn():
        return None
    left_open = progress and (progress["asking"] or {}).get("name")
    return turn_of(
        progress and progress | {"asking": None, "complete": False} | ({"stopped_at": left_open} if left_open else {}),
        [notice("withdrew")],
        "withdrew" if command == "stop" else None,
    )


def coded_state_node(input):
    turn = json.loads(get_temp_state_key("turn"))
    if "route" in turn:
        clear_route(turn["route"])
    if "idle" in turn:
        return idle_reply(turn.get("reply"))
    question = "probe" in turn and usable_follow_up(input, turn["probe"]["exchange"])
    if question:
        progress = turn["probe"]["progress"]
        name = progress["asking"]["name"]
        progress["follow_ups"][name] = progress["follow_ups"].get(name, []) + [{"question": question, "answer": None}]
        progress["asking"]["text"] = question
        turn = turn_of(progress, [question])
    return carry_out(turn)


# Whatever else the model wrote is dropped. So it can neither end the interview nor speak for the bot.
def usable_follow_up(written, exchange):
    found = FOLLOW_UP.match(re.sub(r"^[^\w¿]*((follow.up )?question\W*:)?[\s\"“*]*", "", written, flags=re.IGNORECASE))
    if not found or re.search(r"\[\[|://|www\.|\bNONE\b", found[0]):
        return None
    return None if any(words_of(found[0]) == words_of(each["question"]) for each in exchange) else found[0]


def carry_out(turn):
    tag_session()
    progress = turn["progress"]
    if progress:
        if progress["asking"] and "at" not in progress["asking"]:
            progress["asking"]["at"] = timestamp()
            set_session_state_key("active_at", progress["asking"]["at"])
        set_session_state_key("progress", progress)
    if not turn["end"]:
        return turn["reply"]
    end_interview(turn["end"], turn["reply"])
    return send_ending() or turn["reply"]


def end_interview(reason, reply):
    is_completed = reason == "completed"
    set_session_state_key("end_reason", reason)
    set_session_state_key("finished_at", timestamp())
    set_session_state_key("payment_eligibility", "eligible" if is_completed else "not_eligible")
    if is_completed:
        remember_completed(this_interview())
    if not (settings["completion"] if is_completed else settings["expires"]):
        close(reason, "nobody")
    elif is_completed:
        set_session_state_key("unsent_completion", {"validation": "valid", "reply": reply})
    else:
        set_session_state_key("unsent_expiry", {"reply": reply})


# Sends the report of an interview that has ended, if HQ has not accepted it. Gives the goodbye, if so.
def send_ending():
    unsent = get_session_state_key("unsent_expiry")
    if must_deliver():
        reply, error = [get_session_state_key("unsent_completion")["reply"], deliver()]
        # Without a timeout, only another message from the participant sends the report again.
        return reply + "\n\n" + notice("unsent") if error and not settings["expires"] else reply
    if not unsent:
        return None
    error = settings["expiry"] and send(settings["expiry"])
    set_session_state_key("unsent_expiry", after_failure(unsent, error) if error else None)
    if not error:
        close(get_session_state_key("end_reason"), "code" if settings["expiry"] else "nobody")
    return unsent["reply"]


# For a message that no question awaits. A stop word and START still count.
def idle_reply(reply=None):
    tag_session()
    command = heed(str(get_temp_state_key("user_input")))
    is_ending = get_session_state_key("unsent_completion") or get_session_state_key("unsent_expiry")
    if command == "stop" and is_open() and not is_ending:
        return carry_out(withdrawal(command))
    goodbye = send_ending()
    # An interview that was taken away halfway stays open, so that its expiry is still reported.
    if not goodbye and not (settings["expires"] and is_open()):
        end_session()
    if command == "start" or is_withdrawn():
        return notice("restarted" if command == "start" else "withdrew")
    return goodbye or reply or in_language(settings["fallback_message"], session_language())


def coded_fallback_node(input):
    return idle_reply()


# In a bot that has both kinds. A model's interview heeds stop words too, though the model has read the message.
def mixed_state_node(input):
    if get_temp_state_key("turn"):
        return coded_state_node(input)
    route = routed_to()
    if is_over(route):
        return idle_reply()
    command = heed(str(get_temp_state_key("user_input")))
    if not is_withdrawn():
        return state_node(input)
    enter(route)
    return carry_out(withdrawal(command))


# Someone who falls silent when only optional questions and follow-ups are left has completed the interview.
def coded_resend_node(input):
    if (
        is_open()
        and (get_session_state_key("progress") or {}).get("complete")
        and not get_session_state_key("end_reason")
    ):
        end_interview("completed", notice("completed"))
    return resend_node(input)


def coded_guard_node(input):
    asking = (get_session_state_key("progress") or {}).get("asking") or {}
    # `reconcile` reads the whole chat, and expires the interview if the bot did not fail after all.
    if asking.get("probe") and may_have_failed(asking):
        abort_with_message("The model may have failed on the participant's last answer, so this does not expire.")
    # Of two turns that overlap, the slower can write an open state over a completed one.
    if is_open() and this_interview() in kept_by_person("completed_interviews").get(recorded("participant_id"), []):
        abort_with_message("This participant has completed this interview, so it does not expire.")
    return guard_node(input)


# The timeout sees only the chat's last message. `reconcile` sends its reminder only where no turn has failed.
def may_have_failed(asking):
    last = str(get_temp_state_key("user_input")).strip()
    if get_session_state_key("asked_again") == asking["at"] or not last.startswith("ai:"):
        return True
    return not (last.endswith(asking["text"]) or last == "ai: " + str(get_session_state_key("last_reply")))
