"""What objects look like: people, vehicles, animals and lumps."""

from collections.abc import Callable
from dataclasses import dataclass

import cv2
import numpy as np

from .chance import Chance, Floats

# Makes colours with so many level bands and patches.
Skin = Callable[[Chance, int, int], Floats]

CIRCLE = np.array([[np.cos(a), np.sin(a)] for a in np.arange(12) * np.pi / 6], np.float32)


@dataclass
class Figure:
    """Lengths are in heights, with the origin between the feet and y down."""

    # The convex parts at a phase of the gait.
    parts: Callable[[float], list[Floats]]
    # Colours, stretched over the figure's box.
    skin: Floats
    width: float
    # Its fastest usual speed, in heights per frame.
    pace: float


def polygon(*corners: tuple[float, float]) -> Floats:
    return np.array(corners, np.float32)


def oval(x: float, y: float, wide: float, high: float) -> Floats:
    return CIRCLE * polygon((wide, high)) + polygon((x, y))


def limb(root: tuple[float, float], thickness: float, *bones: tuple[float, float]) -> list[Floats]:
    """Each bone is a length, and an angle from straight down."""
    parts, (x, y) = [], root
    for length, angle in bones:
        sine, cosine = float(np.sin(angle)), float(np.cos(angle))
        dx, dy, u, v = thickness * cosine, -thickness * sine, x + length * sine, y + length * cosine
        parts.append(
            polygon((x - dx, y - dy), (x + dx, y + dy), (u + dx, v + dy), (u - dx, v - dy))
        )
        x, y, thickness = x + 0.92 * (u - x), y + 0.92 * (v - y), 0.8 * thickness
    return parts


def person(chance: Chance, skin: Skin) -> Figure:
    girth, stride = chance.between(0.09, 0.17), chance.between(0.05, 0.5)
    spread, swing = chance.scale(0.02, 0.2), chance.scale(0.1, 1.1)
    lean, coat = chance.between(-0.1, 0.1), chance.between(0.2, 0.3)
    bag = [oval(chance.between(-0.25, 0.25), -0.4, 0.1, 0.1)] * chance.happens(0.2)

    def parts(phase: float) -> list[Floats]:
        sway = lean * float(1 + np.sin(phase / 5))
        shapes = [oval(sway, -0.92, 0.06, 0.08), oval(sway / 2, coat - 0.86, girth, coat), *bag]
        for side in (-1, 1):
            step, bend = side * float(np.sin(phase)), max(side * float(np.cos(phase)), 0)
            hip, arm = stride * step + side * spread, side * spread - swing * step
            shapes += limb(
                (side * girth / 3, -0.52), 0.055, (0.27, hip), (0.27, hip - stride * bend)
            )
            shoulder = (sway / 2 + side * girth * 0.7, -0.79)
            shapes += limb(shoulder, 0.035, (0.19, arm), (0.2, 1.5 * arm))
        return shapes

    return Figure(parts, skin(chance, chance.count(1, 4), chance.count(0, 4)), 0.42, 0.06)


def vehicle(chance: Chance, skin: Skin) -> Figure:
    half, waist = chance.scale(0.45, 1.7), chance.between(0.4, 0.75)
    back, front = (half * chance.between(0.3, 1) for _ in range(2))
    shear = chance.between(-0.35, 0.35) * chance.happens(0.5)
    shapes = [
        polygon((-half, -waist), (half, -waist), (half, -0.1), (-half, -0.1)),
        polygon((-0.75 * back, -1), (0.75 * front, -1), (front, -waist), (-back, -waist)),
        *(oval(side * 0.65 * half, -0.15, min(0.17, half / 4), 0.15) for side in (-1, 1)),
    ]
    shapes = [shape @ polygon((1, shear / 2), (shear, 1)) for shape in shapes]
    colours = skin(chance, chance.count(1, 8), chance.count(2, 9))
    return Figure(lambda _: shapes, colours, 2 * half, 0.3)


def animal(chance: Chance, skin: Skin) -> Figure:
    half, legs = chance.between(0.25, 0.8), chance.between(0.15, 0.55)
    thickness, neck = chance.scale(0.015, 0.07), chance.between(1.6, 3)
    hips = [chance.between(-0.8, 0.8) * half for _ in range(chance.count(0, 4))]
    tail = chance.between(0, 0.5)

    def parts(phase: float) -> list[Floats]:
        head = limb((0.7 * half, -legs - 0.25), 0.1, (0.35, neck), (0.2, 1.4))
        shapes = [oval(0, -legs - 0.18, half, 0.22), *head]
        shapes += limb(
            (-0.9 * half, -legs - 0.2), thickness, (tail, float(np.sin(phase / 2)) / 2 - 1.5)
        )
        for order, hip in enumerate(hips):
            angle = 0.4 * float(np.sin(phase + 2 * order))
            shapes += limb(
                (hip, -legs - 0.1), thickness, (legs / 2 + 0.1, angle), (legs / 2, -angle)
            )
        return shapes

    return Figure(parts, skin(chance, chance.count(0, 2), chance.count(0, 5)), 2 * half + 0.4, 0.1)


def lump(chance: Chance, skin: Skin) -> Figure:
    """A ball, a box, a boat with its crew, or any other heap of convex shapes."""
    half = chance.scale(0.2, 1.6)
    corners = np.asarray(cv2.convexHull(chance.source.random((12, 2), np.float32)), np.float32)
    bodies = [
        oval(0, -0.5, half, 0.5),
        polygon((-half, -1), (half, -1), (half, 0), (-half, 0)),
        (corners[:, 0] - polygon((0.5, 1))) * polygon((2 * half, 1)),
    ]
    shapes = [bodies[chance.count(0, 2)]]
    if chance.happens(0.4):
        shapes[0] = shapes[0] * polygon((1, 0.5))
        for _ in range(chance.count(1, 3)):
            x = chance.between(-0.6, 0.6) * half
            shapes.append(oval(x, -0.6, chance.between(0.08, 0.3), chance.between(0.25, 0.45)))
    colours = skin(chance, chance.count(0, 3), chance.count(0, 6))
    return Figure(lambda _: shapes, colours, 2 * half, 0.3)


def swimmer(chance: Chance, skin: Skin) -> Figure:
    """A fish, a fly, a mouse or a bird from above, heading along x through the origin."""
    girth, tail = chance.between(0.08, 0.3), chance.between(0.2, 0.6) * chance.happens(0.7)
    half, thickness = (1 - tail) / 2, girth * chance.between(0.15, 0.6)
    wing, beat = chance.between(0.1, 0.6) * chance.happens(0.3), chance.between(0, 0.7)

    def parts(phase: float) -> list[Floats]:
        shapes, bend = [oval(0.5 - half, 0, half, girth)], beat * float(np.sin(phase))
        if tail:
            bones = ((0.6 * tail, bend / 2 - np.pi / 2), (0.6 * tail, bend - np.pi / 2))
            shapes += limb((0.55 - 2 * half, 0), thickness, *bones)
        for angle in (bend - 0.4, np.pi + 0.4 - bend) if wing else ():
            shapes += limb((0.5 - half, 0), 0.06, (wing, angle))
        return shapes

    return Figure(parts, skin(chance, 0, chance.count(0, 2)), 1, 0.3)


Kind = Callable[[Chance, Skin], Figure]
KINDS: list[Kind] = [person, person, person, vehicle, vehicle, vehicle, animal, lump]
