"""One turn of an interview that code conducts. It decides what is filed and what is said, and sends nothing."""

import datetime
import json

from asking import filled_in, question_text, sentence
from data import current, recorded, timestamp, utc_now
from ocs import get_session_state_key, set_participant_data_key, settings
from participant import in_language, kept_by_person, known_language, notice
from progress import carry_over, file_answer, is_valid, last_answered, take_back, take_stock
from readers import read_answer
from words import is_one_of, messages_in

# Of an answer that is not text. No one needs more to give a number, a date or choices.
SHORT_ANSWER_CHARACTERS = 2000


def progress_in(form):
    blank = {"version": form["version"], "passed": {}, "answers": {}, "follow_ups": {}, "asking": None}
    progress = blank | json.loads(json.dumps(get_session_state_key("progress") or {}))
    if progress["version"] != form["version"]:
        carry_over(form, progress)
    if progress.get("language") not in settings["sentences"]:
        progress["language"] = known_language()
    return progress


def language_of(progress):
    return progress["language"] or settings["languages"][0]["name"]


# A yes holds until the words to which it was given change.
def consent_given():
    given = kept_by_person("interview_consents").get(recorded("participant_id")) or {}
    language = given.get("language")
    return (
        given
        if language in settings["sentences"] and given["wording"] == in_language(settings["consent"], language)
        else None
    )


# The language and consent are asked like any other question. Gives the one that must come before all others, if any.
def preliminary(progress):
    if not progress["language"]:
        labels = [sentence("choose_language", each["name"]) for each in settings["languages"]]
        label = "\n".join([each for index, each in enumerate(labels) if each not in labels[:index]])
        question = {"step": "language", "type": "select_one", "label": label, "choices": settings["languages"]}
        return question | {"required": True, "wording": " ".join([each["name"] for each in settings["languages"]])}
    given = settings["consent"] and consent_given()
    if given:
        progress["consented_at"] = given["at"]
    elif settings["consent"]:
        label = in_language(settings["consent"], progress["language"])
        return {"step": "consent", "type": "yes_no", "required": True, "label": label, "wording": label}
    return None


def turn_of(progress, said, end=None):
    return {"progress": progress, "reply": "\n\n".join([each for each in said if each]), "end": end}


def ask(progress, said, asking):
    # Asked again, it keeps its time. OCS then has nothing to save over a turn that ran beside this one.
    before = progress["asking"] or {}
    is_same = all(before.get(key) == value for key, value in asking.items())
    progress["asking"] = before if is_same else asking
    return turn_of(progress, said + [asking["text"]])


# Says `said` and any notes, and then asks the next question, or completes the interview.
def go_on(form, progress, said):
    language = language_of(progress)
    behind, ahead, answers = take_stock(form, progress)
    first = preliminary(progress)
    if first:
        text = question_text(first, form, {}, language)
        return ask(progress, said, {"step": first["step"], "wording": first["wording"], "text": text})
    if not behind and (progress["asking"] or {}).get("step") != "question":
        said = said + [sentence("intro", language)]
    for question in ahead:
        text = question_text(question, form, answers, language)
        if question["type"] != "note":
            asking = {"step": "question", "name": question["name"], "wording": question["wording"], "text": text}
            return ask(progress, said, asking | ({"probe": True} if question.get("probe") else {}))
        progress["passed"][question["name"]] = question["key"]
        said = said + [text]
    return turn_of(progress | {"asking": None, "complete": True}, said + [notice("completed")], "completed")


# Another of OCS's machines may have asked, by a clock that is ahead.
def seconds_since_asked(progress):
    return max(0, (utc_now() - datetime.datetime.fromisoformat(progress["asking"]["at"])).total_seconds())


def is_command(text, name, language):
    return is_one_of(messages_in(text)[0], settings["words"][language][name])


def take_turn(form, text):
    progress = progress_in(form)
    asking = progress["asking"]
    # The first message only begins the interview.
    if not asking:
        return go_on(form, progress, [])
    language = language_of(progress)
    behind, ahead, answers = take_stock(form, progress)
    if is_command(text, "back", language):
        return go_back(form, progress, behind)
    # What is open now may not be what was sent, if the questions have been edited since.
    if asking["step"] == "follow_up":
        question = last_answered(progress, behind)
        question = question if question and progress["follow_ups"].get(question["name"]) else None
    else:
        question = preliminary(progress) or ([each for each in ahead if each["type"] != "note"] + [None])[0]
    if not question or question["wording"] != asking["wording"]:
        progress.pop("just_answered", None)
        return go_on(form, progress, [sentence("changed", language)] if ahead else [])
    if not text or len(text) > (
        settings["answer_characters"] if question["type"] == "text" else SHORT_ANSWER_CHARACTERS
    ):
        return ask_again(progress, sentence("too_long" if text else "empty", language))
    if seconds_since_asked(progress) < settings["reading_seconds"] and not get_session_state_key("botwright_verify"):
        return add_to_last(form, progress, text)
    if asking["step"] == "follow_up":
        is_skipped = is_command(text, "skip", language)
        progress["follow_ups"][question["name"]][-1]["answer"] = None if is_skipped else text
        return go_on(form, progress, []) if is_skipped else follow_up(form, progress, question)
    return take_answer(form, progress, question, text, answers)


