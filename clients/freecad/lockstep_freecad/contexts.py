"""Finds the sketches, Bodies and assemblies that the user is inside.

FreeCAD has no signal for the active Body, so the add-on looks at each tick.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import FreeCAD
import FreeCADGui

from .model import Level, Target

# The keys under which a 3D view has an active object. FreeCAD 1.0 keeps its assembly under "part".
_ACTIVE_KEYS = ("pdbody", "assembly", "part")


@dataclass(frozen=True)
class Context:
    """An object that the user is inside. It may be seen through a link, from another document's view."""

    document_name: str
    target: Target
    # The view and key that make it active; None for an object in edit mode.
    view: Any = None
    key: str = ""


def level_of(obj: Any) -> Level | None:
    if obj.isDerivedFrom("Sketcher::SketchObject"):
        return Level.SKETCH
    if obj.isDerivedFrom("PartDesign::Body"):
        return Level.PARTDESIGN
    if obj.TypeId == "Assembly::AssemblyObject":
        return Level.ASSEMBLY
    # Activating a Body also activates the Part around it, so a Part counts only if it places links.
    if obj.isDerivedFrom("App::Part") and any(member.isDerivedFrom("App::Link") for member in obj.Group):
        return Level.ASSEMBLY
    return None


def views_of(document: Any) -> list[Any]:
    return list(FreeCADGui.getDocument(document.Name).mdiViewsOfType("Gui::View3DInventor"))


def _shown_by(view: Any) -> Any:
    """Return a view provider's object. That of an assembly doesn't tell."""
    if hasattr(view, "Object"):
        return view.Object
    return next(obj for each in FreeCAD.listDocuments().values() for obj in each.Objects if obj.ViewObject is view)


class _EditMode:
    """Remembers what is in edit mode. FreeCAD itself tells only while that object's view is the active one."""

    names: tuple[str, str] | None = None

    def slotInEdit(self, view: Any) -> None:
        obj = _shown_by(view).getLinkedObject(True)
        self.names = (obj.Document.Name, obj.Name)

    def slotResetEdit(self, _view: Any) -> None:
        self.names = None


_edit_mode = _EditMode()
FreeCADGui.addDocumentObserver(_edit_mode)


def in_edit() -> Any:
    """Return the object in edit mode, of which FreeCAD has one at most, or None."""
    if _edit_mode.names is None or FreeCADGui.editDocument() is None:
        return None
    document = FreeCAD.listDocuments().get(_edit_mode.names[0])
    return document.getObject(_edit_mode.names[1]) if document else None


def end_edit() -> None:
    """Leave edit mode, and keep what was done in it."""
    if editing := FreeCADGui.editDocument():
        editing.resetEdit()


def _edited_context() -> Any:
    """A feature can be edited while its Body is not active, which is being inside that Body all the same."""
    obj = in_edit()
    if obj is None or level_of(obj) is not None:
        return obj
    return next((parent for parent in obj.InList if level_of(parent) == Level.PARTDESIGN and obj in parent.Group), None)


def current() -> list[Context]:
    found: list[tuple[Any, Any, str]] = [(_edited_context(), None, "")]
    for document in FreeCAD.listDocuments().values():
        for view in views_of(document):
            found += [(view.getActiveObject(key), view, key) for key in _ACTIVE_KEYS]
    contexts = []
    for obj, view, key in found:
        level = level_of(obj) if obj else None
        if level is not None:
            contexts.append(Context(obj.Document.Name, Target(level, obj.Name), view, key))
    return contexts
