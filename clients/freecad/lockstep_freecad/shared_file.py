"""All that the add-on knows about one open file."""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass, field
from typing import Awaitable, Callable, TypeVar

from .api import Api
from .editor import Editor
from .errors import UNAUTHENTICATED, ServerError
from .folder import Local, Record, WorkingFile
from .live import backoff
from .model import Handoff, Item, Lock, Target, Version
from .notice import Action, Notice, Tone
from .tasks import background, sleep

T = TypeVar("T")

# A request that the server always fails at must not hold up all that follows.
_MAX_FAULTS = 6


@dataclass
class Visit:
    """A stay inside a sketch, Body or assembly, until its work has been pushed."""

    asked: bool = False
    lock_id: str | None = None


@dataclass
class SharedFile:
    api: Api
    editor: Editor
    working: WorkingFile

    local: Local = field(default_factory=Local)
    item: Item | None = None
    # Whether the server has been asked about the file at all, and whether it should be again.
    known: bool = False
    outdated: bool = True
    # Whether new versions are brought in unasked.
    follows: bool = False

    visits: dict[Target, Visit] = field(default_factory=dict)
    # The ID of the lock that last kept the user out, and what they have asked colleagues for.
    refused_by: str = ""
    requested: set[Target] = field(default_factory=set)
    # What stays locked after a conflict, so that the change can be redone.
    kept: set[Target] = field(default_factory=set)
    # Why locks ended, by their IDs, as the events said.
    endings: dict[str, str] = field(default_factory=dict)
    # The objects that colleagues have too, and the names that the last merge changed.
    published_names: set[str] = field(default_factory=set)
    renamed: dict[str, str] = field(default_factory=dict)
    # The conflict and recovery copies that this document comes from, each with why it wasn't merged.
    own_copies: dict[str, str] = field(default_factory=dict)

    requests: deque[Callable[[], Awaitable[object]]] = field(default_factory=deque)
    # What is under way, and what holds it up.
    activity: str = ""
    failure: ServerError | None = None
    # The outcome of the last thing that happened.
    message: Notice | None = None

    @property
    def head(self) -> Version | None:
        return self.item.head if self.item else None

    @property
    def part_number(self) -> str:
        return self.item.part_number if self.item else ""

    @property
    def locks(self) -> tuple[Lock, ...]:
        return self.item.locks if self.item else ()

    @property
    def copies(self) -> list[Version]:
        return [copy for copy in self.item.copies if copy.author.id == self.api.login.user_id] if self.item else []

    @property
    def base_id(self) -> str | None:
        return self.local.record.version_id or None

    @property
    def tracked(self) -> bool:
        """Whether the file belongs to an item, and it is known which version it came from."""
        return self.item is not None and (self.head is None or self.base_id is not None)

    @property
    def behind(self) -> bool:
        return self.head is not None and self.head.id != self.base_id

    @property
    def has_work(self) -> bool:
        """Whether the document or its file holds anything that is not published."""
        return self.editor.edited or self.local.modified

    @property
    def lock_ids(self) -> list[str]:
        return [visit.lock_id for visit in self.visits.values() if visit.lock_id]

    def is_here(self, lock: Lock) -> bool:
        return lock.workstation_id == self.api.login.workstation_id

    def requests_for(self, lock: Lock) -> list[Handoff]:
        """Return the user's own requests for a lock that is held elsewhere."""
        mine = (each for each in lock.handoffs if each.requester.id == self.api.login.user_id)
        return [] if self.is_here(lock) else list(mine)

    def label(self, target: Target) -> str:
        return self.editor.label(target.name) if target.name else "the whole file"

    def record_of(self, version_id: str, file_hash: str) -> Record:
        return Record(self.part_number, version_id, file_hash, self.local.record.synced)

    def action(self, label: str, flow: Callable[[str], Awaitable[object]]) -> Action:
        """Return a button whose flow runs after whatever is under way."""
        return Action(label, lambda text: self.requests.append(lambda: flow(text)))

    def tell(self, tone: Tone, text: str, *actions: Action, prompt: str = "", about: tuple[str, ...] = ()) -> None:
        self.message = Notice(tone, text, (*actions, Action("Close", self.dismiss)), prompt, about)

    def dismiss(self, _text: str = "") -> None:
        self.message = None

    async def call(self, request: Callable[[], T]) -> T:
        """Make a request, waiting for as long as the server can't be reached or the user is signed out."""
        delays, faults = backoff(), 0
        try:
            while True:
                try:
                    return await background(request)
                except ServerError as error:
                    faults += error.code == "INTERNAL"
                    if faults == _MAX_FAULTS or not (error.temporary or error.code == UNAUTHENTICATED):
                        raise
                    self.failure = error
                await sleep(next(delays))
        finally:
            self.failure = None

    async def refresh(self) -> None:
        """Read the file and its item again."""
        self.outdated = False
        self.local, self.item = await self.call(self._read)
        self.known = True
        # A file that sync brought follows its subscription's policy, until the user works on it.
        if self.tracked and not self.behind and not self.local.record.synced:
            self.follows = True

    def _read(self) -> tuple[Local, Item | None]:
        part_number = self.working.read().record.part_number
        item = (self.api.item(part_number) if part_number else None) or self.api.item_at(self.working.item_path)
        local = self.working.read()
        record, head = local.record, item.head if item else None
        if item is None or head is None or head.id == record.version_id:
            return local, item
        if head.hash in (local.hash, record.hash):
            # The same bytes stand for the head: a checkpoint may have become a revision, or a crash cut off its record.
            self.working.advance(record, Record(item.part_number, head.id, head.hash, record.synced))
        elif record.version_id and not self.api.has_had_version(item.part_number, record.version_id):
            # The server was restored from a backup, so this file may be the only copy of its version.
            self.working.advance(record, Record(item.part_number, synced=record.synced))
        return self.working.read(), item