def ask_again(progress, reason):
    return turn_of(progress, [reason, progress["asking"]["text"]])


def take_answer(form, progress, question, text, answers):
    language = language_of(progress)
    if is_command(text, "skip", language):
        value, why_not = [None, "required" if question["required"] else None]
    else:
        value, why_not = read_answer(question, text, language, settings["words"][language])
    if why_not:
        return ask_again(progress, sentence(why_not, language))
    if "step" in question:
        return take_preliminary(form, progress, question, value)
    if not is_valid(question, value, answers):
        return ask_again(
            progress,
            filled_in(question.get("constraint_message") or sentence("invalid", language), form, answers, language),
        )
    file_answer(progress, question, value)
    return go_on(form, progress, []) if value is None else follow_up(form, progress, question)


def take_preliminary(form, progress, question, value):
    if question["step"] == "language":
        progress["language"] = value
        set_participant_data_key("interview_language", value)
    elif value == "no":
        return turn_of(
            progress | {"asking": None, "complete": False}, [sentence("declined", progress["language"])], "declined"
        )
    else:
        given = {"at": timestamp(), "language": progress["language"], "wording": question["label"]}
        set_participant_data_key(
            "interview_consents", kept_by_person("interview_consents") | {recorded("participant_id"): given}
        )
    return go_on(form, progress, [])


# Until consent or a question has been answered, the last answer is the choice of language.
def go_back(form, progress, behind):
    language = language_of(progress)
    last = last_answered(progress, behind)
    said = [sentence("taken_back", language)]
    if not last and "consented_at" not in progress and current("interview_language"):
        set_participant_data_key("interview_language", "")
        if not known_language():
            take_back(progress, behind)
            return go_on(form, progress | {"language": None}, said)
    if not last:
        return ask_again(progress, sentence("nothing_to_take_back", language))
    follow_ups = progress["follow_ups"].get(last["name"], [])
    if progress["asking"]["step"] == "follow_up":
        follow_ups = follow_ups[:-1]
    if not follow_ups or preliminary(progress):
        take_back(progress, behind[behind.index(last) :])
        return go_on(form, progress, said)
    progress["follow_ups"][last["name"]] = follow_ups[:-1] + [{"question": follow_ups[-1]["question"], "answer": None}]
    return ask(progress, said, follow_up_asking(last) | {"text": follow_ups[-1]["question"]})


# Nobody reads a question and answers it so fast: this is the rest of the message before, or the same one again.
def add_to_last(form, progress, text):
    language = language_of(progress)
    behind, ahead, answers = take_stock(form, progress)
    last = last_answered(progress, behind)
    if not last or last["key"] != progress.get("just_answered") or last["type"] != "text" or not answers[last["name"]]:
        return ask_again(progress, sentence("too_soon", language))
    answered = [each for each in progress["follow_ups"].get(last["name"], []) if each["answer"]]
    holder, key = [answered[-1], "answer"] if answered else [progress["answers"], last["name"]]
    longer = holder[key] + "\n" + text
    if (
        holder[key] == text
        or len(longer) > settings["answer_characters"]
        or not (answered or is_valid(last, longer, answers))
    ):
        return ask_again(progress, sentence("too_soon", language))
    holder[key] = longer
    said = sentence("added", language)
    return ask_again(progress, said) if progress["asking"]["step"] == "follow_up" else go_on(form, progress, [said])


def follow_up_asking(question):
    return {"step": "follow_up", "name": question["name"], "wording": question["wording"], "probe": True}


# The turn as it goes without the model. If a follow-up may be asked, it also has the progress to keep if one is.
def follow_up(form, progress, question):
    asked = progress["follow_ups"].get(question["name"], [])
    if len(asked) >= question.get("probe", 0) or seconds_since_asked(progress) > settings["follow_up_seconds"]:
        return go_on(form, progress, [])
    language = progress["language"]
    answers = take_stock(form, progress)[2]
    waiting = json.loads(json.dumps(progress)) | {"asking": follow_up_asking(question)}
    first = {"question": filled_in(question["label"], form, answers, language), "answer": answers[question["name"]]}
    name = [each["in_english"] for each in settings["languages"] if each["name"] == language][0]
    probe = {"progress": waiting, "exchange": [first] + asked, "brief": "Write in " + name + ".\n\n" + form["guidance"]}
    return go_on(form, progress, []) | {"probe": probe}


def has_completed(route):
    name = (current("cohort_id") + " " + route).upper()
    return name in kept_by_person("completed_interviews").get(current("participant_id"), [])
