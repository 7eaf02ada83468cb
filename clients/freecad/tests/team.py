"""Two engineers in real FreeCAD. Starting it is slow, so all tests share them, each with a file of its own."""

from __future__ import annotations

import atexit
import functools
import subprocess
import tempfile
import unittest
from contextlib import ExitStack
from pathlib import Path

from .engineer import Engineer
from .server import Server, until


class Team:
    def __init__(self, stack: ExitStack) -> None:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="lockstep-")))
        self.display = _start_display(stack)
        self.alice, self.bob = Engineer("Alice", folder / "alice"), Engineer("Bob", folder / "bob")
        self.server = Server(folder)
        stack.callback(self.server.stop)
        for engineer in (self.alice, self.bob):
            engineer.start(self.display)
            stack.callback(engineer.close)
        self.alice.cli.sign_up(self.server, "Alice")
        self.bob.cli.sign_up(self.server, "Bob", inviter=self.alice.cli)


def _start_display(stack: ExitStack) -> str:
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1280x720x24", "-dpi", "96", "-nolisten", "tcp", "-noreset"]
    xvfb = stack.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True))
    stack.callback(xvfb.terminate)
    return ":" + xvfb.stdout.readline().strip()


@functools.lru_cache(maxsize=None)
def team() -> Team:
    stack = ExitStack()
    atexit.register(stack.close)
    return Team(stack)


class TwoUsers(unittest.TestCase):
    """Alice, the account's owner, has shared a file from FreeCAD. Bob has pulled it. Both have it open."""

    def setUp(self) -> None:
        self.server, self.alice, self.bob = team().server, team().alice, team().bob
        self.item = self._testMethodName[5:]
        self.file = self.item + ".FCStd"
        self.alice.do("build", self.alice.cli.folder / self.file)
        self.alice.sees(self.file, "Not shared.")
        self.alice.clicks("Share")
        self.alice.sees("Up to date.")
        self.bob.cli("pull", self.item)
        self.bob.do("open_file", self.bob.cli.folder / self.file)
        self.bob.sees(self.file, "Up to date.")

    def tearDown(self) -> None:
        for engineer in (self.alice, self.bob):
            engineer.do("close_all")
        said = ""
        for engineer in (self.alice, self.bob):
            engineer.sees("No file")
            engineer.stops_seeing(self.file)
            said += engineer.log.read_text()
            engineer.log.write_text("")
        self.assertNotIn("lockstep_freecad", said, "the add-on raised an exception")
        until(lambda: not self.alice.cli("locks"), lambda: f"closing left locks: {self.alice.cli('locks')}")
