"""One user, with FreeCAD, the add-on and the command line."""

from __future__ import annotations

import json
import os
import shutil
import socket
import subprocess
from pathlib import Path
from typing import Any

from .server import PATIENCE, CommandLine, until

_TESTS = Path(__file__).parent


class Engineer:
    def __init__(self, name: str, folder: Path) -> None:
        self.name = name
        self.cli = CommandLine(folder / "login", folder / "cad")
        self.log = folder / "freecad.log"
        self._folder = folder
        # Installed as docs/freecad.md says.
        shutil.copytree(_TESTS.parent, folder / "Mod/Lockstep", ignore=shutil.ignore_patterns(".*", "tests"))
        self._listener = socket.socket(socket.AF_UNIX)
        self._listener.bind(str(folder / "puppet"))
        self._listener.listen()
        self._listener.settimeout(PATIENCE)
        self._channel: Any = None

    def start(self, display: str) -> None:
        folder = self._folder
        (folder / "cache").mkdir(exist_ok=True)
        shutil.copy(_TESTS / "user.cfg", folder)
        environment = {
            **os.environ,
            "DISPLAY": display,
            "QT_QPA_PLATFORM": "xcb",
            "HOME": str(folder),
            "FREECAD_USER_HOME": str(folder),
            "FREECAD_USER_DATA": str(folder),
            "FREECAD_USER_TEMP": str(folder / "cache"),
            "LOCKSTEP_HOME": str(self.cli.home),
            "LOCKSTEP_PUPPET": str(folder / "puppet"),
        }
        command = [os.environ.get("LOCKSTEP_FREECAD", "freecad"), "-u", folder / "user.cfg", _TESTS / "puppet.py"]
        with self.log.open("ab") as output:
            self.process = subprocess.Popen(command, env=environment, stdout=output, stderr=output)

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()
        if self._channel:
            self._channel.close()
        self._channel = None

    def close(self) -> None:
        self.kill()
        self._listener.close()

    def do(self, name: str, *arguments: object) -> Any:
        """Call a function of puppet.py inside FreeCAD."""
        if self._channel is None:
            with self._listener.accept()[0] as connection:
                connection.settimeout(PATIENCE)
                self._channel = connection.makefile("rwb")
        self._channel.write(json.dumps([name, arguments], default=str).encode() + b"\n")
        self._channel.flush()
        line = self._channel.readline()
        assert line, f"{self.name}'s FreeCAD has ended:\n{self.log.read_text()[900:3500]}"
        answer = json.loads(line)
        assert "error" not in answer, answer["error"]
        return answer["value"]

    def sees(self, *texts: str) -> None:
        def shown() -> bool:
            panel = self.do("panel_text")
            return all(text in panel for text in texts)

        until(shown, lambda: self._complain(f"never saw {texts}"))

    def stops_seeing(self, text: str) -> None:
        until(lambda: text not in self.do("panel_text"), lambda: self._complain(f"still sees {text!r}"))

    def clicks(self, button: str) -> None:
        until(lambda: self.do("click", button), lambda: self._complain(f"found no button {button!r}"))

    def gets(self, expected: object, name: str, *arguments: object) -> None:
        until(
            lambda: self.do(name, *arguments) == expected,
            lambda: self._complain(f"has {name}{arguments} = {self.do(name, *arguments)}, not {expected}"),
        )

    def enters(self, name: str, label: str = "") -> None:
        self.do("double_click", name)
        self.sees(f"You | {label or name} |", "[Finish ")

    def screenshot(self, name: str) -> None:
        if folder := os.environ.get("LOCKSTEP_SCREENSHOTS"):
            Path(folder).mkdir(parents=True, exist_ok=True)
            self.do("screenshot", Path(folder, name + ".png").absolute())

    def _complain(self, what: str) -> str:
        self.screenshot("failure")
        return f"{self.name} {what}. The panel:\n{self.do('panel_text')}\nFreeCAD said:\n{self.log.read_text()[-1500:]}"
