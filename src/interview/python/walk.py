"""Finds replies that take a rehearsal through a form. Botwright runs this itself, and it is never part of a bot."""

import datetime
import json

from conduct import SHORT_ANSWER_CHARACTERS
from data import utc_now
from expression import as_number, as_text, as_truth, days_since_1970, evaluate, holds
from ocs import settings
from participant import in_language
from progress import is_valid
from readers import marks_of, read_answer
from words import is_one_of

# How often an earlier answer is changed, in all and for one question, so that a later constraint can be met.
MOST_WALKS = 40
MOST_CHANGES = 10


# `input` is the language.
def walk_node(input):
    questions = settings["form"]["questions"]
    for question in questions:
        question["needs"] = {field: names_used(question.get(field)) for field in ["relevant", "constraint"]}
    changes, tried = [{}, []]
    best = walk_once(questions, input, changes)
    while len(tried) < MOST_WALKS:
        others = [changes | {name: rank} for rank in range(1, MOST_CHANGES) for name in best["blamed"]]
        untried = [each for each in others if each not in tried]
        if not untried:
            break
        tried.append(untried[0])
        other = walk_once(questions, input, untried[0])
        if walk_worth(other) > walk_worth(best):
            best, changes = [other, untried[0]]
    return json.dumps(best)


def walk_worth(walk):
    return [walk["stopped_at"] is None, len(walk["replies"]) - len(walk["unanswered"])]


def names_used(tree):
    if tree is None or isinstance(tree, (str, int, float)):
        return set()
    return {tree[-1]} if tree[0] in ["ref", "."] else {name for part in tree[1:] for name in names_used(part)}


# Gives each question its best answer, or for those in `changes`, the one so many places behind that.
def walk_once(questions, language, changes):
    walk = {"replies": [], "not_relevant": [], "unanswered": [], "stopped_at": None, "blamed": []}
    answers = {}
    for index, question in enumerate(questions):
        name = question["name"]
        answers[name] = None
        if question["type"] == "note":
            continue
        if not holds(question, "relevant", answers):
            walk["not_relevant"].append(name)
            continue
        found = ranked_reply(question, questions[index + 1 :], answers, language, changes.get(name, 0))
        if not found:
            walk["unanswered"].append(name)
            walk["blamed"].extend(sorted(question["needs"]["constraint"] - {".", name}))
        if not found and question["required"]:
            return walk | {"stopped_at": name}
        answers[name], reply = found or [None, settings["words"][language]["skip"][0]]
        walk["replies"].append([name, reply])
    return walk


# The valid answer of this rank, with the reply that gives it. The best is the one that closes the fewest questions.
def ranked_reply(question, later, answers, language, rank):
    name = question["name"]
    trees = [each[field] for each in later for field, names in each["needs"].items() if name in names]
    known = set(answers) - {name}
    named = [value for tree in [question.get("constraint", "")] + trees for value in named_values(tree, answers, known)]
    likely, unlikely = candidate_values(question, list_once(named))
    valid = [value for value in list_once(likely) if is_valid(question, value, answers)]
    valid = valid or [value for value in unlikely if is_valid(question, value, answers)][:MOST_CHANGES]
    if trees:
        valid = valid + [None] if valid and not question["required"] else valid
        valid = sorted(valid, key=lambda value: closed_count(later, answers | {name: value}, name))
    found = []
    for value in valid:
        found.extend([[value, reply] for reply in readable_replies(question, value, language)[:1]])
        if len(found) > rank:
            break
    return found[-1] if found else None


def list_once(values):
    return [value for value in {json.dumps(value): value for value in values}.values()]


# The values with which an expression compares an answer, as far as the `known` answers tell them.
def named_values(tree, answers, known):
    if names_used(tree) <= known:
        value = evaluate(tree, answers)
        return [] if isinstance(value, bool) or value == "" else [value]
    if tree[0] == "regex":
        return settings["examples"][tree[2]] + named_values(tree[1], answers, known)
    return [] if tree[0] in ["ref", "."] else [each for part in tree[1:] for each in named_values(part, answers, known)]


