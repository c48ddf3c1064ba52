"""What a fixed camera sees behind the objects, and how it stirs."""

import cv2
import numpy as np

from .chance import Chance, Drift, Floats, Gusts, Mask, Size
from .materials import dye, material


def backdrop(chance: Chance, size: Size) -> Floats:
    """Ground, walls, furniture and painted lines."""
    saturation, roughness = chance.scale(2, 25), chance.scale(0.3, 2)
    ground = chance.between(40, 220) + saturation * chance.normal(3)
    picture = material(chance, size, ground, roughness / 2)
    surfaces = [material(chance, size, dye(chance, saturation), roughness) for _ in range(6)]
    cluttered = chance.patch(size, chance.between(0.2, 0.99)) > 0.5
    for reach in sorted(-chance.scale(0.02, 0.5) for _ in range(int(chance.scale(1, 80)))):
        centre, cover = chance.place(size), np.zeros(size[::-1], np.uint8)
        if not cluttered[int(centre[1]) % size[1], int(centre[0]) % size[0]]:
            continue
        corners = centre + chance.normal(chance.count(4, 9), 2) * size[1] * reach * 0.7
        if chance.happens(0.5):
            (left, top), (right, bottom) = corners[:3].min(0), corners[:3].max(0)
            corners = np.array([[left, top], [right, top], [right, bottom], [left, bottom]])
        cv2.fillConvexPoly(cover, cv2.convexHull(corners.astype(np.int32)), (1,))
        cv2.copyTo(surfaces[chance.count(0, 5)] * chance.scale(0.7, 1.3), cover, picture)
    for _ in range(chance.count(1, 2) * chance.happens(0.4)):
        paint_bands(chance, picture, saturation)
    for _ in range(int(chance.scale(0.5, 25))):
        paint_line(chance, picture, saturation)
    for grain in (2, 5, 16, 60):
        picture += chance.field(size, grain)[..., None] * roughness * chance.scale(0.4, 5)
    return picture


def paint_line(chance: Chance, picture: Floats, saturation: float) -> None:
    size = picture.shape[1], picture.shape[0]
    start, angle = chance.place(size), chance.count(0, 1) * np.pi / 2
    angle += chance.between(-1, 1) * chance.scale(0.01, 1.5)
    end = start + size[0] * chance.scale(0.1, 1.5) * np.array([np.cos(angle), np.sin(angle)])
    ends = [(int(x), int(y)) for x, y in (start, end)]
    colour, width = chance.colour(saturation).tolist(), int(chance.scale(1, 5))
    cv2.line(picture, ends[0], ends[1], colour, width)


def paint_bands(chance: Chance, picture: Floats, saturation: float) -> None:
    """Bold bands side by side, as of a fence, a kerb, shelves or a train."""
    rows, columns = np.indices(picture.shape[:2], np.float32)
    angle = chance.count(0, 1) * np.pi / 2 + chance.between(-1, 1) * chance.scale(0.02, 1)
    across = columns * float(np.cos(angle)) + rows * float(np.sin(angle))
    across -= across.min() + np.ptp(across) * chance.between(-0.2, 0.8)
    widths = [chance.scale(1.5, 20) for _ in range(chance.count(3, 16))]
    palette = np.array([dye(chance, 2 * saturation) for _ in range(chance.count(2, 5))])
    bands = np.searchsorted(np.cumsum([0, *widths]), across)
    is_painted = (bands > 0) & (bands <= len(widths))
    picture[is_painted] = palette[bands[is_painted] % len(palette)]


def arena(chance: Chance, size: Size) -> Floats:
    """A plain floor or sky, perhaps with wells, a rim and dust."""
    floor = chance.between(120, 235) if chance.happens(0.7) else chance.between(10, 120)
    picture = material(chance, size, floor + 4 * chance.normal(3), chance.scale(0.02, 0.4))
    spacing, rim = size[1] * chance.scale(0.2, 1.5), chance.colour(3).tolist()
    left, top = chance.place(size) % spacing - spacing
    thickness = int(spacing * chance.scale(0.01, 0.15)) + 1
    for x in np.arange(left, size[0] + spacing, spacing) if chance.happens(0.5) else ():
        for y in np.arange(top, size[1] + spacing, spacing):
            cv2.circle(picture, (int(x), int(y)), int(0.46 * spacing), rim, thickness)
    for _ in range(chance.count(0, 12) * chance.happens(0.5)):
        column, row = (int(at) for at in chance.place(size))
        cv2.circle(picture, (column, row), int(chance.scale(0.5, 4)), chance.colour(3).tolist(), -1)
    return picture


def posts(chance: Chance, size: Size) -> Mask:
    """Thin things that stand in front of the objects."""
    canvas = np.zeros(size[::-1], np.uint8)
    for _ in range(chance.count(1, 3) * chance.happens(0.3)):
        x, y = (int(at) for at in chance.place(size))
        lean, width = chance.count(-15, 15), int(size[0] * chance.scale(0.005, 0.03)) + 1
        ends = (
            ((x, 0), (x + lean, size[1])) if chance.happens(0.8) else ((0, y), (size[0], y + lean))
        )
        cv2.line(canvas, *ends, (1,), width)
    return canvas > 0


