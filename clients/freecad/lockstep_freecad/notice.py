"""What the panel shows. Nothing here knows Qt."""

from __future__ import annotations

import enum
from dataclasses import dataclass, field
from typing import Callable


class Tone(enum.Enum):
    INFO = "#3b82f6"
    WARNING = "#e0a000"
    STOP = "#dc2626"


@dataclass(frozen=True)
class Action:
    """A button. It is run with what the user typed into its notice."""

    label: str
    run: Callable[[str], None] = field(compare=False)


@dataclass(frozen=True)
class Notice:
    """A notice stays on screen, with whatever is typed into it, for as long as an equal one is asked for."""

    tone: Tone
    text: str
    actions: tuple[Action, ...] = ()
    # The hint in a text field; empty for none.
    prompt: str = ""
    # The IDs that the actions work on, which tell apart notices that read the same.
    about: tuple[str, ...] = ()


@dataclass(frozen=True)
class Summary:
    """The state of the active document."""

    title: str
    status: str
    actions: tuple[Action, ...] = ()
    # Who, what, since when.
    editors: tuple[tuple[str, str, str], ...] = ()
