"""HTTP to one server. Everything here waits on the network, so none of it runs on the interface's thread."""

from __future__ import annotations

import http.client
import json
import re
import urllib.error
import urllib.parse
import urllib.request
from contextlib import contextmanager
from typing import Any, BinaryIO, Iterator

from .disk import CHUNK
from .errors import UNAUTHENTICATED, UNREACHABLE, LockstepError, ServerError

USER_ERRORS = "userErrors { code message }"

# Three of a stream's pings.
_TIMEOUT = 45.0

_CODE_BY_STATUS = {
    401: UNAUTHENTICATED,
    403: "FORBIDDEN",
    404: "NOT_FOUND",
    429: "RATE_LIMITED",
    500: "INTERNAL",
    502: UNREACHABLE,
    503: UNREACHABLE,
    504: UNREACHABLE,
}


def parse_server(address: str) -> str:
    """Turn an address as people type or paste it into a base URL."""
    address = address.strip()
    refusal = LockstepError(f"“{address}” is not a server's address, such as https://lockstep.example.com.")
    try:
        url = urllib.parse.urlsplit(address if "://" in address else "https://" + address)
        valid = url.hostname and url.scheme in ("http", "https") and url.port != 0 and " " not in url.netloc
    except ValueError:
        raise refusal from None
    if not valid:
        raise refusal
    # A password goes in the clear only to this machine, or when asked for with http://.
    local = "://" not in address and url.hostname in ("localhost", "127.0.0.1", "::1")
    path = re.sub(r"(/|/graphql|/playground)+$", "", url.path)
    return f"{'http' if local else url.scheme}://{url.netloc.rpartition('@')[2]}{path}"


class Transport:
    """Requests with one token, or with none."""

    def __init__(self, server: str, token: str = "") -> None:
        self.server = server
        self.token = token

    def graphql(self, query: str, variables: dict[str, Any], timeout: float = _TIMEOUT) -> Any:
        """Run an operation that has one top-level field, and return that field."""
        with self._post(query, variables, "application/json", timeout) as response:
            return self._field(response.read())

    def subscribe(self, query: str, variables: dict[str, Any]) -> Iterator[Any]:
        """Yield a subscription's events, and None for each ping."""
        with self._post(query, variables, "text/event-stream", _TIMEOUT) as response:
            if response.headers.get_content_type() != "text/event-stream":
                self._field(response.read())
            for line in response:
                data = line[5:].strip() if line.startswith(b"data:") else b""
                yield self._field(data) if data else None

    def get(self, path: str) -> Iterator[bytes]:
        with self.request("GET", path) as response:
            while chunk := response.read(CHUNK):
                yield chunk

    @contextmanager
    def request(
        self,
        method: str,
        path: str,
        body: bytes | BinaryIO | None = None,
        headers: dict[str, str] | None = None,
        timeout: float = _TIMEOUT,
    ) -> Iterator[http.client.HTTPResponse]:
        request = urllib.request.Request(self.server + path, body, headers or {}, method=method)
        request.add_header("User-Agent", "lockstep-freecad")
        if self.token:
            request.add_unredirected_header("Authorization", "Bearer " + self.token)
        try:
            with urllib.request.urlopen(request, timeout=timeout) as response:
                yield response
        except urllib.error.HTTPError as error:
            raise self._refusal(error) from None
        except (OSError, http.client.HTTPException) as error:
            cause = getattr(error, "reason", error)
            text = getattr(cause, "strerror", None) or cause
            raise ServerError(UNREACHABLE, f"Can't reach {self.server}: {text}.") from None

    def _post(self, query: str, variables: dict[str, Any], accept: str, timeout: float) -> Any:
        body = json.dumps({"query": query, "variables": variables}).encode()
        return self.request("POST", "/graphql", body, {"Content-Type": "application/json", "Accept": accept}, timeout)

    def _field(self, body: bytes) -> Any:
        if error := _first_error(body):
            raise error
        try:
            (field,) = json.loads(body)["data"].values()
        except (ValueError, LookupError, TypeError, AttributeError):
            # Such as the sign-in page of a hotel's network.
            raise ServerError(UNREACHABLE, f"{self.server} did not answer as a Lockstep server does.") from None
        return field

    def _refusal(self, response: urllib.error.HTTPError) -> ServerError:
        with response:
            try:
                explained = _first_error(response.read(65536))
            except (OSError, http.client.HTTPException):
                explained = None
        message = f"{self.server} answered {response.code} {response.reason}."
        return explained or ServerError(_CODE_BY_STATUS.get(response.code, ""), message)


def _first_error(body: bytes) -> ServerError | None:
    try:
        error = json.loads(body)["errors"][0]
        return ServerError(error.get("extensions", {}).get("code", ""), error["message"])
    except (ValueError, LookupError, TypeError, AttributeError):
        return None


def user_error(payload: dict[str, Any]) -> ServerError | None:
    errors = payload["userErrors"]
    return ServerError(errors[0]["code"], errors[0]["message"]) if errors else None


def accepted(payload: dict[str, Any]) -> dict[str, Any]:
    """Return a mutation's payload, or raise its first user error."""
    if error := user_error(payload):
        raise error
    return payload