class Foliage:
    """Leaves against the sky or in shade, which sway in the wind."""

    MOST_COVER, FINEST_GRAIN = 0.9, 1.2

    def __init__(self, chance: Chance, size: Size, picture: Floats) -> None:
        self.region = chance.patch(size, chance.scale(0.04, self.MOST_COVER))
        grain, contrast = chance.scale(self.FINEST_GRAIN, 6), chance.scale(8, 60)
        leaves = chance.field(size, grain) + chance.field(size, 3 * grain) * chance.between(0, 1)
        crown = chance.between(40, 120) + contrast * leaves
        gaps = chance.field(size, grain * chance.between(2, 5)) + leaves / 2
        gaps += chance.field(size, size[1] / 3) - chance.between(0, 2.5)
        crown += np.clip(3 * gaps, 0, 1) * (chance.between(150, 255) - crown)
        hues = self.hues(chance, size, grain)
        picture += self.region[..., None] * (crown[..., None] + hues - picture)
        self.region = self.region * chance.scale(0.6, 8) * np.exp(chance.field(size, 50) / 2)
        bough, rate = chance.scale(8, 70), chance.scale(0.08, 0.7)
        self.sway = [Drift(chance, size, bough, rate) for _ in range(2)]
        self.wind = Gusts(chance)

    def hues(self, chance: Chance, size: Size, grain: float) -> Floats:
        tint = 10 * chance.normal(3)
        return np.asarray(tint + chance.field(size, 2 * grain)[..., None] * 6 * chance.normal(3))

    def next(self) -> list[Floats]:
        """How far each pixel has moved along x and y."""
        reach = self.region * self.wind.next()
        return [reach * axis.next() for axis in self.sway]


class Boughs:
    """Twigs and leaves in front of the rest, which swing by many times their width."""

    def __init__(self, chance: Chance, size: Size, picture: Floats) -> None:
        self.chance, self.wind = chance, Gusts(chance)
        region, canvas = (
            chance.patch(size, chance.between(0.2, 0.95)),
            np.zeros(size[::-1], np.uint8),
        )
        grain, droop = chance.scale(0.7, 4), chance.between(0, 2 * np.pi)
        for _ in range(int(chance.scale(8, 70) * size[0] * size[1] / 12_000)):
            start, angle = chance.place(size), droop + chance.between(-1, 1)
            reach = chance.scale(6, 50) * np.array([np.cos(angle), np.sin(angle)])
            leaves = start + np.linspace(0, 1, 12)[:, None] * reach + chance.normal(12, 2) * grain
            cv2.polylines(canvas, [leaves.astype(np.int32)], False, (255,), int(grain / 1.5) + 1)
        gaps = np.clip(2 * (chance.field(size, 1.5 * grain) + chance.between(0, 1.5)), 0, 1)
        self.cover = np.asarray(canvas * gaps * region / 255, np.float32)
        self.leaves = material(chance, size, dye(chance, 15) * chance.between(0.3, 1), 3)
        if chance.happens(0.5):
            sky = chance.between(170, 255) + 8 * chance.normal(3)
            picture += cv2.blur(region, (9, 9))[..., None] * (sky - picture)
        self.reach = chance.scale(0.7, 12) * np.array(
            [[[1]], [[chance.between(0.2, 1)]]], np.float32
        )
        bough, rate = chance.scale(20, 150), chance.scale(0.04, 0.6)
        self.sway = [Drift(chance, size, bough, rate) for _ in range(2)]
        self.period, self.phase, self.swing = chance.scale(8, 60), 0.0, chance.between(0, 1.5)

    def over(self, picture: Floats, places: Floats) -> Floats:
        """`places` has the column and the row that each pixel would show without wind."""
        self.phase += 2 * np.pi / self.period
        sway = np.stack([axis.next() for axis in self.sway]) + self.swing * float(
            np.sin(self.phase)
        )
        x, y = places + sway * self.reach * self.wind.next() ** 0.7
        cover, leaves = (
            cv2.remap(layer, x, y, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REFLECT)
            for layer in (self.cover, self.leaves)
        )
        return np.asarray(cv2.blendLinear(leaves, picture, cover, 1 - cover), np.float32)


class Water:
    """Ripples and glints, or the spray of a fountain, rain or a screen."""

    def __init__(self, chance: Chance, size: Size, picture: Floats) -> None:
        is_lake = chance.happens(0.65)
        self.region = chance.patch(
            size, chance.scale(0.2, 0.95) if is_lake else chance.scale(0.01, 0.15)
        )
        picture += is_lake * self.region[..., None] * (chance.colour(12) / 2 + 60 - picture)
        self.region = self.region * chance.scale(4, 35) * np.exp(chance.field(size, 60) / 3)
        stretch = chance.scale(2, 8) if is_lake else chance.scale(0.3, 1.5)
        self.waves = Drift(chance, size, chance.scale(1.3, 6), chance.scale(0.15, 0.9), stretch)
        self.glitter, self.wind = chance.between(0, 1.5), Gusts(chance)
        # Swell and surf are broad, and roll in one direction.
        self.swell = Drift(chance, size, chance.scale(5, 25), chance.scale(0.04, 0.3), 2 * stretch)
        self.surge = chance.between(0.3, 1.3) * (is_lake and chance.happens(0.5))
        self.current, self.rolled = chance.normal(2) * chance.scale(0.1, 1.5), np.zeros(2)

    def next(self) -> Floats:
        """The change of each pixel's brightness."""
        waves = self.waves.next()
        if self.surge:
            surging = (waves + 2 * self.surge * self.swell.next()) / (1 + self.surge)
            waves = np.asarray(surging, np.float32)
        self.rolled += self.current
        shift, size = np.column_stack([np.eye(2), self.rolled]), self.waves.size
        moved = cv2.warpAffine(waves, shift, size, borderMode=cv2.BORDER_REFLECT)
        waves = np.asarray(moved, np.float32)
        crests = np.maximum(waves - 0.7, 0)
        return np.asarray(
            self.region * self.wind.next() ** 0.5 * (waves + 2 * self.glitter * crests * crests),
            np.float32,
        )
