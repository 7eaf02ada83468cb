"""What a FreeCAD file says about itself, without opening it in FreeCAD."""

from __future__ import annotations

import re
import zipfile
import zlib
from pathlib import Path

_SAVED_AT = re.compile(rb'name="LastModifiedDate"[^>]*>\s*<String value="([^"]*)"')


def is_other_save(path: Path, loaded_date: str) -> bool:
    """Whether the file is not the one that a document with this LastModifiedDate was read from or saved to."""
    found = _SAVED_AT.search(_properties(path))
    return found is not None and found[1] != loaded_date.encode()


def lacks_mark(path: Path, mark: str) -> bool:
    """Whether the file is known not to come from the merge that left this mark."""
    properties = _properties(path)
    return bool(properties) and mark.encode() not in properties


def _properties(path: Path) -> bytes:
    """Return the start of Document.xml, where the document's own properties are; nothing if it can't be read."""
    try:
        with zipfile.ZipFile(path) as archive, archive.open("Document.xml") as document:
            return document.read(1 << 20)
    except (OSError, KeyError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error):
        return b""