# How many later questions are no longer relevant, whatever is answered from here on.
def closed_count(later, answers, name):
    changed = {name}
    for question in later:
        if question["needs"]["relevant"] & changed and known_truth(question["relevant"], answers) is False:
            answers[question["name"]] = None
            changed.add(question["name"])
    return len(changed)


# None while it rests on an answer that is still to come.
def known_truth(tree, answers):
    if all(name in answers for name in names_used(tree)):
        return as_truth(evaluate(tree, answers))
    if tree[0] not in ["and", "or", "not"]:
        return None
    parts = [known_truth(part, answers) for part in tree[1:]]
    if tree[0] == "not":
        return None if parts[0] is None else not parts[0]
    deciding = tree[0] == "or"
    return deciding if deciding in parts else None if None in parts else not deciding


# Those to choose among, and many more to try if none of those is valid.
def candidate_values(question, named):
    kind = question["type"]
    numbers = sorted({number for number in [as_number(value) for value in named] if abs(number) < 1e15})
    beside = [int(number) + step for number in numbers for step in [0, 1, -1]]
    if kind == "integer":
        return [[5] + beside + [1, 0, 10, 100, 1000], range(-200, 700)]
    if kind == "decimal":
        between = [round((a + b) / 2, 6) for a, b in zip(numbers, numbers[1:], strict=False)]
        return [[2.5] + numbers + between + beside + [1, 0, 10, 100, 1000], [each / 4 for each in range(-200, 700)]]
    if kind == "date":
        today = days_since_1970(utc_now().date())
        near = [today + sign * days for days in [1, 0] + beside + [30, 365] for sign in [-1, 1] if abs(days) < 15000]
        return [dates_of_days(near + beside), dates_of_days(range(today - 400, today + 400))]
    if kind == "text":
        texts = ["This is a test."] + [as_text(value) for value in named]
        sizes = [size for size in beside if 0 < size <= settings["answer_characters"]]
        return [
            texts + ["a" * size for size in sizes] + [str(number) for number in beside],
            [(text + text[-1:] * size)[:size] for text in texts for size in sizes],
        ]
    names = ["yes", "no"] if kind == "yes_no" else [choice["name"] for choice in question["choices"]]
    if kind != "select_multiple":
        return [names, []]
    mentioned = [name for name in names if name in named]
    sets = [names[:1]] + [[name] for name in mentioned] + [mentioned, [each for each in names if each not in mentioned]]
    sets = sets + [[each for each in mentioned if each != name] for name in mentioned] + [names]
    runs = [names[start : start + size] for size in range(1, len(names)) for start in range(len(names) - size + 1)]
    return [[each for each in sets + [names[:size] for size in beside if size > 0] if each], runs]


def dates_of_days(days):
    first = datetime.date(1970, 1, 1)
    return [(first + datetime.timedelta(days=each)).isoformat() for each in days if -300000 < each < 2000000]


# The ways to write a value that the bot reads as just that value, and not as one of its own words.
def readable_replies(question, value, language):
    words = settings["words"][language]
    if value is None:
        return words["skip"]
    ways = words[value] if question["type"] == "yes_no" else [as_text(value)]
    if "choices" in question:
        chosen = value if question["type"] == "select_multiple" else [value]
        names = [choice["name"] for choice in question["choices"]]
        labels = [in_language(choice["label"], language) for choice in question["choices"]]
        ways = [", ".join([shown[names.index(name)] for name in chosen]) for shown in [marks_of(labels), labels]]
    longest = settings["answer_characters"] if question["type"] == "text" else SHORT_ANSWER_CHARACTERS
    return [
        way
        for way in ways
        if 0 < len(way) <= longest
        and not is_one_of(way, settings["stop_words"] + words["skip"] + words["back"])
        and read_answer(question, way.strip(), language, words)[0] == value
    ]
