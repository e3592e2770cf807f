"""Reading a participant's data, and what a Session has recorded of it."""

import datetime
import json

from ocs import get_participant_data, get_session_state_key


def dig(data, path):
    for key in path:
        try:
            data = data[key if isinstance(data, dict) else int(key)]
        except Exception:
            return None
    return data


def current(key):
    data = get_participant_data()
    value = data[key] if key in data else dig(data, key.split("."))
    if value is None:
        return ""
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def recorded(key):
    # A key that the bot began to report after this Session's last message was never recorded.
    data = get_session_state_key("report_data") or {}
    return data[key] if key in data else current(key)


# Names this Session's interview in participant data, which outlasts a /reset.
def this_interview():
    return (recorded("cohort_id") + " " + get_session_state_key("interview_route")).upper()


def utc_now():
    return datetime.datetime.now(datetime.timezone.utc)


def timestamp():
    return utc_now().isoformat(timespec="milliseconds").replace("+00:00", "Z")
