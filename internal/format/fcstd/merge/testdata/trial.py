"""Runs inside FreeCAD for TestRandomEditsInFreeCAD, on the plan in $TRIAL.

The step "edit" makes pairs of random edits, and the same edits one after the
other. The step "check" measures the merged files.
"""

from __future__ import annotations

import json
import os
import random
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any

import FreeCAD as App
import Part
import Sketcher

Edit = Callable[[Any], None]


def add_pad(body: Any, radius: float, length: float, face: str = "") -> Any:
    """Pad a circle, drawn on a face of the tip or else on the XY plane."""
    sketch = body.newObject("Sketcher::SketchObject", "Sketch")
    support = "AttachmentSupport" if hasattr(sketch, "AttachmentSupport") else "Support"  # renamed in 1.0
    setattr(sketch, support, [(body.Tip, face) if face else (body.Origin.OriginFeatures[3], "")])
    sketch.MapMode = "FlatFace"
    centre = App.Vector()
    if face:
        body.Document.recompute()
        centre = sketch.Placement.inverse().multVec(body.Tip.Shape.getElement(face).CenterOfMass)
        centre.z = 0
    sketch.addGeometry(Part.Circle(centre, App.Vector(0, 0, 1), radius))
    sketch.addConstraint(Sketcher.Constraint("Radius", 0, radius))
    if face:  # held in place by a corner of what it stands on
        sketch.addExternal(body.Tip.Name, "Vertex1")
        corner = sketch.Placement.inverse().multVec(body.Tip.Shape.Vertexes[0].Point)
        sketch.addConstraint(Sketcher.Constraint("DistanceX", -3, 1, 0, 3, centre.x - corner.x))
    pad = body.newObject("PartDesign::Pad", "Pad")
    pad.Profile = sketch
    pad.Length = length
    body.Document.recompute()
    return pad


def add_body(doc: Any, radius: float) -> Any:
    body = doc.addObject("PartDesign::Body", "Body")
    add_pad(body, radius, 10)
    return body


def bodies(doc: Any) -> list[Any]:
    return [o for o in doc.Objects if o.TypeId == "PartDesign::Body"]


def pads(body: Any) -> list[Any]:
    return [o for o in body.Group if o.TypeId == "PartDesign::Pad"]


def flat_faces(body: Any) -> list[str]:
    faces = enumerate(body.Tip.Shape.Faces, 1) if body.Tip else []
    return [f"Face{i}" for i, face in faces if isinstance(face.Surface, Part.Plane)]


def prepare(source: str, path: Path) -> None:
    """Save a base with at least three Bodies, by this version of FreeCAD."""
    doc = App.openDocument(source) if source else App.newDocument()
    while len(bodies(doc)) < 3:
        body = add_body(doc, 30)
        add_pad(body, 20, 15)
        add_pad(body, 10, 5, flat_faces(body)[-1])
    if not source:  # objects that depend on several Bodies
        first, second, third = bodies(doc)
        doc.addObject("Part::Compound", "Both").Links = [first, second]
        sheet = doc.addObject("Spreadsheet::Sheet", "Sheet")
        sheet.set("A1", f"={pads(first)[0].Name}.Length + {pads(second)[0].Name}.Length")
        sheet.setAlias("A1", "total")
        doc.recompute()
        third.setExpression(".Placement.Base.z", "Sheet.total")
    for o in doc.Objects:
        o.touch()
    doc.recompute()
    doc.saveAs(str(path))
    App.closeDocument(doc.Name)


def choose_edit(rng: random.Random, body: Any, shared: bool) -> tuple[str, Edit]:
    """Pick an edit that can be made again in another copy of the document."""
    name, value = body.Name, round(rng.uniform(3, 40), 2)
    pad = rng.choice(pads(body)).Name
    feature = rng.choice([o for o in body.Group if o.isDerivedFrom("PartDesign::Feature")]).Name
    face = rng.choice(["", *flat_faces(body)])
    edge = rng.randint(1, max(1, len(body.Shape.Edges)))
    label = rng.choice(["Boss", "Rib & web", "Größe"])

    def lengthen(doc: Any) -> None:
        doc.getObject(pad).Length = value

    def add(doc: Any) -> None:
        add_pad(doc.getObject(name), value / 8, value, face)

    def add_driven(doc: Any) -> None:
        new = add_pad(doc.getObject(name), value / 8, value)
        new.setExpression("Length", f"<<{new.Profile[0].Label}>>.Constraints[0] * 9 + {pad}.Length")

    def chamfer(doc: Any) -> None:
        tip = doc.getObject(name).Tip
        new = doc.getObject(name).newObject("PartDesign::Chamfer", "Chamfer")
        new.Base, new.Size = (tip, [f"Edge{edge}"]), 0.5

    def delete(doc: Any) -> None:
        doc.getObject(name).removeObject(doc.getObject(feature))
        doc.removeObject(feature)

    def relabel(doc: Any) -> None:
        doc.getObject(pad).Label = label

    def new_body(doc: Any) -> None:
        add_body(doc, value)

    def colour(doc: Any) -> None:
        doc.getObject(name).ViewObject.ShapeColor = (value / 40, 0.0, 1.0)

    def resize(doc: Any) -> None:
        sketch = doc.getObject(pad).Profile[0]
        i = next(i for i, c in enumerate(sketch.Constraints) if c.Type in ("Radius", "Diameter"))
        sketch.setDatum(i, radius * 0.97)

    def set_variable(doc: Any) -> None:
        setattr(doc.Variables, variable, start + value / 10)

    edits = [lengthen, lengthen, add, add, add_driven, chamfer, delete, relabel, new_body]
    edits += [colour] * 2 * App.GuiUp
    sketch = body.Document.getObject(pad).Profile[0]
    radius = next((c.Value for c in sketch.Constraints if c.Type in ("Radius", "Diameter")), 0)
    if radius and not sketch.ExpressionEngine:
        edits.append(resize)
    variable = rng.choice(["R_disk", "Dist_pivot", "Angle_disk"])
    start = getattr(body.Document.getObject("Variables"), variable, None)
    if shared and start is not None:
        edits += [set_variable] * 6
    edit = rng.choice(edits)
    return f"{edit.__name__}({name} {pad} {feature} {face} {value} {label})", edit


