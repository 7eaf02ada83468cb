"""The Lockstep panel. It has no modal dialogs, so nothing that it says stops the user."""

from __future__ import annotations

from typing import Any, Callable, Sequence

from PySide import QtCore, QtGui

from . import widgets
from .home import Login
from .notice import Notice, Summary, Tone


class Panel:
    def __init__(self, window: Any, sign_in: Callable[[str, str, str], None], sign_out: Callable[[], None]) -> None:
        self._summary: Summary | None = None
        self._form = widgets.SignInForm(sign_in)
        self._notices = widgets.Notices()
        self._title, self._status, self._footer = widgets.label(), widgets.label(), widgets.label()
        self._title.setStyleSheet("font-weight: bold")
        self._actions = QtGui.QWidget()
        self._editors = QtGui.QTreeWidget()
        self._editors.setHeaderLabels(["Who", "Is editing", "Since"])
        self._editors.setRootIsDecorated(False)
        self._sign_out = widgets.button("Sign out", sign_out)

        footer = QtGui.QHBoxLayout()
        footer.addWidget(self._footer, 1)
        footer.addWidget(self._sign_out)
        content = QtGui.QWidget()
        self._layout = widgets.column(content, margin=8)
        for widget in (self._title, self._status, self._actions, self._form.widget, self._notices.widget):
            self._layout.addWidget(widget)
        self._layout.addWidget(self._editors, 1)
        self._layout.addStretch()
        self._layout.addLayout(footer)
        self._dock = _dock(window, content)

    def show_sign_in(self, ended: Login | None, notices: Sequence[Notice], *, waiting: bool) -> None:
        if ended and not self._form.server.text():
            self._form.server.setText(ended.server)
            self._form.email.setText(ended.email)
        self._form.widget.setEnabled(not waiting)
        status = "Signing in…" if waiting else "Sign in to lock what you edit and share it with your team."
        self._show(Summary("Not signed in", status), notices, footer="")

    def show_work(self, summary: Summary, notices: Sequence[Notice], footer: str) -> None:
        self._show(summary, notices, footer)

    def _show(self, summary: Summary, notices: Sequence[Notice], footer: str) -> None:
        signed_in = bool(footer)
        self._form.widget.setVisible(not signed_in)
        self._editors.setVisible(signed_in)
        self._sign_out.setVisible(signed_in)
        self._footer.setText(footer)
        if summary != self._summary:
            self._summary = summary
            self._fill(summary)
        if any(notice.tone != Tone.INFO or notice.about for notice in self._notices.show(notices)):
            self._dock.show()
            self._dock.raise_()

    def _fill(self, summary: Summary) -> None:
        self._title.setText(summary.title)
        self._status.setText(summary.status)
        old, self._actions = self._actions, widgets.buttons(summary.actions)
        self._layout.insertWidget(self._layout.indexOf(old), self._actions)
        widgets.discard(old)
        self._editors.clear()
        self._editors.addTopLevelItems([QtGui.QTreeWidgetItem(list(row)) for row in summary.editors])


def _dock(window: Any, content: Any) -> Any:
    scroll = QtGui.QScrollArea()
    scroll.setWidget(content)
    scroll.setWidgetResizable(True)
    scroll.setFrameShape(QtGui.QFrame.NoFrame)
    scroll.setMinimumWidth(320)
    dock = QtGui.QDockWidget("Lockstep", window)
    dock.setObjectName("Lockstep")
    dock.setWidget(scroll)
    # FreeCAD has laid out its window by now, and remembers where the panel was.
    if not window.restoreDockWidget(dock):
        window.addDockWidget(QtCore.Qt.RightDockWidgetArea, dock)
    return dock
