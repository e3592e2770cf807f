"""Runs Code Nodes, and renders prompts, by the rules that OCS applies. Reads a JSON list of tasks; writes one of results."""
import ast
import builtins
import copy
import datetime
import json
import re
import string
import sys
from types import SimpleNamespace
from urllib.parse import urljoin

BUILTINS = {name: getattr(builtins, name) for name in "Exception bool dict int isinstance len repr str".split()}


class Abort(Exception):
    pass


def check(code):
    tree = ast.parse(code)
    assert [node.name for node in tree.body] == ["main"], "only main may stand at the top level"
    assert not re.search(r"set_session_state_key\([\s*\"']*(user_input|outputs|attachments|remote_context)", code)
    for node in ast.walk(tree):
        assert not isinstance(node, (ast.AugAssign, ast.Starred, ast.Nonlocal, ast.Import)), ast.dump(node)
        name = getattr(node, "id", None) or getattr(node, "attr", "")
        assert not name.startswith("_") and name != "format", name


def run(code, input, world, answer):
    """Like OCS, keeps nothing that a node changed if the node raises or aborts."""
    check(code)
    after, posts = copy.deepcopy(world), []

    def post(url, *, json, auth, timeout):
        posts.append({"url": url, "auth": auth, "body": json})
        if answer == "unreachable":
            raise ConnectionError("refused")
        return {"status_code": answer, "is_success": 200 <= answer < 300, "text": "No\n such case" if answer == 400 else ""}

    def abort(message):
        raise Abort(message)

    scope = {
        "__builtins__": BUILTINS,
        "json": json,
        "re": re,
        "datetime": datetime,
        "http": SimpleNamespace(post=post),
        "get_participant_data": lambda: dict(after["participant_data"]),
        "set_participant_data_key": after["participant_data"].__setitem__,
        "get_session_state_key": after["session_state"].get,
        "set_session_state_key": after["session_state"].__setitem__,
        "get_temp_state_key": after["temp_state"].get,
        "set_temp_state_key": after["temp_state"].__setitem__,
        "end_session": lambda: after.update(ended=True),
        "abort_with_message": abort,
    }
    exec(code, scope)
    try:
        return {"outcome": "returned", "output": str(scope["main"](input)), "world": after, "posts": posts}
    except Abort as error:
        return {"outcome": "aborted", "output": str(error), "world": world, "posts": posts}
    except Exception as error:
        if type(error) is not Exception:
            raise
        return {"outcome": "raised", "output": str(error), "world": world, "posts": posts}


class Data(dict):
    """A prompt variable: a missing key renders as nothing, and a name that dict has is not a key."""

    def __init__(self, value):
        self.held_ = value

    def __getattr__(self, key):
        return Data(self.held_.get(key) if isinstance(self.held_, dict) else None)

    def __str__(self):
        return "" if self.held_ is None else str(self.held_)


def render(prompt, world):
    variables = {name: Data(world[name]) for name in ("participant_data", "session_state", "temp_state")}
    for _, field, spec, conversion in string.Formatter().parse(prompt):
        if field is not None:
            assert not spec and not conversion
            assert prompt.count("{" + field.split(".")[0] + "}") <= 1, "a variable is used more than once"
    return prompt.format(current_datetime="Friday, 22 May 2026", **variables)


TASKS = {"run": run, "render": render, "join": urljoin}
json.dump([TASKS[name](*args) for name, *args in json.loads(sys.stdin.buffer.read())], sys.stdout)
