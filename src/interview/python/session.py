"""Opening and closing the interview that a Session holds."""

import random

from data import current, dig, recorded, timestamp, utc_now
from ocs import (
    add_session_tag,
    end_session,
    get_participant_data,
    get_session_state_key,
    get_temp_state_key,
    set_participant_data_key,
    set_session_state_key,
    settings,
)

ROUTE_PATH = settings["route_key"].split(".")


def route_in(read):
    return dig({ROUTE_PATH[0]: read(ROUTE_PATH[0])}, ROUTE_PATH)


# The interview to which the router has sent this message.
def routed_to():
    readers = {"session_state": get_session_state_key, "temp_state": get_temp_state_key}
    return str(route_in(readers.get(settings["route_source"]) or get_participant_data().get))


def is_recorded(route):
    return str(route).upper() == str(get_session_state_key("interview_route") or "").upper()


def is_open():
    return get_session_state_key("interview_status") == "in_progress" and bool(get_session_state_key("interview_route"))


def open_interview(route):
    set_session_state_key("interview_route", route)
    set_session_state_key("interview_status", "in_progress")
    set_session_state_key("payment_eligibility", "pending")
    # The answers to an interview that this Session has left must not pass for this one's, nor be lost.
    if get_session_state_key("progress"):
        left = {"report_data": get_session_state_key("report_data"), "progress": get_session_state_key("progress")}
        set_session_state_key("earlier_interviews", (get_session_state_key("earlier_interviews") or []) + [left])
    for key in ["progress", "end_reason", "finished_at"]:
        if get_session_state_key(key):
            set_session_state_key(key, None)
    set_session_state_key("report_data", {})


def record_turn(route):
    # The first value seen is the one reported: later ones may belong to the participant's next interview.
    data = get_session_state_key("report_data") or {}
    for key in settings["remembered_keys"]:
        data[key] = data.get(key) or current(key)
    data["interview_id"] = data["interview_id"] or route
    set_session_state_key("report_data", data)
    for key in ["interview_id", "cohort_id"]:
        if settings["route_source"] != "session_state" or key != ROUTE_PATH[0]:
            set_session_state_key(key, data[key])
    # OCS saves state only if it has changed. A turn that saved just the time could write over one that overlaps it.
    if get_session_state_key("last_interaction_date") != utc_now().date().isoformat():
        set_session_state_key("last_interaction_date", utc_now().date().isoformat())
        set_session_state_key("active_at", timestamp())
    participant_in_report_id()


# By this tag, Botwright finds the Sessions that have changed without reading the rest.
def tag_session():
    add_session_tag("botwright-chat-" + utc_now().date().isoformat())


# Participants who have no id must not share a report_id, so the Session gets a stand-in, and keeps it.
def participant_in_report_id():
    if not recorded("participant_id") and not get_session_state_key("participant_stand_in"):
        set_session_state_key("participant_stand_in", hex(random.getrandbits(64))[2:])
    return recorded("participant_id") or str(get_session_state_key("participant_stand_in"))


def clear_route(route):
    clear_route_in(get_participant_data().get, set_participant_data_key, route)
    if settings["route_source"] == "session_state":
        clear_route_in(get_session_state_key, set_session_state_key, route)


def clear_route_in(read, write, route):
    # OCS cannot delete a key, so it is emptied. One that names another interview by now is left alone.
    data = {ROUTE_PATH[0]: read(ROUTE_PATH[0])}
    value = dig(data, ROUTE_PATH)
    parent = dig(data, ROUTE_PATH[:-1])
    if value is not None and str(value).upper() == route.upper() and not isinstance(parent, str):
        parent[ROUTE_PATH[-1] if isinstance(parent, dict) else int(ROUTE_PATH[-1])] = ""
        write(ROUTE_PATH[0], data[ROUTE_PATH[0]])


# `reported_by` tells `results` whether HQ's answer is known.
def close(status, reported_by):
    set_session_state_key("interview_status", status)
    set_session_state_key("reported_by", reported_by)
    clear_route(get_session_state_key("interview_route"))
    end_session()
