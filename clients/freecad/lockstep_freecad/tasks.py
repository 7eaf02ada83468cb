"""Coroutines that run on the interface's thread, a step at each tick, and leave all waiting to other threads.

Between two awaits, neither the user nor FreeCAD can change a document. Across one, anything may.
"""

from __future__ import annotations

import threading
import time
import types
from concurrent.futures import Future
from typing import Any, Callable, Coroutine, Generator, TypeVar

T = TypeVar("T")


@types.coroutine
def next_tick() -> Generator[None, None, None]:
    yield


async def sleep(seconds: float) -> None:
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        await next_tick()


async def background(work: Callable[[], T]) -> T:
    """Run work on a thread of its own, which never keeps FreeCAD from quitting."""
    future: Future[T] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except Exception as error:
            future.set_exception(error)

    threading.Thread(target=run, name="Lockstep", daemon=True).start()
    while not future.done():
        await next_tick()
    return future.result()


class Task:
    def __init__(self, coroutine: Coroutine[Any, Any, None]) -> None:
        self._coroutine = coroutine
        self.done = False

    def step(self) -> None:
        if self.done:
            return
        self.done = True
        try:
            self._coroutine.send(None)
        except StopIteration:
            return
        self.done = False

    def cancel(self) -> None:
        self.done = True
        self._coroutine.close()
