"""Runs the built server, and its command line."""

from __future__ import annotations

import json
import os
import shutil
import signal
import socket
import subprocess
import time
import urllib.request
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Callable, Iterator

PASSWORD = "correct horse battery"
# As long as a heavily loaded machine may need.
PATIENCE = 120


def until(holds: Callable[[], object], complaint: Callable[[], str]) -> None:
    deadline = time.monotonic() + PATIENCE
    while not holds():
        assert time.monotonic() < deadline, complaint()
        time.sleep(0.05)


class Server:
    def __init__(self, folder: Path) -> None:
        with socket.socket() as free:
            free.bind(("127.0.0.1", 0))
            self._address = f"127.0.0.1:{free.getsockname()[1]}"
        self.url = "http://" + self._address
        self._folder = folder
        self.start()

    def start(self) -> None:
        log = self._folder / "server.log"
        command = ["serve", "--listen", self._address, "--data", self._folder / "data", "--self-serve"]
        with log.open("ab") as output:
            self._process = subprocess.Popen([os.environ["LOCKSTEP_BINARY"], *command], stdout=output, stderr=output)
        until(self._ready, log.read_text)

    def stop(self) -> None:
        self._process.kill()
        self._process.wait()

    @contextmanager
    def frozen(self) -> Iterator[None]:
        """Accept connections, and answer none."""
        self._process.send_signal(signal.SIGSTOP)
        try:
            yield
        finally:
            self._process.send_signal(signal.SIGCONT)

    @contextmanager
    def forgetting(self) -> Iterator[None]:
        """Take a backup first, and go back to it afterwards."""
        data, backup = self._folder / "data", self._folder / "backup.zip"
        binary = os.environ["LOCKSTEP_BINARY"]
        subprocess.run([binary, "backup", backup, "--data", data], check=True, capture_output=True)
        yield
        self.stop()
        shutil.rmtree(data)
        subprocess.run([binary, "restore", backup, "--data", data], check=True, capture_output=True)
        self.start()

    def _ready(self) -> bool:
        try:
            urllib.request.urlopen(self.url + "/readyz").close()
        except OSError:
            return False
        return True


class CommandLine:
    """`lockstep`, for one user in one folder."""

    def __init__(self, home: Path, folder: Path) -> None:
        self.home, self.folder = home, folder
        folder.mkdir(parents=True, exist_ok=True)

    def __call__(self, *arguments: str, exit_code: int = 0) -> list[dict[str, Any]]:
        command = [os.environ["LOCKSTEP_BINARY"], *arguments, "--json", "--home", self.home]
        done = subprocess.run(command, cwd=self.folder, input=PASSWORD, text=True, capture_output=True)
        assert done.returncode == exit_code, f"{arguments} exited with {done.returncode}: {done.stdout}{done.stderr}"
        return [json.loads(line) for line in done.stdout.splitlines()]

    def sign_up(self, server: Server, name: str, inviter: CommandLine | None = None) -> None:
        how = ["--invite", inviter("invite")[0]["code"]] if inviter else ["--sign-up", "--account", "Acme"]
        email, desk = f"{name.lower()}@example.com", f"{name.lower()}-desk"
        self("login", server.url, "--email", email, "--name", name, "--workstation", desk, *how)

    def checkpoints(self, item: str) -> list[tuple[str, str]]:
        """Return the context and state of each, newest first."""
        return [(version["context"], version["state"]) for version in self("log", item)]

    def locks(self, item: str) -> list[str]:
        return sorted(lock["id"] for lock in self("locks", item))
