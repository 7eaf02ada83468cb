"""The failures that the add-on explains to the user."""

from __future__ import annotations

UNREACHABLE = "UNREACHABLE"
UNAUTHENTICATED = "UNAUTHENTICATED"


class LockstepError(Exception):
    """A failure whose text is a sentence for the user."""


class ServerError(LockstepError):
    """A refusal by the server, or a failure to reach it."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code

    @property
    def temporary(self) -> bool:
        return self.code in (UNREACHABLE, "RATE_LIMITED", "INTERNAL", "UNAVAILABLE", "STORAGE_FULL")
