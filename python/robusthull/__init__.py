"""Clean, tracked convex hulls from noisy masks.

    engine = robusthull.Engine(objects="one")
    for hull in engine.process(mask).objects:
        print(hull.id, hull.polygon, hull.bbox)

`hulls`, `hull_of_points` and `track` each do a whole job in one call. `help(robusthull.Engine)`
lists the settings. Coordinates are pixel corners: pixel (x, y) covers x..x+1 and y..y+1.
"""

from ._detections import from_detections, to_detections
from ._engine import Engine, MaskWarning
from ._functions import hull_of_points, hulls, track
from ._native import VERSION, Hull, Hulls
from ._settings import Settings

__version__ = VERSION
__all__ = [
    "Engine",
    "Hull",
    "Hulls",
    "MaskWarning",
    "Settings",
    "from_detections",
    "hull_of_points",
    "hulls",
    "to_detections",
    "track",
]
