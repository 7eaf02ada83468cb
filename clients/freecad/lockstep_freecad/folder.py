"""One file in a working folder, and its record. docs/cli.md gives the format."""

from __future__ import annotations

import itertools
import os
import shutil
import uuid
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

from . import disk, fcstd
from .errors import LockstepError

_STATE = ".lockstep"
_FORMAT = 1


@dataclass(frozen=True)
class Record:
    """Which version a file came from. It is empty if that is unknown."""

    part_number: str = ""
    version_id: str = ""
    hash: str = ""
    synced: bool = False


@dataclass(frozen=True)
class Local:
    """A file's hash, with the record that was true of it at that moment."""

    hash: str = ""
    record: Record = Record()

    @property
    def modified(self) -> bool:
        return self.hash not in ("", self.record.hash)


def find_root(path: Path) -> Path | None:
    return next((parent for parent in path.parents if (parent / _STATE).is_dir()), None)


class WorkingFile:
    def __init__(self, root: Path, path: Path) -> None:
        self.path = path
        self.item_path = path.relative_to(root).as_posix()
        self._state = root / _STATE
        self._record = self._state / "files" / (self.item_path + ".json")
        self._open_lock: BinaryIO | None = None
        self._hashed: tuple[tuple[int, ...], str] = ((), "")

    def claim(self, account_id: str) -> None:
        """Make the folder a working folder of the account, or say why it can't be one."""
        marker, root = self._state / "folder.json", self._state.parent
        if not marker.exists():
            disk.write_json(marker, {"format": _FORMAT, "accountId": account_id})
        found = disk.read_json(marker)
        if not isinstance(found.get("format"), int):
            raise LockstepError(f"{marker} is damaged. Delete it, and open the file again.")
        if found["format"] > _FORMAT:
            raise LockstepError(f"{root} was set up by a newer Lockstep. Upgrade this add-on.")
        if found.get("accountId") != account_id:
            raise LockstepError(f"{root} belongs to another account. Sign in to that one.")

    def hold_open(self) -> bool:
        """Keep other clients from replacing the file. False if another editor has it open."""
        if self._open_lock is None:
            with disk.locked(self._state / "lock"):
                self._open_lock = disk.try_lock(self._record.with_suffix(".open"))
        return self._open_lock is not None

    def close(self) -> None:
        if self._open_lock is not None:
            self._open_lock.close()
            self._open_lock = None

    def read(self) -> Local:
        with disk.locked(self._state / "lock"):
            return self._read()

    def signature(self) -> tuple[int, ...]:
        """Return something that changes with each save."""
        try:
            stat = self.path.stat()
        except FileNotFoundError:
            return ()
        return (stat.st_ino, stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns)

    def temporary(self) -> Path:
        (self._state / "tmp").mkdir(exist_ok=True)
        return self._state / "tmp" / uuid.uuid4().hex

    def snapshot(self, target: Path) -> Local:
        """Copy the file, so that a save during the upload changes nothing."""
        with disk.locked(self._state / "lock"):
            record = self._read().record
            shutil.copyfile(self.path, target)
        return Local(disk.sha256(target), record)

    def advance(self, seen: Record, record: Record) -> None:
        """Write a new record, unless another client has changed it since seen was read."""
        with disk.locked(self._state / "lock"):
            if self._read().record.version_id == seen.version_id:
                self._write(record)

    def replace(self, seen: Local, download: Path, record: Record) -> bool:
        """Put a download in the file's place, if the file is still as it was seen."""
        with disk.locked(self._state / "lock"):
            if self._read() != seen:
                return False
            if seen.hash:
                shutil.copymode(self.path, download)
            self._write(seen.record, incoming={"versionId": record.version_id, "hash": record.hash})
            download.replace(self.path)
            self._write(record)
            return True

    def aside_path(self) -> Path:
        """Return a free name for a copy of the user's work."""
        names = (f"{self.path.stem}.mine-{n}{self.path.suffix}" for n in itertools.count(1))
        return next(path for path in map(self.path.with_name, names) if not os.path.lexists(path))

    def _read(self) -> Local:
        signature = self.signature()
        if signature != self._hashed[0]:
            self._hashed = (signature, disk.sha256(self.path) if signature else "")
        file_hash, stored = self._hashed[1], disk.read_json(self._record)
        base = self._base(stored, file_hash)
        texts = (stored.get("partNumber", ""), base.get("versionId", ""), base.get("hash", ""))
        if not all(isinstance(text, str) for text in texts):
            return Local(file_hash)
        record = Record(*texts, synced=stored.get("synced") is True)
        if base is not stored:
            self._write(record)
        return Local(file_hash, record)

    def _base(self, stored: dict[str, Any], file_hash: str) -> dict[str, Any]:
        """Return the part of a stored record that names the version which the file really came from."""
        incoming, unmerged = stored.get("incoming"), stored.get("unmerged")
        if isinstance(incoming, dict) and incoming.get("hash") == file_hash:
            return incoming
        modified = file_hash != stored.get("hash")
        if modified and isinstance(unmerged, dict) and fcstd.lacks_mark(self.path, str(unmerged.get("mark", ""))):
            return unmerged
        return stored

    def _write(self, record: Record, **more: object) -> None:
        if record.synced:
            more["synced"] = True
        stored = {"partNumber": record.part_number, "versionId": record.version_id, "hash": record.hash}
        disk.write_json(self._record, {**stored, **more})
