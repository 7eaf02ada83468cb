"""Runs inside FreeCAD, and does there what a test asks. Like a user, it knows the add-on only by its panel."""

from __future__ import annotations

import json
import os
import select
import socket
import traceback
from typing import Any

import FreeCAD
import FreeCADGui
import Part
from PySide import QtCore, QtGui


def _panel() -> Any:
    return FreeCADGui.getMainWindow().findChild(QtGui.QDockWidget, "Lockstep")


def _visible(kind: Any) -> list[Any]:
    return [each for each in _panel().findChildren(kind) if each.isVisible()] if _panel() else []


def _object(name: str) -> Any:
    return FreeCAD.ActiveDocument.getObject(name)


def panel_text() -> str:
    lines = [label.text() for label in _visible(QtGui.QLabel)]
    lines += [f"[{button.text()}]" for button in _visible(QtGui.QPushButton) if button.isEnabled()]
    for table in _visible(QtGui.QTreeWidget):
        rows = map(table.topLevelItem, range(table.topLevelItemCount()))
        lines += [f"{row.text(0)} | {row.text(1)} |" for row in rows]
    return "\n".join(lines)


def labels_are_plain() -> bool:
    form = ("Server", "Email", "Password")
    return all(each.textFormat() == QtCore.Qt.PlainText for each in _visible(QtGui.QLabel) if each.text() not in form)


def click(text: str) -> bool:
    for button in _visible(QtGui.QPushButton):
        if button.text() == text and button.isEnabled():
            button.click()
            return True
    return False


def type_into(name: str, text: str) -> None:
    (field,) = (each for each in _visible(QtGui.QLineEdit) if name in (each.placeholderText(), each.accessibleName()))
    field.setText(text)


def screenshot(path: str) -> None:
    window = FreeCADGui.getMainWindow()
    window.raise_()
    for dock in window.findChildren(QtGui.QDockWidget):
        dock.setVisible(dock.objectName() in ("Combo View", "Model", "Lockstep"))
    FreeCADGui.Control.showModelView()
    QtCore.QThread.msleep(300)
    QtGui.QApplication.processEvents()
    window.repaint()
    QtGui.QApplication.processEvents()
    QtGui.QApplication.primaryScreen().grabWindow(window.winId()).save(path)


def build(path: str) -> None:
    """Save a document of two Bodies. The first has two sketches, which both feed its tip."""
    document = FreeCAD.newDocument()
    for label in ("Flange", "Shaft"):
        document.addObject("PartDesign::Body", "Body").Label = label
    add_pad("Body", radius=20, length=5)
    add_pad("Body001", radius=5, length=30, x=40)
    add_pad("Body", radius=10, length=15)
    FreeCADGui.ActiveDocument.ActiveView.viewIsometric()
    FreeCADGui.SendMsgToActiveView("ViewFit")
    document.saveAs(path)


def build_assembly(path: str, kind: str) -> None:
    """Save a document with a link to the first Body of the active one."""
    part = _object("Body")
    document = FreeCAD.newDocument()
    document.saveAs(path)
    link = document.addObject("App::Link", "Link")
    link.LinkedObject = part
    assembly = document.addObject(kind, "Assembly")
    assembly.addObject(link)
    if kind == "Assembly::AssemblyObject":
        assembly.newObject("Assembly::JointGroup", "Joints")  # as the Create Assembly command does
    document.recompute()
    document.save()


def add_sketch(body: str, radius: float, x: float = 0) -> str:
    sketch = _object(body).newObject("Sketcher::SketchObject", "Sketch")
    sketch.addGeometry(Part.Circle(FreeCAD.Vector(x, 0, 0), FreeCAD.Vector(0, 0, 1), radius))
    FreeCAD.ActiveDocument.recompute()
    return sketch.Name


def add_pad(body: str, radius: float, length: float, x: float = 0) -> None:
    sketch, previous = _object(add_sketch(body, radius, x)), _object(body).Tip
    pad = _object(body).newObject("PartDesign::Pad", "Pad")
    pad.Profile, pad.Length, sketch.Visibility = sketch, length, False
    if previous:
        previous.Visibility = False
    FreeCAD.ActiveDocument.recompute()


