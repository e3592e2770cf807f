"""The Python that a Code Node may use. OCS enforces it with RestrictedPython, and so can the tests."""

import ast
import builtins
import datetime
import functools
import json
import math
import random
import re
import string
import sys
import time

FILENAME = "<inline_code>"
MODULES = {module.__name__: module for module in (datetime, json, random, re, time)}
MAX_RANGE = 1000

NAMES = """
    abs all any bool bytes callable chr complex dict divmod enumerate float frozenset hash hex id int isinstance issubclass
    len max min oct ord pow repr round set slice sorted str sum zip
    ArithmeticError AssertionError AttributeError BaseException EOFError Exception ImportError IndexError KeyError
    LookupError MemoryError NameError NotImplementedError OSError OverflowError RuntimeError StopIteration SyntaxError
    TypeError UnboundLocalError UnicodeDecodeError UnicodeEncodeError UnicodeError ValueError ZeroDivisionError
"""

REFUSED = {
    ast.AugAssign: "an assignment such as +=",
    ast.AnnAssign: "an annotated assignment",
    ast.Nonlocal: "nonlocal",
    ast.Match: "match",
    ast.ClassDef: "a class",
    ast.AsyncFunctionDef: "async",
    ast.TryStar: "except*",
}


def import_module(name, *_args, **_kwargs):
    if name not in MODULES:
        raise ImportError(f"Importing '{name}' is not allowed")
    return MODULES[name]


def short_range(*args):
    numbers = range(*args)
    if len(numbers) >= MAX_RANGE:
        raise ValueError(f"A range must have fewer than {MAX_RANGE} numbers")
    return numbers


def not_of_text(kind):
    """In OCS `list` and `tuple` are functions, so `isinstance` cannot take them."""

    def convert(items):
        if isinstance(items, str):
            raise TypeError(f"A string cannot be made a {kind.__name__}")
        return kind(items)

    return convert


def refusal(node):
    """What OCS would refuse in this node of the syntax tree, whether on saving the code or on reaching it."""
    match node:
        case ast.Name(id=name) | ast.Attribute(attr=name) | ast.FunctionDef(name=name) | ast.arg(arg=name) if (
            name.startswith("_") and name != "_"
        ):
            return f'the name "{name}", which starts with "_"'
        case ast.Attribute(attr="format" | "format_map"):
            return "str.format"
        case ast.Call(args=args, keywords=keywords) if any(isinstance(arg, ast.Starred) for arg in args) or any(
            keyword.arg is None for keyword in keywords
        ):
            return "* or ** in a call"
    return REFUSED.get(type(node))


def compile_checked(code, filename, mode):
    tree = ast.parse(code, filename)
    for node in ast.walk(tree):
        if what := refusal(node):
            raise SyntaxError(f"Line {node.lineno}: OCS does not allow {what}")
    return compile(tree, filename, mode)


compiler = compile_checked
given_builtins = {name: getattr(builtins, name) for name in NAMES.split()} | {
    "__import__": import_module,
    "range": short_range,
    "list": not_of_text(list),
    "tuple": not_of_text(tuple),
    "math": math,
    "string": string,
    "print": lambda *_args, **_kwargs: None,
}
given_globals = MODULES | {"__builtins__": given_builtins}


def use_restricted_python(folder):
    """Swaps the checks above for the library in this folder, with the guards that OCS gives it and no others."""
    global compiler
    sys.path.append(folder)
    import RestrictedPython as library
    from RestrictedPython import Eval, Guards

    compiler = library.compile_restricted
    del given_builtins["print"]
    given_builtins.update(library.safe_builtins | library.utility_builtins | library.limited_builtins)
    given_globals.update(
        _getitem_=Eval.default_guarded_getitem,
        _getiter_=Eval.default_guarded_getiter,
        _iter_unpack_sequence_=Guards.guarded_iter_unpack_sequence,
        _unpack_sequence_=Guards.guarded_unpack_sequence,
        _print_=library.PrintCollector,
        _write_=lambda target: target,
    )


@functools.lru_cache(maxsize=256)
def compiled(code):
    return compiler(code, FILENAME, "exec")


def load_main(code, functions):
    """As in OCS, what the code defines at its top level is out of `main`'s sight."""
    defined = {}
    exec(compiled(code), given_globals | functions, defined)
    if "main" not in defined:
        raise ValueError("The code has no function main")
    return defined["main"]
