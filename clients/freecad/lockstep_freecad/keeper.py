"""Keeps one open file in step: it compares what is with what should be, and does one thing at a time."""

from __future__ import annotations

import traceback
from contextlib import contextmanager
from typing import Iterator

import FreeCAD

from . import locking, versions
from .contexts import Context
from .errors import LockstepError
from .live import Event
from .notice import Tone
from .shared_file import SharedFile, Visit
from .tasks import Task, background, next_tick


class Keeper:
    def __init__(self, file: SharedFile) -> None:
        self.file = file
        self._saved_as = file.working.signature()
        self._task = Task(self._run())
        file.published_names = file.editor.names()

    @property
    def done(self) -> bool:
        return self._task.done

    def tick(self, current: list[Context]) -> None:
        file = self.file
        # Noted even while a request is under way, so that no visit is missed.
        for target in file.editor.inside(current):
            file.visits.setdefault(target, Visit())
        if (signature := file.working.signature()) != self._saved_as:
            self._saved_as, file.outdated = signature, True
            if file.editor.replaced():
                with self._explaining():
                    versions.reread(file)
        self._task.step()

    def stop(self) -> None:
        self._task.cancel()

    def hear(self, event: Event) -> None:
        file = self.file
        if event.part_number not in ("", file.part_number):
            return
        file.outdated = True
        if event.type == "edit.force_released":
            file.endings[event.lock_id] = f"{event.actor} took it: {event.message}"
        elif event.release_cause == "TIMEOUT":
            file.endings[event.lock_id] = "This computer was out of touch for too long."

    async def _run(self) -> None:
        file = self.file
        try:
            await background(lambda: file.working.claim(file.api.login.account_id))
        except (LockstepError, OSError) as error:
            file.activity = str(error)
            while file.editor.document is not None:
                await next_tick()
            return
        while file.editor.document is not None or file.visits or file.requests or file.requested or file.kept:
            with self._explaining():
                await self._step()
            file.activity = ""
            await next_tick()

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        """Show a failure in the panel, and stop bringing in versions unasked."""
        try:
            yield
        except Exception as error:
            if not isinstance(error, (LockstepError, OSError)):
                FreeCAD.Console.PrintError(traceback.format_exc())
            self.file.tell(Tone.STOP, str(error))
            self.file.follows = False

    async def _step(self) -> None:
        file = self.file
        if file.outdated:
            await file.refresh()
        if not file.tracked:
            file.visits.clear()
        inside = file.editor.inside() if file.visits else set()
        live = {lock.id for lock in file.locks}
        lost = {target: v.lock_id for target, v in file.visits.items() if v.lock_id and v.lock_id not in live}
        entered = [target for target, visit in file.visits.items() if target in inside and not visit.asked]
        left = [target for target in file.visits if target not in inside]

        if lost:
            await locking.lose(file, lost)
        # Saving under an open dialog would publish half an edit, with the objects that it hides.
        elif left and not file.editor.busy:
            await locking.leave(file, left)
        elif entered:
            await locking.enter(file, max(entered))
        elif file.requests:
            await file.requests.popleft()()
        elif file.editor.document is None:
            await locking.let_go(file)
        elif file.follows and file.tracked and file.behind and not file.has_work and not file.editor.in_use:
            await versions.update(file)
