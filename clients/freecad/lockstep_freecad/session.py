"""Everything that lasts as long as one login: its streams, and a keeper for each open file."""

from __future__ import annotations

import queue
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Iterator

from . import advice, contexts
from .api import Api
from .editor import Editor
from .edits import Edits
from .errors import ServerError
from .folder import WorkingFile
from .keeper import Keeper
from .live import Event, Heartbeat, Stream
from .model import Lock
from .notice import Action, Notice, Tone
from .shared_file import SharedFile
from .tasks import Task, background


class Session:
    def __init__(self, api: Api, edits: Edits) -> None:
        self.api = api
        self.keepers: dict[Path, Keeper] = {}
        self._edits = edits
        self._events: queue.SimpleQueue[Event] = queue.SimpleQueue()
        self._heartbeat = Heartbeat(api, self._events)
        self._workstation = Stream.of_workstation(api, self._events)
        self._items: Stream | None = None
        self._watched: list[str] = []
        # The locks that this computer held when FreeCAD started; None until the server has said.
        self._leftovers: list[Lock] | None = None
        self._tasks: list[Task] = []

    @property
    def failure(self) -> ServerError | None:
        return self._workstation.failure

    @property
    def working(self) -> bool:
        return any(keeper.file.activity and not keeper.file.failure for keeper in self.keepers.values())

    @property
    def has_unfinished_visits(self) -> bool:
        files = (keeper.file for keeper in self.keepers.values())
        return any(file.tracked and (file.visits or file.activity) for file in files)

    def keep(self, working: WorkingFile) -> None:
        if working.path not in self.keepers:
            self.keepers[working.path] = Keeper(SharedFile(self.api, Editor(working.path, self._edits), working))

    def tick(self) -> None:
        while not self._events.empty():
            self._hear(self._events.get())
        current = contexts.current()
        for keeper in self.keepers.values():
            keeper.tick(current)
        for task in self._tasks:
            task.step()
        self.keepers = {path: keeper for path, keeper in self.keepers.items() if not keeper.done}
        self._tasks = [task for task in self._tasks if not task.done]
        files = [keeper.file for keeper in self.keepers.values()]
        self._heartbeat.lock_ids = [lock_id for file in files for lock_id in file.lock_ids]
        self._watch(sorted({file.part_number for file in files if file.item}))

    def reconnect(self) -> None:
        """Try the server at once, after the user has signed in again."""
        self._workstation.stop()
        self._workstation = Stream.of_workstation(self.api, self._events)
        self._watch([])

    def stop(self) -> None:
        for running in (self._heartbeat, self._workstation, self._items, *self.keepers.values()):
            if running is not None:
                running.stop()

    def notices(self, active: Path | None) -> Iterator[Notice]:
        for path, keeper in self.keepers.items():
            for notice in advice.notices(keeper.file):
                yield notice if path == active else replace(notice, text=f"{path.name}: {notice.text}")
        for lock in self._leftovers or []:
            if lock.part_number not in self._watched:
                text = f"You still hold the lock on {lock.target.name} in {lock.part_number}. Open the file to resume."
                yield Notice(Tone.INFO, text, (Action("Release", partial(self._release, lock)),), about=(lock.id,))

    def _hear(self, event: Event) -> None:
        for keeper in self.keepers.values():
            keeper.hear(event)
        if self._leftovers is None and event.type == "stream.live":
            self._leftovers = []
            self._tasks.append(Task(self._find_leftovers()))
        elif self._leftovers and event.type == "edit.session_released":
            self._leftovers = [lock for lock in self._leftovers if lock.id != event.lock_id]

    def _watch(self, part_numbers: list[str]) -> None:
        if part_numbers != self._watched:
            if self._items:
                self._items.stop()
            self._watched = part_numbers
            self._items = Stream.of_items(self.api, self._events, part_numbers) if part_numbers else None

    async def _find_leftovers(self) -> None:
        try:
            # A lock on a whole item is a check-out from the command line.
            self._leftovers = [lock for lock in await background(self.api.own_locks) if lock.target.name]
        except ServerError:
            self._leftovers = None

    def _release(self, lock: Lock, _text: str) -> None:
        async def release() -> None:
            # On a failure the notice stays, and the panel says that the server can't be reached.
            with suppress(ServerError):
                await background(partial(self.api.release, lock.id))

        self._tasks.append(Task(release()))
