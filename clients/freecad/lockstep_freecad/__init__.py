"""The Lockstep add-on for FreeCAD. docs/freecad.md describes it."""
