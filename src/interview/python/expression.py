"""Evaluates the trees that src/spec/expression.ts makes of XLSForm's expressions, by XPath's rules as ODK has them."""

import datetime
import re

from data import utc_now

NOT_A_NUMBER = float("nan")


def days_since_1970(date):
    return (date - datetime.date(1970, 1, 1)).days


def as_number(value):
    if not isinstance(value, str):
        return float(value)
    try:
        if re.fullmatch(r"\d{4}-\d\d-\d\d", value):
            return days_since_1970(datetime.date.fromisoformat(value))
        return float(value) if re.fullmatch(r"\s*-?(\d+\.?\d*|\.\d+)\s*", value, re.ASCII) else NOT_A_NUMBER
    except ValueError:
        return NOT_A_NUMBER


def as_text(value):
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, float):
        return f"{value:.15f}".rstrip("0").rstrip(".") if "e" in repr(value) else repr(value).removesuffix(".0")
    return str(value) if isinstance(value, (str, int)) else " ".join(value or [])


def as_truth(value):
    return bool(value) and value == value


def is_equal(a, b):
    if isinstance(a, bool) or isinstance(b, bool):
        return as_truth(a) == as_truth(b)
    return a == b if isinstance(a, str) and isinstance(b, str) else as_number(a) == as_number(b)


def calculate(operator, a, b):
    if operator == "div":
        return a / b if b else a * float("inf")
    if operator == "mod":
        return abs(a) % abs(b) * (-1 if a < 0 else 1) if b else NOT_A_NUMBER
    return {"+": a + b, "-": a - b, "*": a * b, "<": a < b, "<=": a <= b, ">": a > b, ">=": a >= b}[operator]


# `answers` is by name, and has the answer that is being checked under ".". XPath sees each answer as text.
def evaluate(tree, answers):
    if isinstance(tree, (str, int, float)):
        return tree
    operator = tree[0]
    if operator in ["ref", "."]:
        return as_text(answers.get(tree[-1]))
    a, b = ([evaluate(operand, answers) for operand in tree[1:]] + [None, None])[:2]
    functions = {
        "or": lambda: as_truth(a) or as_truth(b),
        "and": lambda: as_truth(a) and as_truth(b),
        "not": lambda: not as_truth(a),
        "=": lambda: is_equal(a, b),
        "!=": lambda: not is_equal(a, b),
        "selected": lambda: " " + as_text(b).strip() + " " in " " + as_text(a) + " " and as_text(a) != "",
        "count-selected": lambda: len(as_text(a).split()),
        "string-length": lambda: len(as_text(a)),
        "regex": lambda: bool(re.search(b, as_text(a), re.ASCII)),
        "today": lambda: days_since_1970(utc_now().date()),
        "true": lambda: True,
        "false": lambda: False,
    }
    return functions[operator]() if operator in functions else calculate(operator, as_number(a), as_number(b))


def holds(question, field, answers):
    return field not in question or as_truth(evaluate(question[field], answers))