def measure(doc: Any) -> dict[str, Any]:
    """Sizes and errors. New objects may be named differently, so no names."""
    # What follows an error keeps its last values, which depend on the order of the edits.
    stale = {s.Name for o in doc.Objects if not o.isValid() for s in (o, *o.InListRecursive)}
    sound = [o for o in doc.Objects if o.Name not in stale]
    solids = [o for o in sound if o.isDerivedFrom("Part::Feature") and o.Shape.Solids]
    return {
        "volumes": sorted(o.Shape.Volume for o in solids),
        "positions": sorted(o.Placement.Base.Length for o in sound if hasattr(o, "Placement")),
        "labels": sorted(o.Label for o in doc.Objects if not o.Label.startswith(o.Name.rstrip("0123456789"))),
        "colours": sorted(str([round(c * 255) for c in b.ViewObject.ShapeColor]) for b in bodies(doc) if App.GuiUp),
        "errors": sorted(o.TypeId for o in doc.Objects if not o.isValid()),
    }


def apply(source: Path, edits: list[Edit], target: Path | None = None) -> dict[str, Any] | None:
    """Make the edits. None means that they can't all be made."""
    doc = App.openDocument(str(source))
    try:
        for edit in edits:
            edit(doc)
            doc.recompute()
        if target:
            doc.saveAs(str(target))
        return measure(doc)
    except Exception:
        return None
    finally:
        App.closeDocument(doc.Name)


def make_pair(rng: random.Random, base: Path, stem: Path) -> dict[str, Any] | None:
    doc = App.openDocument(str(base))
    candidates = [b for b in bodies(doc) if pads(b)]
    mine, yours = rng.sample(candidates, 2) if rng.random() < 0.7 else [rng.choice(candidates)] * 2
    chosen = [
        [choose_edit(rng, body, mine == yours) for _ in range(rng.choice([1, 1, 2]))] for body in (mine, yours)
    ]
    independent, body_name = mine != yours, yours.Name
    App.closeDocument(doc.Name)

    def carry_on(doc: Any) -> None:
        last = pads(doc.getObject(body_name))[-1]
        last.setExpression("Length", None)
        last.Length = 47

    ours, theirs = ([edit for _, edit in side] for side in chosen)
    files = {side: Path(f"{stem}-{side}.FCStd") for side in ("ours", "theirs", "later")}
    if not (apply(base, ours, files["ours"]) and apply(base, theirs, files["theirs"])):
        return None
    goes_on = independent and apply(files["theirs"], [carry_on], files["later"])
    return {
        "stem": str(stem),
        "base": str(base),
        "edits": " | ".join(", ".join(text for text, _ in side) for side in chosen),
        "independent": independent,
        "want": apply(files["ours"], theirs),
        "wantLater": apply(files["ours"], [*theirs, carry_on]) if goes_on else None,
    }


def edit_step(plan: dict[str, Any]) -> list[dict[str, Any]]:
    folder, rng = Path(plan["folder"]), random.Random(plan["seed"])
    bases = [folder / f"base{i}.FCStd" for i in range(len(plan["sources"]))]
    for i, base in enumerate(bases):
        prepare(plan["sources"][i], base)
        apply(base, [], base.with_suffix(".resaved.FCStd"))
    pairs: list[dict[str, Any]] = []
    for attempt in range(2 * plan["pairs"]):
        if len(pairs) < plan["pairs"] and (pair := make_pair(rng, bases[attempt % len(bases)], folder / str(attempt))):
            pairs.append(pair)
    return pairs


def touch_all(doc: Any) -> None:
    for o in doc.Objects:
        o.touch()


def require_names(doc: Any) -> None:
    """From 1.0, a shape's names of faces must come with their table."""
    for o in doc.Objects:
        table = getattr(getattr(o, "Shape", None), "Hasher", None)
        assert table is None or table.Size > 0


def check_step(plan: dict[str, Any]) -> dict[str, Any]:
    """Measure after the recompute that a user would do, and after a full one."""
    return {path: [apply(Path(path), [step]) for step in (require_names, touch_all)] for path in plan["files"]}


def main() -> None:
    path = Path(os.environ["TRIAL"])
    plan = json.loads(path.read_text())
    try:
        result = edit_step(plan) if plan["step"] == "edit" else check_step(plan)
        path.with_suffix(".out").write_text(json.dumps(result))
    except Exception:
        path.with_suffix(".out").write_text(traceback.format_exc())
    os._exit(0)  # a FreeCAD with a window would stay open


main()
