"""What the add-on does to a document in FreeCAD. It all runs on the interface's thread."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import Any

import FreeCAD
import FreeCADGui

from . import contexts, fcstd
from .edits import Edits
from .errors import LockstepError
from .model import Level, Target


def open_paths() -> dict[Path, Any]:
    """Return the documents that can be saved to a file. One that is partly loaded for a link can't."""
    documents = FreeCAD.listDocuments().values()
    return {Path(each.FileName): each for each in documents if each.FileName and not each.Partial}


class Editor:
    """The document at a path. The user may close it at any time, so it is looked up for each use."""

    def __init__(self, path: Path, edits: Edits) -> None:
        self._path = path
        self._edits = edits
        self._name = self._file_name = ""

    @property
    def document(self) -> Any:
        with suppress(NameError):  # as FreeCAD says "no such document"
            document = FreeCAD.getDocument(self._name)
            if document.FileName == self._file_name and not document.Partial:
                return document
        document = open_paths().get(self._path)
        if document is not None:
            self._name, self._file_name = document.Name, document.FileName
        return document

    @property
    def edited(self) -> bool:
        """A guess at unsaved, cheap enough for each tick."""
        return self.document is not None and self._edits.noticed(self.document)

    def unsaved(self) -> bool:
        return self.document is not None and self._edits.unsaved(self.document)

    def replaced(self) -> bool:
        """Whether another program has put a different save in the file's place."""
        return self.document is not None and fcstd.is_other_save(self._path, self.document.LastModifiedDate)

    @property
    def busy(self) -> bool:
        """Whether a sketch or task dialog is open, during which the document is in a passing state."""
        if self.document is None:
            return False
        editing = contexts.in_edit()
        in_assembly = editing is not None and editing.TypeId == "Assembly::AssemblyObject"
        return bool(FreeCADGui.Control.activeDialog()) or (editing is not None and not in_assembly)

    @property
    def in_use(self) -> bool:
        """Whether it is busy, or has a spreadsheet or drawing open, which a reload closes with any half-typed cell."""
        if self.document is None:
            return False
        views = FreeCADGui.getDocument(self.document.Name).mdiViewsOfType("Gui::MDIView")
        return self.busy or len(views) > len(contexts.views_of(self.document))

    def inside(self, current: list[contexts.Context] | None = None) -> set[Target]:
        return {context.target for context in self._contexts(current)}

    def names(self) -> set[str]:
        return {obj.Name for obj in self.document.Objects} if self.document else set()

    def label(self, name: str) -> str:
        obj = self._object(name)
        return str(obj.Label) if obj else name

    def contents(self, target: Target) -> set[str]:
        return {target.name, *(member.Name for member in getattr(self._object(target.name), "Group", []))}

    def enter(self, target: Target) -> None:
        obj = self._object(target.name)
        if obj is None:
            raise LockstepError(f"Your file has no {target.name}.")
        if target not in self.inside():
            FreeCADGui.setActiveDocument(self.document.Name)
            obj.ViewObject.doubleClicked()

    def leave(self, target: Target) -> None:
        """Take the user out of something, and out of any sketch or feature in it."""
        with self._edits.ignored():
            editing = contexts.in_edit()
            if editing and editing.Document == self.document and editing.Name in self.contents(target):
                contexts.end_edit()
            for context in self._contexts():
                if context.target == target and context.view is not None:
                    context.view.setActiveObject(context.key, None)

    def save(self) -> None:
        if not self.unsaved():
            return
        document = self.document
        gui = FreeCADGui.getDocument(document.Name)
        # In FreeCAD 0.20 only the Save command clears the modified flag, but it asks about linked files.
        if contexts.views_of(document) and not document.OutList:
            gui.sendMsgToViews("Save")
        else:
            document.save()
            with suppress(AttributeError):
                gui.Modified = False
        if self.unsaved():
            raise LockstepError(f"{self._path.name} was not saved, so nothing was sent.")

    def save_copy(self, path: Path) -> None:
        self.document.saveCopy(str(path))

    def reload(self, renamed: dict[str, str]) -> None:
        """Read the file again, and put the user back where they were."""
        document, active = self.document, FreeCAD.ActiveDocument
        if document is None:
            return
        editing = contexts.in_edit()
        edited = editing.Name if editing and editing.Document == document else None
        with self._edits.ignored():
            if edited:
                contexts.end_edit()
            activated = [(each.key, each.target) for each in self._contexts() if each.view is not None]
            cameras = [view.getCamera() for view in contexts.views_of(document)]
            FreeCADGui.Selection.clearSelection(document.Name)
            document.restore()
            # A merge marks the objects that depend on both sides' changes, and links to the file are out of date.
            for affected in (document, *document.InList):
                if affected.mustExecute():
                    affected.recompute()
            self._edits.reset(document)
            self._edits.noticed(document)
            views = contexts.views_of(document)
            for view, camera in zip(views, cameras):
                view.setCamera(camera)
            if active is not None:
                FreeCADGui.setActiveDocument(active.Name)
            for key, target in activated:
                obj = self._object(renamed.get(target.name, target.name))
                if obj and views and (target.level != Level.ASSEMBLY or target.name != edited):
                    views[0].setActiveObject(key, obj)
            if edited and (obj := self._object(renamed.get(edited, edited))):
                obj.ViewObject.doubleClicked()

    def _object(self, name: str) -> Any:
        return self.document.getObject(name) if self.document and name else None

    def _contexts(self, current: list[contexts.Context] | None = None) -> list[contexts.Context]:
        current = contexts.current() if current is None else current
        if not current or self.document is None:
            return []
        return [each for each in current if each.document_name == self._name]