def add_object(kind: str, name: str) -> None:
    FreeCAD.ActiveDocument.addObject(kind, name)
    FreeCAD.ActiveDocument.recompute()


def open_file(path: str) -> None:
    FreeCADGui.setActiveDocument(FreeCAD.openDocument(path).Name)


def close_all() -> None:
    close_edit()
    for name in FreeCAD.listDocuments():
        FreeCAD.closeDocument(name)


def quit_freecad() -> None:
    QtCore.QTimer.singleShot(0, FreeCADGui.getMainWindow().close)


def save() -> None:
    FreeCADGui.SendMsgToActiveView("Save")


def leave_recovery_file() -> None:
    """Write what FreeCAD's autosave does, which can't be made to run sooner than in a minute."""
    document = FreeCAD.ActiveDocument
    document.saveCopy(os.path.join(document.TransientDir, "fc_recovery_file.fcstd"))
    fields = f"<Status>Created</Status><Label>{document.Label}</Label><FileName>{document.FileName}</FileName>"
    with open(os.path.join(document.TransientDir, "fc_recovery_file.xml"), "w") as file:
        file.write(f'<AutoRecovery SchemaVersion="1">{fields}</AutoRecovery>')


def accept_dialog(name: str) -> bool:
    """Press OK, if FreeCAD shows the dialog of that name."""
    dialog = QtGui.QApplication.activeModalWidget()
    if dialog is None or name not in dialog.objectName():
        return False
    dialog.findChild(QtGui.QDialogButtonBox).button(QtGui.QDialogButtonBox.Ok).click()
    return True


def double_click(name: str) -> None:
    _object(name).ViewObject.doubleClicked()


def close_edit() -> None:
    if FreeCADGui.editDocument():
        FreeCADGui.editDocument().resetEdit()


def inside() -> list[str]:
    gui = FreeCADGui.ActiveDocument
    body, editing = gui.ActiveView.getActiveObject("pdbody"), gui.getInEdit()
    return [each.Name for each in (body, editing and editing.Object) if each]


def set_property(name: str, key: str, value: Any) -> None:
    setattr(_object(name), key, value)
    FreeCAD.ActiveDocument.recompute()


def set_radius(name: str, radius: float) -> None:
    (circle,) = _object(name).Geometry
    circle.Radius = radius
    set_property(name, "Geometry", [circle])


def set_transparency(name: str, percent: int) -> None:
    _object(name).ViewObject.Transparency = percent


def transparency(name: str) -> int:
    return _object(name).ViewObject.Transparency


def has(name: str) -> bool:
    return _object(name) is not None


def radius(name: str) -> float:
    return _object(name).Geometry[0].Radius


def label(name: str) -> str:
    return _object(name).Label


def length(name: str) -> float:
    return _object(name).Length.Value


def volume(name: str) -> int:
    return round(Part.getShape(_object(name)).Volume)


def version() -> int:
    return int(FreeCAD.Version()[0])


def _serve() -> None:
    # FreeCAD runs timers from inside a load or save too, when it takes no input from a user.
    if len(traceback.extract_stack()) > 1 or not select.select([_connection], [], [], 0)[0]:
        return
    line = _lines.readline()
    if not line:
        os._exit(1)  # The tests have gone.
    _timer.stop()
    name, arguments = json.loads(line)
    try:
        answer = {"value": globals()[name](*arguments)}
    except Exception:
        answer = {"error": traceback.format_exc()}
    _connection.sendall(json.dumps(answer).encode() + b"\n")
    _timer.start()


_connection = socket.socket(socket.AF_UNIX)
_connection.connect(os.environ["LOCKSTEP_PUPPET"])
_lines = _connection.makefile("rb")
_timer = QtCore.QTimer()
_timer.timeout.connect(_serve)
_timer.start(20)
FreeCADGui.getMainWindow().setGeometry(0, 0, 1280, 720)
FreeCADGui.getMainWindow().findChild(QtGui.QDockWidget, "Python console").hide()
