"""Marks the files that FreeCAD has open, so that `lockstep sync` and `pull` leave them alone.

This goes on while the user is signed out: a replaced file would later be saved over with the old contents.
"""

from __future__ import annotations

import time
from dataclasses import replace
from pathlib import Path
from typing import Any

from . import fcstd
from .folder import WorkingFile, find_root


class OpenFiles:
    def __init__(self) -> None:
        # None for a file that is in no working folder.
        self._files: dict[Path, WorkingFile | None] = {}
        self._obstacles: dict[Path, str] = {}
        self._searched_at = 0.0

    def update(self, documents: dict[Path, Any], in_use: set[Path]) -> None:
        """Take in newly opened files, and let go of closed ones that nothing is being sent for."""
        for path in self._files.keys() - documents.keys() - in_use:
            self._obstacles.pop(path, None)
            if working := self._files.pop(path):
                working.close()
        # The command line may make a working folder around a file that is open, and an obstacle may go.
        search_again = time.monotonic() - self._searched_at > 2
        if search_again:
            self._searched_at = time.monotonic()
        for path, document in documents.items():
            if path not in self._files or (search_again and not self._files[path]):
                self._open(path, document)

    def held(self) -> list[WorkingFile]:
        return [working for working in self._files.values() if working is not None]

    def obstacle(self, path: Path) -> str:
        return self._obstacles.get(path, "")

    def adopt(self, path: Path) -> WorkingFile:
        """Make the folder that a file is in a working folder."""
        working = self._files[path] = WorkingFile(path.parent, path)
        working.hold_open()
        return working

    def _open(self, path: Path, document: Any) -> None:
        self._files[path] = None
        self._obstacles.pop(path, None)
        root = find_root(path)
        if root is None:
            return
        working = WorkingFile(root, path)
        try:
            if not working.hold_open():
                self._obstacles[path] = "Another FreeCAD has this file open, so nothing is locked or sent from here."
                return
            if fcstd.is_other_save(path, document.LastModifiedDate):
                # Such as a document that FreeCAD recovered after a crash, when sync has since replaced its file.
                record = working.read().record
                working.advance(record, replace(record, version_id="", hash=""))
                self._obstacles[path] = "The file has changed since FreeCAD read it. Save a copy, and open it again."
                working.close()
                return
        except OSError as error:
            self._obstacles[path] = str(error)
            working.close()
            return
        self._files[path] = working
