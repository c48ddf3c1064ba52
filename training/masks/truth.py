"""What the network should answer for a frame, and how much each place matters."""

from dataclasses import dataclass

import cv2
import numpy as np

from simulator.chance import Bytes, Floats, Mask, Size
from simulator.pose import Pose

# An object counts in full once the mask is this much denser on it than around it, and not at all
# below the first figure. Guessing at invisible objects would teach the network to invent them.
VISIBILITY = (0.04, 0.25)
# The size in quarters of an object with weight 1. Smaller ones weigh more, as each is an object.
USUAL_AREA = 250
# The weight of the gap that keeps two objects apart.
GAP_WEIGHT = 6


@dataclass
class Shape:
    pixels: Mask
    # The share of each quarter that it covers, with its limbs thickened and its cracks closed.
    body: Floats


def truth(poses: list[Pose], masks: list[Mask], quarters: Size) -> tuple[Floats, list[Floats]]:
    """The share of each quarter of a cell that lies in an object, and its weight with each mask."""
    shapes = [shape for pose in poses if (shape := drawn(pose, masks[0].shape, quarters))]
    target, worth = np.zeros(quarters[::-1], np.float32), np.zeros(quarters[::-1], np.float32)
    claims = np.zeros(quarters[::-1], np.uint8)
    for body in touching(shapes):
        np.maximum(target, body, out=target)
        claims += grown(body > 0.5, 1)
        own = np.clip((USUAL_AREA / (body.sum() + 1)) ** 0.5, 0.5, 2.5)
        np.maximum(worth, own * grown(body > 0.5, 3), out=worth)
    worth[worth == 0] = 1
    weights = [worth * visibility(shapes, shrunk(mask, quarters), target) for mask in masks]
    for weight in weights:
        weight[claims > 1] *= GAP_WEIGHT / worth[claims > 1]
    target[claims > 1] = 0
    return target, weights


def drawn(pose: Pose, shape: tuple[int, ...], quarters: Size) -> Shape | None:
    canvas = np.zeros(shape, np.uint8)
    pose.draw(canvas)
    if not canvas.any():
        return None
    body = np.minimum(2 * shrunk(canvas > 0, quarters), 1)
    closed = cv2.morphologyEx(body, cv2.MORPH_CLOSE, np.ones((3, 3), np.uint8))
    return Shape(canvas > 0, np.asarray(closed, np.float32))


def touching(shapes: list[Shape]) -> list[Floats]:
    """Each object's body. Shapes that touch are one object."""
    found: list[tuple[Mask, Floats]] = []
    for shape in shapes:
        pixels, body, reach, apart = shape.pixels, shape.body, grown(shape.pixels, 1) > 0, []
        for other in found:
            if (other[0] & reach).any():
                pixels, body = pixels | other[0], np.maximum(body, other[1])
            else:
                apart.append(other)
        found = [*apart, (pixels, body)]
    return [body for _, body in found]


def visibility(shapes: list[Shape], density: Floats, target: Floats) -> Floats:
    """From 0 to 1 in the objects, and 1 elsewhere."""
    seen = (target == 0).astype(np.float32)
    for shape in shapes:
        around = (grown(shape.body > 0, 3) > 0) & (target == 0)
        contrast = (density * shape.body).sum() / shape.body.sum()
        contrast -= density[around].sum() / max(np.count_nonzero(around), 1)
        np.maximum(
            seen, (shape.body > 0) * np.float32(np.interp(contrast, VISIBILITY, (0, 1))), out=seen
        )
    return np.asarray(seen, np.float32)


def shrunk(mask: Mask, size: Size) -> Floats:
    levels = cv2.resize(255 * mask.view(np.uint8), size, interpolation=cv2.INTER_AREA)
    return np.asarray(levels.astype(np.float32) / 255, np.float32)


def grown(mask: Mask, radius: int) -> Bytes:
    square = np.ones((2 * radius + 1, 2 * radius + 1), np.uint8)
    return np.asarray(cv2.dilate(mask.view(np.uint8), square), np.uint8)
