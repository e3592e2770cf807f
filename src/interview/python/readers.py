"""Reading an answer as people type it. Each reader gives [value, None], or [None, the sentence that says why not]."""

import datetime
import re

from participant import in_language
from words import has_one_of, is_one_of, plain, words_of

NUMBER = re.compile(r"(?:(?<!\w)[-−])?(?:\d+(?:[.,]\d+)*|(?<![\w.])\.\d+)")
CLAUSE_END = re.compile(r"[,;:.!\n،؛。।።]|\s[-–—]\s")


def without_filler(text, words):
    filler = [words_of(word) for word in words["filler"]]
    return [word for word in words_of(text).split() if word not in filler]


def read_number(text, is_whole, words):
    text = plain(text).replace("٫", ".").replace("٬", ",")
    found = NUMBER.findall(text)
    spelt = [words_of(word) for word in words["numbers"]]
    if not found:
        said = " ".join(without_filler(text, words))
        return [spelt.index(said), None] if said in spelt else [None, "not_number"]
    if len(found) > 1 or has_one_of(NUMBER.sub(" ", text), words["doubt"] + spelt + ["½", "¼", "¾"]):
        return [None, "unclear_number"]
    digits = found[0].replace("−", "-")
    # 1,200 is twelve hundred to some, and a little over one to others. So is 1.200, where a fraction makes no sense.
    if re.fullmatch(r"-?[1-9]\d{0,2}" + (r"\.\d{3}" if is_whole else r",\d{3}"), digits):
        return [None, "unclear_number"]
    is_grouped = re.fullmatch(r"-?[1-9]\d{0,2}(,\d{2,3})*,\d{3}(\.\d+)?", digits)
    digits = digits.replace(",", "" if is_grouped else ".")
    # Past 15 digits, JSON would not keep it as it was typed.
    if digits.count(".") > 1 or len(digits.strip("-0").replace(".", "")) > 15 or len(digits) > 16:
        return [None, "unclear_number"]
    number = float(digits)
    if number.is_integer():
        return [int(number), None]
    return [None, "not_whole"] if is_whole else [number, None]


def read_date(text, words):
    numbers = re.findall(r"\d+", plain(text))
    said = [word for word in words_of(re.sub(r"\d+", " ", text)).split() if len(word) >= 3]
    months = [words_of(month) for month in words["months"]]
    named = {index % 12 + 1 for index, month in enumerate(months) for word in said if month.startswith(word)}
    years = [number for number in numbers if len(number) == 4]
    rest = [int(number) for number in numbers if len(number) <= 2]
    if len(years) != 1 or len(rest) != len(numbers) - 1 or len(rest) != (1 if named else 2):
        return [None, "not_date"]
    readings = [[month, rest[0]] for month in named] or ([rest] if numbers[0] == years[0] else [rest, rest[::-1]])
    dates = set()
    for month, day in readings:
        try:
            dates.add(datetime.date(int(years[0]), month, day).isoformat())
        except ValueError:
            continue
    if len(dates) == 1 and not has_one_of(text, words["doubt"]):
        return [dates.pop(), None]
    return [None, "unclear_date" if len(dates) > 1 else "not_date"]


# The first clause decides, so that "no problem" is not a no, nor "yes, but not that" a yes. "No. 1" may be number 1.
def read_yes_no(text, words):
    first = CLAUSE_END.split(text.strip(" .,!\n"))[0]
    for value, mark, other in [["yes", "1", words["no"] + words["doubt"]], ["no", "2", words["yes"] + ["1"]]]:
        # Any reply may begin with "ok,", so more may follow only the yes that the bot shows.
        clause = first if value == "no" or has_one_of(first, words["yes"][:1]) else text
        phrases = sorted([re.escape(words_of(word)) for word in words[value]], key=len, reverse=True)
        rest, count = re.subn(r"(?<!\S)(" + "|".join(phrases) + r")(?!\S)", "", words_of(clause))
        is_said = count and not without_filler(rest, words) and not has_one_of(text, other)
        if is_said or is_one_of(text, [mark] + [mark + " " + word for word in words[value]]):
            return [value, None]
    return [None, "not_yes_no"]


# What stands in front of each choice. Letters, if a label such as "1 day" or "1-5" takes in another's number.
def marks_of(labels):
    numbers = [str(index + 1) for index, label in enumerate(labels)]
    for number, label in zip(numbers, labels, strict=True):
        read = words_of(label)
        span = [int(each) for each in re.findall(r"\d+", read)] if read[:1].isdecimal() else [0]
        if any(span[0] <= int(other) <= max(span[:2]) for other in numbers if other != number):
            return [chr(65 + index % 26) * (index // 26 + 1) for index, label in enumerate(labels)]
    return numbers


def read_choices(text, choices, language, words):
    labels = [in_language(choice["label"], language) for choice in choices]
    names = [choice["name"] for choice in choices]
    # A participant sees labels and marks, so those come before names. A name that is a number could pass for a mark.
    meanings = {}
    for ways in [
        ["" if name.isdecimal() and int(name) <= len(names) else name for name in names],
        marks_of(labels),
        labels,
    ]:
        read = [words_of(way) for way in ways]
        meanings.update(
            {each: [name for name, other in zip(names, read, strict=True) if other == each] for each in read}
        )
    said = words_of(text).split()
    phrases = []
    while said:
        size = max([0] + [len(each.split()) for each in meanings if said[: len(each.split())] == each.split()])
        if not size and without_filler(said[0], words):
            return [None, "not_choice"]
        if size:
            phrases.append(" ".join(said[:size]))
        said = said[size or 1 :]
    picked = {name for phrase in phrases for name in meanings[phrase]}
    # In "a bus", "a" may be only a word, though it is also the name or the mark of a choice.
    has_filler = any(len(phrase) == 1 and not without_filler(phrase, words) for phrase in phrases)
    may_be_word = has_filler and len(picked) > 1 and any(len(phrase) > 1 for phrase in phrases)
    if may_be_word or any(len(meanings[phrase]) > 1 for phrase in phrases):
        return [None, "unclear_choice"]
    return [[name for name in names if name in picked], None] if picked else [None, "not_choice"]


def read_answer(question, text, language, words):
    kind = question["type"]
    if kind == "text":
        return [text, None]
    if kind in ["integer", "decimal"]:
        return read_number(text, kind == "integer", words)
    if kind == "date":
        return read_date(text, words)
    if kind == "yes_no":
        return read_yes_no(text, words)
    picked, why_not = read_choices(text, question["choices"], language, words)
    if why_not or kind == "select_multiple":
        return [picked, why_not]
    return [picked[0], None] if len(picked) == 1 else [None, "several_choices"]
