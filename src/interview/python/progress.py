"""Where an interview stands in its form. `progress` is as state.ts describes it."""

from expression import holds


def is_valid(question, value, answers):
    if value is None:
        return not question["required"]
    chosen = value if question["type"] == "select_multiple" else [value]
    if "choices" in question and not all(name in [each["name"] for each in question["choices"]] for name in chosen):
        return False
    return holds(question, "constraint", answers | {".": value, question["name"]: value})


# After an edit of the questions, each answer follows its question. One that no longer fits is set aside, and not lost.
def carry_over(form, progress):
    names = {key: name for name, key in progress["passed"].items()}
    answers, follow_ups = [progress["answers"], progress["follow_ups"]]
    progress.update({"passed": {}, "answers": {}, "follow_ups": {}})
    for question in form["questions"]:
        old, name = [names.get(question["key"]), question["name"]]
        if old and is_valid(question, answers.get(old), progress["answers"]):
            progress["passed"][name] = question["key"]
            for kept, field in [[answers, "answers"], [follow_ups, "follow_ups"]]:
                if old in kept:
                    progress[field][name] = kept.pop(old)
    for name, value in answers.items():
        aside = {"name": name, "value": value, "version": progress["version"], "follow_ups": follow_ups.get(name, [])}
        progress["set_aside"] = progress.get("set_aside", []) + [aside]
    progress["version"] = form["version"]


# Gives the relevant questions that are behind and ahead, and the answers that count. One ahead counts as skipped.
def take_stock(form, progress):
    behind, ahead, answers, not_relevant = [[], [], {}, []]
    for question in form["questions"]:
        name = question["name"]
        if not holds(question, "relevant", answers):
            # Past an open question, that is not yet known.
            not_relevant.extend([] if any(each["type"] != "note" for each in ahead) else [name])
        elif name in progress["passed"]:
            behind.append(question)
            answers[name] = progress["answers"].get(name)
        else:
            ahead.append(question)
    progress["not_relevant"] = not_relevant
    has_answer = any(value is not None for value in answers.values())
    progress["complete"] = has_answer and not any(question["required"] for question in ahead)
    return [behind, ahead, answers]


# The last in the form, unless an edit has put the one that was answered last above others.
def last_answered(progress, behind):
    answered = [question for question in behind if question["type"] != "note"]
    return ([None] + answered + [each for each in answered if each["key"] == progress.get("just_answered")])[-1]


def file_answer(progress, question, value):
    progress["passed"][question["name"]] = question["key"]
    progress["answers"][question["name"]] = value
    progress["just_answered"] = question["key"]


# Forgets the first of these questions, and the notes among the rest, which may have shown its answer.
def take_back(progress, questions):
    for question in questions[:1] + [each for each in questions if each["type"] == "note"]:
        for field in ["passed", "answers", "follow_ups"]:
            progress[field].pop(question["name"], None)
