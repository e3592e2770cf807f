"""A Code Node's `http`. It only words the request: the main thread signs it, sends it and tries it again."""

import contextlib
from json import dumps, loads
from urllib.parse import urlencode

MAX_BODY_BYTES = 1024 * 1024
FAILURES = (
    "TimeoutError",
    "ConnectionError",
    "InvalidURL",
    "RequestLimitExceeded",
    "RequestTooLarge",
    "ResponseTooLarge",
    "AuthProviderError",
)


class HttpError(Exception):
    pass


class TransportError(Exception):
    """A connection that broke. OCS lets this through as something other than an `http.Error`."""


def method(verb):
    def request(client, url, *, params=None, headers=None, auth=None, json=None, data=None, timeout=None):
        body, content_type = encode(json, data)
        if body and len(body.encode()) > MAX_BODY_BYTES:
            raise client.RequestTooLarge(f"Request body exceeds {MAX_BODY_BYTES} bytes")
        answer = client._ask(
            {
                "method": verb,
                "url": f"{url.partition('?')[0]}?{urlencode(params, doseq=True)}" if params else url,
                "headers": ({"content-type": content_type} if content_type else {}) | (headers or {}),
                "body": body,
                "auth": auth,
                "timeoutMs": 1000 * min(max(5 if timeout is None else float(timeout), 1), 60),
            }
        )
        if "failure" in answer:
            raise (getattr(client, answer["failure"]) if answer["failure"] else TransportError)(answer["message"])
        return response(answer["status"], answer.get("headers", {}), answer.get("body", ""))

    return request


def encode(json, data):
    if json is not None and data is not None:
        raise ValueError("Give either json or data")
    if json is not None:
        return dumps(json), "application/json"
    if isinstance(data, dict):
        return urlencode(data, doseq=True), "application/x-www-form-urlencoded"
    if isinstance(data, bytes):
        return data.decode(), None
    return None if data is None else str(data), None


def response(status, headers, text):
    parsed = None
    if "application/json" in headers.get("content-type", ""):
        with contextlib.suppress(ValueError):
            parsed = loads(text)
    return {
        "status_code": status,
        "headers": headers,
        "content": text.encode(),
        "text": text,
        "json": parsed,
        "is_success": 200 <= status < 300,
        "is_error": status >= 400,
    }


class Http:
    Error = HttpError
    get, post, put, patch, delete = map(method, ("GET", "POST", "PUT", "PATCH", "DELETE"))

    def __init__(self, ask):
        self._ask = ask


for failure in FAILURES:
    setattr(Http, failure, type(f"Http{failure}", (HttpError,), {}))
