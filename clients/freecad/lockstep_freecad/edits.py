"""Tells which documents hold work that is not saved.

FreeCAD's own flag won't do: it is also set by opening a sketch, hiding an object or recomputing.
"""

from __future__ import annotations

from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace
from typing import Any, Iterator

import FreeCAD
import FreeCADGui

from . import contexts

# What FreeCAD changes by itself as the user goes in and out of things.
_INCIDENTAL = frozenset({"Visibility", "FullyConstrained", "PreviewShape", "_GroupTouched"})
_VIEW_SETTINGS = ("ShapeColor", "LineColor", "PointColor", "Transparency", "LineWidth", "DrawStyle", "DisplayMode")
_SET_BY_SAVING = frozenset({"FileName", "Label", "LastModifiedBy", "LastModifiedDate", "TipName", "TransientDir"})


class Edits:
    """A document observer. FreeCAD calls its slots by name."""

    def __init__(self) -> None:
        self._edited: set[str] = set()
        # Opening a sketch or feature recomputes it, which is no edit. These count as edited unless it does open.
        self._opening: set[str] = set()
        self._ignoring = False
        self._seen: set[str] = set()
        self._saved_appearance: dict[str, list[object]] = {}
        FreeCAD.addDocumentObserver(self)
        FreeCADGui.addDocumentObserver(SimpleNamespace(slotInEdit=lambda _view: self._opening.clear()))

    def noticed(self, document: Any) -> bool:
        """Whether unsaved work is known of. This is cheap, and misses a change of colour until unsaved is asked."""
        if document.Name not in self._seen and _is_recovered(document):
            self._edited.add(document.Name)
        self._seen.add(document.Name)
        if document.Name not in self._saved_appearance:
            self._saved_appearance[document.Name] = _appearance(document)
        self._edited |= self._opening
        self._opening.clear()
        if not FreeCADGui.getDocument(document.Name).Modified:
            self._edited.discard(document.Name)
        return document.Name in self._edited

    def unsaved(self, document: Any) -> bool:
        if not self.noticed(document) and _appearance(document) != self._saved_appearance[document.Name]:
            self._edited.add(document.Name)
        return self.noticed(document)

    @contextmanager
    def ignored(self) -> Iterator[None]:
        """Leave out what the add-on itself causes."""
        previous, self._ignoring = self._ignoring, True
        try:
            yield
        finally:
            self._ignoring = previous

    def reset(self, document: Any) -> None:
        """Take the document to be as its file is."""
        self._edited.discard(document.Name)
        self._seen.add(document.Name)
        self._saved_appearance.pop(document.Name, None)

    def _note(self, document: Any, *, opening: bool = False) -> None:
        if document is not None and not (self._ignoring or document.Restoring or document.Recomputing):
            (self._opening if opening else self._edited).add(document.Name)

    def slotCreatedObject(self, obj: Any) -> None:
        self._note(obj.Document)

    def slotDeletedObject(self, obj: Any) -> None:
        self._note(obj.Document)

    def slotChangedObject(self, obj: Any, name: str) -> None:
        if name in _INCIDENTAL:
            return
        opening = FreeCADGui.editDocument() is not None and contexts.in_edit() is None
        self._note(obj.Document, opening=opening)

    def slotChangedDocument(self, document: Any, name: str) -> None:
        if name not in _SET_BY_SAVING:
            self._note(document)

    def slotAppendDynamicProperty(self, owner: Any, _name: str) -> None:
        self._note(getattr(owner, "Document", None))

    def slotRemoveDynamicProperty(self, owner: Any, _name: str) -> None:
        self._note(getattr(owner, "Document", None))

    def slotFinishSaveDocument(self, document: Any, path: str) -> None:
        if path == document.FileName:
            self.reset(document)

    def slotDeletedDocument(self, document: Any) -> None:
        self.reset(document)
        self._seen.discard(document.Name)


def _is_recovered(document: Any) -> bool:
    """Whether a newly opened document comes from FreeCAD's recovery after a crash, and so not from its file."""
    return any(Path(document.TransientDir).glob("fc_recovery_file*"))


def _appearance(document: Any) -> list[object]:
    """Return the view settings. They can't be observed: FreeCAD signals them from half-built objects, and crashes."""
    views = [obj.ViewObject for obj in document.Objects if obj.ViewObject]
    face_colours = [set(getattr(view, "DiffuseColor", ())) for view in views]
    return [face_colours, *([getattr(view, name, None) for view in views] for name in _VIEW_SETTINGS)]
