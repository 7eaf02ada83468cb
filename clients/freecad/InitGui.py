"""FreeCAD runs this file as its window opens."""

import lockstep_freecad.addon

lockstep_freecad.addon.start()
