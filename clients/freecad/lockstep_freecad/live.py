"""The threads that stay in touch with the server: event streams and the heartbeat."""

from __future__ import annotations

import queue
import random
import threading
from dataclasses import dataclass
from typing import Any, Iterator

from .api import Api
from .errors import ServerError
from .transport import Transport

_FIELDS = """cursor type actor { name }
    ... on EditEvent { partNumber sessionId releaseCause message }
    ... on ChangeEvent { subject { ... on Item { partNumber } ... on Version { item { partNumber } } } }"""

# The shortest timeout that a server can have is a minute.
_HEARTBEAT_SECONDS = 20.0


@dataclass(frozen=True)
class Event:
    """A sign that something changed. The add-on then reads the item again."""

    type: str
    # Empty if it may concern any item.
    part_number: str = ""
    lock_id: str = ""
    release_cause: str = ""
    actor: str = ""
    message: str = ""


def backoff() -> Iterator[float]:
    """Yield the seconds to wait before each further attempt."""
    limit = 0.5
    while True:
        yield random.uniform(limit / 2, limit)
        limit = min(limit * 2, 15.0)


class Stream:
    """One subscription, which reconnects by itself until it is stopped."""

    def __init__(self, api: Api, events: queue.SimpleQueue[Event], operation: str, variables: dict[str, Any]) -> None:
        # Why the stream is down; None while it is up.
        self.failure: ServerError | None = None
        self._api = api
        self._events = events
        self._query = f"subscription{operation} {{ {_FIELDS} }} }}"
        self._variables = variables
        self._delays = backoff()
        self._stopped = threading.Event()
        threading.Thread(target=self._run, name="Lockstep stream", daemon=True).start()

    @staticmethod
    def of_workstation(api: Api, events: queue.SimpleQueue[Event]) -> Stream:
        """While this is open, a lock that the user has asked for can pass to them."""
        operation = "($id: ID!, $after: String) { workstationEvents(workstationId: $id, after: $after)"
        return Stream(api, events, operation, {"id": api.login.workstation_id})

    @staticmethod
    def of_items(api: Api, events: queue.SimpleQueue[Event], part_numbers: list[str]) -> Stream:
        operation = "($parts: [String!]!, $after: String) { itemEvents(partNumbers: $parts, after: $after)"
        return Stream(api, events, operation, {"parts": part_numbers})

    def stop(self) -> None:
        """End the stream at its next event or ping."""
        self._stopped.set()

    def _run(self) -> None:
        while not self._stopped.is_set():
            try:
                self._api.authorized(self._follow)
            except ServerError as error:
                self.failure = error
            except OSError as error:
                self.failure = ServerError("", f"Can't read the saved login: {error}")
            self._stopped.wait(next(self._delays))

    def _follow(self, transport: Transport) -> None:
        for data in transport.subscribe(self._query, self._variables):
            if self._stopped.is_set():
                return
            if data is not None:
                self.failure, self._delays = None, backoff()
                self._variables["after"] = data["cursor"]
                self._events.put(_parse(data))


def _parse(data: dict[str, Any]) -> Event:
    subject = data.get("subject") or {}
    return Event(
        type=data["type"],
        part_number=data.get("partNumber") or subject.get("item", subject).get("partNumber", ""),
        lock_id=data.get("sessionId") or "",
        release_cause=data.get("releaseCause") or "",
        actor=(data["actor"] or {}).get("name", ""),
        message=data.get("message") or "",
    )


class Heartbeat:
    """Renews the locks that the user is inside, and no others: those left by a crash must lapse.

    It has a thread of its own, as the add-on's timer rests while a modal dialog is open.
    """

    def __init__(self, api: Api, events: queue.SimpleQueue[Event]) -> None:
        self.lock_ids: list[str] = []
        self._api = api
        self._events = events
        self._stopped = threading.Event()
        threading.Thread(target=self._run, name="Lockstep heartbeat", daemon=True).start()

    def stop(self) -> None:
        self._stopped.set()

    def _run(self) -> None:
        while not self._stopped.wait(_HEARTBEAT_SECONDS):
            try:
                if self.lock_ids and self._api.heartbeat(self.lock_ids):
                    self._events.put(Event("heartbeat.lost"))
            except (ServerError, OSError):
                continue  # The stream reports what is wrong.
