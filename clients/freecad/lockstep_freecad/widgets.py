"""The panel's parts. Whatever they are given is shown as plain text."""

from __future__ import annotations

from functools import partial
from typing import Any, Callable, Sequence

from PySide import QtCore, QtGui

from .notice import Action, Notice

# Beyond this many characters, a row of buttons becomes a column.
_ROW_LENGTH = 32


def label(text: str = "") -> Any:
    widget = QtGui.QLabel()
    widget.setTextFormat(QtCore.Qt.PlainText)
    widget.setTextInteractionFlags(QtCore.Qt.TextSelectableByMouse)
    widget.setWordWrap(True)
    widget.setText(text)
    return widget


def column(parent: Any, margin: int = 0) -> Any:
    layout = QtGui.QVBoxLayout(parent)
    layout.setContentsMargins(margin, margin, margin, margin)
    return layout


def button(text: str, pressed: Callable[[], None]) -> Any:
    widget = QtGui.QPushButton(text.replace("&", "&&"))
    # The keyboard stays with the 3D view.
    widget.setFocusPolicy(QtCore.Qt.TabFocus)
    widget.clicked.connect(lambda *_: pressed())
    return widget


def buttons(actions: Sequence[Action], typed: Callable[[], str] = str) -> Any:
    widget = QtGui.QWidget()
    fits = sum(len(action.label) for action in actions) <= _ROW_LENGTH
    layout = QtGui.QHBoxLayout(widget) if fits else QtGui.QVBoxLayout(widget)
    layout.setContentsMargins(0, 0, 0, 0)
    for action in actions:
        layout.addWidget(button(action.label, partial(lambda chosen: chosen.run(typed()), action)))
    return widget


def discard(widget: Any) -> None:
    widget.hide()
    widget.deleteLater()


class Notices:
    """A column of notices, in which one that stays keeps its widget."""

    def __init__(self) -> None:
        self.widget = QtGui.QWidget()
        self._layout = column(self.widget)
        self._shown: dict[Notice, Any] = {}

    def show(self, notices: Sequence[Notice]) -> list[Notice]:
        """Show these and no others, and return those that are new."""
        for gone in self._shown.keys() - set(notices):
            discard(self._shown.pop(gone))
        new = [notice for notice in dict.fromkeys(notices) if notice not in self._shown]
        for notice in new:
            self._shown[notice] = _card(notice)
            self._layout.addWidget(self._shown[notice])
        self.widget.setVisible(bool(notices))
        return new


def _card(notice: Notice) -> Any:
    card = QtGui.QFrame()
    card.setObjectName("LockstepNotice")
    card.setStyleSheet(f"#LockstepNotice {{ border: 1px solid {notice.tone.value}; border-left-width: 5px; }}")
    layout = column(card, margin=8)
    layout.addWidget(label(notice.text))
    field = QtGui.QLineEdit(card)
    field.setPlaceholderText(notice.prompt)
    field.setVisible(bool(notice.prompt))
    layout.addWidget(field)
    if notice.actions:
        layout.addWidget(buttons(notice.actions, lambda: field.text().strip()))
    return card


class SignInForm:
    def __init__(self, sign_in: Callable[[str, str, str], None]) -> None:
        self.widget = QtGui.QWidget()
        self.server, self.email, self._password = QtGui.QLineEdit(), QtGui.QLineEdit(), QtGui.QLineEdit()
        self._sign_in = sign_in
        self._password.setEchoMode(QtGui.QLineEdit.Password)
        self.server.setPlaceholderText("https://lockstep.example.com")
        layout = QtGui.QFormLayout(self.widget)
        layout.setContentsMargins(0, 0, 0, 0)
        for name, field in (("Server", self.server), ("Email", self.email), ("Password", self._password)):
            field.setAccessibleName(name)
            field.returnPressed.connect(self._submit)
            layout.addRow(name, field)
        layout.addRow(button("Sign in", self._submit))

    def _submit(self) -> None:
        self._sign_in(self.server.text(), self.email.text(), self._password.text())
        self._password.clear()
