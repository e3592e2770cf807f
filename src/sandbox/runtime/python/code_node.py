"""Runs Code Nodes for interpreter.ts, with the functions that OCS gives them."""

import json

from http_client import Http
from language import FILENAME, load_main

READ_ONLY = ("user_input", "outputs", "attachments")


class Stop(Exception):
    """Ends a node, and drops what it has changed. As in OCS, a node's own `except Exception` catches it."""

    def __init__(self, **result):
        self.result = result


class Functions:
    """Each public method is a function that the node can call."""

    def __init__(self, task):
        self._task = task
        self._session = task["sessionState"]
        self._participant = task["participantData"]
        self._temp = task["tempState"]
        self._changes = {
            "sessionState": self._session,
            "participantData": self._participant,
            "tempState": self._temp,
            "sessionTags": [],
            "messageTags": [],
        }

    def get_session_state_key(self, key_name):
        return self._session.get(key_name)

    def set_session_state_key(self, key_name, value):
        self._session[key_name] = value

    def get_temp_state_key(self, key_name):
        return self._temp.get(key_name)

    def set_temp_state_key(self, key_name, value):
        if key_name in READ_ONLY:
            raise ValueError(f"The key '{key_name}' of temporary state is read-only")
        self._temp[key_name] = value

    def get_participant_data(self):
        return dict(self._participant)

    def set_participant_data(self, data):
        if not isinstance(data, dict):
            raise ValueError("Participant data must be a dictionary")
        try:
            json.dumps(data)
        except TypeError as error:
            raise ValueError(f"Participant data must be JSON: {error}") from error
        self._participant.update(data)

    def set_participant_data_key(self, key, value):
        self.set_participant_data({key: value})

    def append_to_participant_data_key(self, key, value):
        self.set_participant_data_key(key, as_list(self._participant.get(key, [])) + as_list(value))
        return self._participant[key]

    def increment_participant_data_key(self, key, increment=1):
        before = self._participant.get(key)
        self.set_participant_data_key(key, increment + (before if isinstance(before, int | float) else 0))
        return self._participant[key]

    def get_participant_schedules(self):
        return []

    def add_session_tag(self, tag):
        self._changes["sessionTags"].append(str(tag))

    def add_message_tag(self, tag):
        self._changes["messageTags"].append(str(tag))

    def add_file_attachment(self, *_args, **_kwargs):
        raise NotImplementedError("The sandbox has no files")

    def get_node_output(self, node_name):
        return self._task["outputs"].get(node_name)

    def get_selected_route(self, node_name):
        return self._task["routes"].get(node_name)

    def get_all_routes(self):
        return dict(self._task["routes"])

    def get_node_path(self, node_name):
        source = self._task["sources"].get(node_name)
        return [*(self.get_node_path(source) if source else []), node_name]

    def end_session(self):
        self._changes["ended"] = True

    def abort_with_message(self, message, tag_name=None):
        raise Stop(abort=str(message), messageTags=[str(tag_name)] if tag_name else [])

    def wait_for_next_input(self):
        raise Stop()

    def require_node_outputs(self, *node_names):
        if any(name not in self._task["outputs"] for names in node_names for name in as_list(names)):
            raise Stop()


FUNCTION_NAMES = [name for name in vars(Functions) if not name.startswith("_")]


def as_list(value):
    return value if isinstance(value, list) else [value]


def describe(error):
    line, trace = None, error.__traceback__
    while trace:
        if trace.tb_frame.f_code.co_filename == FILENAME:
            line = trace.tb_lineno
        trace = trace.tb_next
    return f"Error: {error!r}" + (f" (line {line})" if line else "")


def run(task, ask):
    """What to tell the main thread, as JSON."""
    node = Functions(task)
    try:
        main = load_main(task["code"], {name: getattr(node, name) for name in FUNCTION_NAMES} | {"http": Http(ask)})
        output = str(main(input=task["input"], node_inputs=task["inputs"]))
        return json.dumps({"done": node._changes | {"output": output}}, allow_nan=False)
    except Stop as stop:
        return json.dumps({"done": stop.result})
    except BaseException as error:
        return json.dumps({"done": {"error": describe(error)}})


def serve(exchange):
    """Runs tasks for as long as the thread lives."""

    def ask(request):
        said = json.dumps({"request": request})
        while "task" in (order := json.loads(exchange(said))):
            said = run(order["task"], ask)
        return order["answer"]

    # Nothing answers this, as no task has asked it.
    ask(None)
