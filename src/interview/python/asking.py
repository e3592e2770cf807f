"""Putting a question into words."""

import re

from expression import as_text
from ocs import settings
from participant import in_language
from readers import marks_of

PLACEHOLDER = re.compile(r"\$\{([^{}\s]+)\}")
SHOWN_CHARACTERS = 200


def sentence(name, language):
    return settings["sentences"][language][name]


def choices_of(question, language):
    if question["type"] == "yes_no":
        return [{"name": name, "label": settings["words"][language][name][0]} for name in ["yes", "no"]]
    return question.get("choices", [])


# One pass, so that an answer which looks like a placeholder stays as it was typed.
def filled_in(wording, form, answers, language):
    def shown(placeholder):
        value = answers.get(placeholder[1])
        question = [each for each in form["questions"] if each["name"] == placeholder[1]][0]
        chosen = (value or []) if question["type"] == "select_multiple" else [value]
        labels = [
            in_language(each["label"], language) for each in choices_of(question, language) if each["name"] in chosen
        ]
        text = ", ".join(labels) or as_text(value)
        return text if len(text) <= SHOWN_CHARACTERS else text[:SHOWN_CHARACTERS] + "…"

    return PLACEHOLDER.sub(shown, in_language(wording, language)).strip()


def question_text(question, form, answers, language):
    labels = [in_language(choice["label"], language) for choice in choices_of(question, language)]
    helps = [settings["sentences"][language].get(question["type"] + "_help")]
    if question["type"] != "note" and not question["required"]:
        helps.append(sentence("skip_help", language))
    lines = [filled_in(question[field], form, answers, language) for field in ["label", "hint"] if field in question]
    lines.extend([mark + ". " + label for mark, label in zip(marks_of(labels), labels, strict=True)])
    return "\n".join([line for line in lines + [" ".join([each for each in helps if each])] if line])
