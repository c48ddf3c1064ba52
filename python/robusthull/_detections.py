"""From and to supervision's Detections. Only `to_detections` imports that package."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from ._native import Hulls

if TYPE_CHECKING:
    from supervision import Detections


def from_detections(detections: Detections, size: tuple[int, int]) -> NDArray[np.bool_]:
    """Their masks as a stack for the engine. `size` is the picture's (width, height).

    Detections without any object do not know that size, and the tracks must hear of them too.
    """
    width, height = size
    if len(detections) == 0:
        return np.zeros((0, height, width), bool)
    if detections.mask is None:
        raise ValueError("the detections have no masks: use a segmentation model")
    masks = np.asarray(detections.mask, bool)
    if masks.shape[1:] != (height, width):
        raise ValueError(f"the masks are {masks.shape[2]}x{masks.shape[1]}, not {width}x{height}")
    return masks


def to_detections(hulls: Hulls, source: Detections | None = None) -> Detections:
    """Each hull as a detection, with its box, mask, confidence, class, and its id as `tracker_id`.

    With the `source` that the frame's stack came from, each keeps its class, confidence and data
    from there. A hull that looking ahead filled in has no source, and is then left out.
    """
    from supervision import Detections

    objects = [hull for hull in hulls.objects if source is None or hull.value is not None]
    if source is not None and any(hull.value is None and not hull.filled for hull in hulls.objects):
        raise ValueError('`source` needs hulls that were found with objects="instances"')
    boxes = np.array([hull.bbox for hull in objects], np.float32).reshape(-1, 4)
    boxes[:, 2:] += boxes[:, :2]
    masks = np.array([hull.mask() for hull in objects], bool).reshape(-1, hulls.height, hulls.width)
    found = Detections(
        xyxy=boxes,
        mask=masks,
        confidence=np.array(
            [hull.confidence if hull.score is None else hull.score for hull in objects], np.float32
        ),
        class_id=np.array([hull.class_id or 0 for hull in objects], int),
        tracker_id=np.array([hull.id for hull in objects], int),
    )
    if source is not None:
        own = source[np.array([(hull.value or 1) - 1 for hull in objects], int)]
        assert isinstance(own, Detections)
        found.data, found.metadata = own.data, own.metadata
        found.class_id = found.class_id if own.class_id is None else own.class_id
        found.confidence = found.confidence if own.confidence is None else own.confidence
    return found
