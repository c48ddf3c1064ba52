"""Masks as a segmentation network or a colour key makes them: silhouettes with faults."""

from collections.abc import Callable, Iterator

import cv2
import numpy as np

from simulator.chance import Chance, Drift, Floats, Gusts, Mask, Size
from simulator.pose import Pose
from simulator.traffic import Traffic

from .scenery import skin

Fault = Callable[[Mask], Mask]


def segmented(chance: Chance, size: Size, frames: int) -> Iterator[tuple[list[Mask], list[Pose]]]:
    """Each frame's mask, and its objects."""
    traffic = Traffic(chance, size, (0.08, 0.7), skin)
    if chance.happens(0.8):
        traffic.populate()
    faults = [make(chance, size) for make, odds in FAULTS if chance.happens(odds)]
    # A camera in the hand follows the objects, and jerks.
    follows, jerk = chance.happens(0.5), size[1] * chance.scale(0.001, 0.015)
    pan = np.zeros(2, np.float32)
    for _ in range(frames):
        if follows and traffic.actors:
            leader = traffic.actors[0]
            centre = np.array([size[0], size[1] + traffic.stature(leader)], np.float32) / 2
            pan = 0.8 * pan + 0.01 * (centre - leader.feet) + jerk * chance.normal(2)
            for actor in traffic.actors:
                actor.feet += pan
        poses, canvas = traffic.next(arrivals=0.05), np.zeros(size[::-1], np.uint8)
        for pose in poses:
            pose.draw(canvas)
        mask = canvas > 0
        for fault in faults:
            mask = fault(mask)
        yield [mask], poses


def uncertain_network(chance: Chance, size: Size) -> Fault:
    """Holes, lost limbs, false regions and flicker, from logits on a coarse grid."""
    stride = chance.scale(1, 7)
    coarse = (int(size[0] / stride), int(size[1] / stride))
    rate, spread = chance.scale(0.3, 1), chance.between(0.15, 0.55)
    regions = Drift(chance, coarse, coarse[1] * chance.scale(0.04, 0.2), rate)
    detail = Drift(chance, coarse, chance.between(1.5, 4), rate)
    roughness, bias = chance.scale(0.03, 0.3), chance.between(-0.3, 0.15)
    enlarge = cv2.INTER_NEAREST if chance.happens(0.3) else cv2.INTER_LINEAR

    def fault(mask: Mask) -> Mask:
        logits = 2 * cv2.resize(mask.astype(np.float32), coarse, interpolation=cv2.INTER_AREA) - 1
        logits = cv2.GaussianBlur(logits, (3, 3), 0.7) + bias
        logits += spread * regions.next() + roughness * detail.next()
        return np.greater(cv2.resize(logits, size, interpolation=enlarge), 0)

    return fault


def bars(chance: Chance, size: Size) -> Fault:
    """A fence in front of the objects."""
    width = size[1] * chance.scale(0.006, 0.04)
    period, speed = width * chance.scale(3.5, 25), chance.between(-2, 2) * chance.happens(0.5)
    angle = chance.between(-0.2, 0.2) if chance.happens(0.8) else chance.between(0, np.pi)
    rows, columns = np.indices(size[::-1], np.float32)
    across: Floats = columns * float(np.cos(angle)) + rows * float(np.sin(angle))

    def fault(mask: Mask) -> Mask:
        np.add(across, speed, out=across)
        return mask & (across % period >= width)

    return fault


def stray_blobs(chance: Chance, size: Size) -> Fault:
    """Solid shapes that last a single frame."""
    rate, largest = chance.scale(1, 12), size[1] * chance.scale(0.02, 0.1)

    def fault(mask: Mask) -> Mask:
        canvas = mask.astype(np.uint8)
        for _ in range(chance.source.poisson(rate)):
            x, y = (int(at) for at in chance.place(size))
            wide = largest * chance.between(0.2, 1)
            axes = (int(wide) + 1, int(wide * chance.between(0.3, 1)) + 1)
            cv2.ellipse(canvas, (x, y), axes, chance.between(0, 180), 0, 360, (1,), -1)
        return canvas > 0

    return fault


def clumps(chance: Chance, size: Size) -> Fault:
    """Specks everywhere, more of them in some places, and floods of them at times."""
    specks = Drift(chance, size, chance.scale(1.3, 5), chance.scale(0.5, 1))
    level, gusts = np.full(size[::-1], chance.between(1.6, 3), np.float32), Gusts(chance)
    if chance.happens(0.5):
        level -= chance.patch(size, chance.scale(0.03, 0.4)) * level * chance.between(0.5, 1.1)
    erases, floods, flooded = chance.happens(0.5), 0.03 * chance.happens(0.7), 0

    def fault(mask: Mask) -> Mask:
        nonlocal flooded
        flooded = chance.count(2, 20) if chance.happens(floods) else max(flooded - 1, 0)
        limit = chance.between(-0.1, 0.5) if flooded else level / gusts.next() ** 0.2
        noise = specks.next() > limit
        return mask ^ noise if erases and not flooded else mask | noise

    return fault


def speckle(chance: Chance, size: Size) -> Fault:
    """Pixels that are set or cleared independently."""
    rate, loss = chance.scale(0.0005, 0.15), chance.between(0, 0.4) * chance.happens(0.5)

    def fault(mask: Mask) -> Mask:
        draws = chance.source.random(size[::-1], np.float32)
        return np.where(mask, draws >= loss, draws < rate)

    return fault


FAULTS: list[tuple[Callable[[Chance, Size], Fault], float]] = [
    (uncertain_network, 0.45),
    (bars, 0.3),
    (stray_blobs, 0.45),
    (clumps, 0.5),
    (speckle, 0.25),
]
