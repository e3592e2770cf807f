"""What participant data remembers from one interview to the next, in a bot that has one conducted by code."""

from data import current, recorded, timestamp
from ocs import get_participant_data, get_session_state_key, set_participant_data_key, settings
from words import is_one_of, messages_in


def in_language(wording, language):
    return wording if isinstance(wording, str) else wording[language]


# The language that participant data names, or that the participant chose before. None if the bot must ask.
def known_language():
    offered = settings["languages"]
    for given in [
        current("language"),
        current("language").replace("_", "-").split("-")[0],
        current("interview_language"),
    ]:
        for language in offered:
            if is_one_of(given, language.values()):
                return language["name"]
    return offered[0]["name"] if len(offered) == 1 else None


def session_language():
    language = (get_session_state_key("progress") or {}).get("language")
    return language if language in settings["notices"] else known_language() or settings["languages"][0]["name"]


def notice(name):
    return settings["notices"][session_language()][name]


def is_withdrawn():
    return bool(current("interview_withdrawn_at"))


# Keeps participant data in step with a stop word or START. Gives which of the two the message was, if either.
def heed(text):
    if any(is_one_of(each, settings["stop_words"]) for each in messages_in(text)):
        if not is_withdrawn():
            set_participant_data_key("interview_withdrawn_at", timestamp())
        return "stop"
    if is_withdrawn() and any(is_one_of(each, settings["start_words"]) for each in messages_in(text)):
        set_participant_data_key("interview_withdrawn_at", "")
        return "start"
    return None


# By participant_id, as two people may share a phone.
def kept_by_person(key):
    kept = get_participant_data().get(key)
    return kept if isinstance(kept, dict) else {}


def remember_completed(name):
    kept = kept_by_person("completed_interviews")
    person = recorded("participant_id")
    set_participant_data_key("completed_interviews", kept | {person: sorted(set(kept.get(person, []) + [name]))})
