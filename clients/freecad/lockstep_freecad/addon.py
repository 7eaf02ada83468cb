"""Starts the add-on, and drives it from one timer on the interface's thread."""

from __future__ import annotations

import time
from functools import partial
from pathlib import Path
from typing import Callable

import FreeCAD
import FreeCADGui
from PySide import QtCore, QtGui

from . import advice, editor, versions
from .api import Api
from .edits import Edits
from .errors import UNAUTHENTICATED, LockstepError
from .home import Home, default_folder
from .notice import Action, Notice, Summary, Tone
from .open_files import OpenFiles
from .panel import Panel
from .session import Session
from .tasks import Task, background

_IDLE_TICK_MS = 150
_WORKING_TICK_MS = 20
# How long FreeCAD stays, once its window has gone, to send the last checkpoints.
_QUIT_SECONDS = 5.0


class AddOn:
    def __init__(self) -> None:
        self._home = Home(default_folder())
        self._edits = Edits()
        self._files = OpenFiles()
        self._session: Session | None = None
        self._login_read_at = 0.0
        self._task: Task | None = None
        self._problem = ""
        self._ticking = False
        window = FreeCADGui.getMainWindow()
        self._panel = Panel(window, self._sign_in, self._sign_out)
        self._timer = QtCore.QTimer(window)
        self._timer.timeout.connect(self._tick)
        self._timer.start(_IDLE_TICK_MS)
        QtGui.QApplication.instance().aboutToQuit.connect(self._quit)

    def _tick(self) -> None:
        if self._ticking or _freecad_is_occupied():
            return
        self._ticking = True
        try:
            if self._task:
                self._task.step()
            self._read_login()
            self._keep_files()
            self._show()
        finally:
            self._ticking = False
        self._timer.setInterval(_WORKING_TICK_MS if self._session and self._session.working else _IDLE_TICK_MS)

    def _read_login(self) -> None:
        """Follow the saved login, which the command line may change too."""
        if time.monotonic() - self._login_read_at < 1:
            return
        self._login_read_at = time.monotonic()
        login = self._home.login()
        if login != (self._session.api.login if self._session else None):
            if self._session:
                self._session.stop()
            self._session = Session(Api(self._home, login), self._edits) if login else None

    def _keep_files(self) -> None:
        documents = editor.open_paths()
        for document in documents.values():
            self._edits.noticed(document)  # so that it sees each document as it was loaded
        self._files.update(documents, in_use=set(self._session.keepers) if self._session else set())
        if self._session:
            for working in self._files.held():
                self._session.keep(working)
            self._session.tick()

    def _show(self) -> None:
        session, document = self._session, FreeCAD.ActiveDocument
        failure = session.failure if session else None
        notices = []
        if self._problem:
            notices.append(Notice(Tone.STOP, self._problem, (Action("Close", self._dismiss),)))
        if session is None or (failure and failure.code in (UNAUTHENTICATED, "NOT_FOUND")):
            if failure:
                notices.append(Notice(Tone.WARNING, f"{failure} Sign in again."))
            waiting = self._task is not None and not self._task.done
            self._panel.show_sign_in(session.api.login if session else None, notices, waiting=waiting)
            return
        path = Path(document.FileName) if document and document.FileName else None
        login = session.api.login
        footer = f"{login.email}\n{failure or login.server}"
        self._panel.show_work(self._summary(session, path), [*notices, *session.notices(path)], footer)

    def _summary(self, session: Session, path: Path | None) -> Summary:
        if path is None:
            return Summary("No file", "Open or save a document to work on it with your team.")
        if path in session.keepers:
            return advice.summary(session.keepers[path].file)
        if obstacle := self._files.obstacle(path):
            return Summary(path.name, obstacle)
        if path not in editor.open_paths():
            return Summary(path.name, "Only partly loaded. Open it in full to edit it.")
        return Summary(path.name, "Not shared.", (Action("Share", partial(self._share, session, path)),))

    def _share(self, session: Session, path: Path, _text: str) -> None:
        try:
            working = self._files.adopt(path)
        except OSError as error:
            self._problem = str(error)
            return
        session.keep(working)
        file = session.keepers[path].file
        file.requests.append(partial(versions.share, file, ""))

    def _sign_in(self, server: str, email: str, password: str) -> None:
        self._change_login(partial(self._home.sign_in, server, email, password))

    def _sign_out(self) -> None:
        session = self._session
        if session and session.has_unfinished_visits:
            self._problem = "Finish what you are editing before you sign out."
        elif session:
            self._change_login(session.api.sign_out)

    def _change_login(self, change: Callable[[], None]) -> None:
        async def run() -> None:
            try:
                await background(change)
            except (LockstepError, OSError) as error:
                self._problem = str(error)
            else:
                if self._session:
                    self._session.reconnect()
            self._login_read_at = 0.0

        self._problem, self._task = "", Task(run())

    def _dismiss(self, _text: str) -> None:
        self._problem = ""

    def _quit(self) -> None:
        """Push what was saved, and release the locks. What doesn't get through is offered at the next start."""
        self._timer.stop()
        deadline = time.monotonic() + _QUIT_SECONDS
        while self._session and self._session.has_unfinished_visits and time.monotonic() < deadline:
            self._session.tick()
            time.sleep(0.01)


def _freecad_is_occupied() -> bool:
    """Whether the timer has fired from inside a load, save, recompute, menu or modal dialog."""
    application = QtGui.QApplication
    cursor = application.overrideCursor()
    return bool(
        application.activeModalWidget()
        or application.activePopupWidget()
        or (cursor is not None and cursor.shape() == QtCore.Qt.WaitCursor)
        or FreeCAD.isRestoring()
        or any(each.Restoring or each.Recomputing for each in FreeCAD.listDocuments().values())
    )


_running: list[AddOn] = []


def start() -> None:
    """Start once FreeCAD's window is up."""
    if not _running:
        QtCore.QTimer.singleShot(0, lambda: _running.append(AddOn()))
