"""The plain scenery and skins from which masks are made. The picture network needs richer ones."""

import cv2
import numpy as np

from simulator import scenery
from simulator.chance import Chance, Drift, Floats, Gusts, Size


def backdrop(chance: Chance, size: Size) -> Floats:
    """Ground, walls and painted lines."""
    saturation, roughness = chance.scale(2, 25), chance.scale(0.3, 2)
    picture = np.empty((size[1], size[0], 3), np.float32)
    picture[:] = chance.between(50, 190) + saturation * chance.normal(3)
    for _ in range(chance.count(2, 20)):
        corners = chance.place(size) + chance.normal(4, 2) * size[1] * chance.scale(0.02, 0.5)
        if chance.happens(0.6):
            (left, top), (right, bottom) = corners.min(0), corners.max(0)
            corners = np.array([[left, top], [right, top], [right, bottom], [left, bottom]])
        colour = chance.colour(saturation).tolist()
        cv2.fillConvexPoly(picture, cv2.convexHull(corners.astype(np.int32)), colour)
    for _ in range(int(chance.scale(2, 40))):
        scenery.paint_line(chance, picture, saturation)
    for grain in (2, 5, 16, 60):
        picture += chance.field(size, grain)[..., None] * roughness * chance.scale(1, 9)
    return picture


def skin(chance: Chance, bands: int, patches: int) -> Floats:
    """Level bands, as of clothes or a windscreen, with patches and a grain."""
    colours, saturation = np.empty((48, 32, 3), np.float32), chance.scale(3, 50)
    palette = [chance.colour(saturation) for _ in range(chance.count(2, 5))]
    colours[:] = palette[0]
    for top in sorted(chance.count(4, 44) for _ in range(bands)):
        colours[top:] = palette[chance.count(0, len(palette) - 1)]
    for _ in range(patches):
        x, y = chance.count(0, 24), chance.count(0, 44)
        rows, columns = slice(y, y + chance.count(1, 12)), slice(x, x + chance.count(3, 28))
        colours[rows, columns] = palette[chance.count(0, len(palette) - 1)]
    for grain in (2, 10):
        colours += chance.field((32, 48), grain, chance.scale(0.5, 4))[..., None] * chance.scale(
            1, 18
        )
    return colours


class Foliage(scenery.Foliage):
    """Coarser leaves, all of one hue."""

    MOST_COVER, FINEST_GRAIN = 0.7, 1.5

    def hues(self, chance: Chance, size: Size, grain: float) -> Floats:
        return 10 * chance.normal(3)


class Water:
    """Ripples and glints, or the spray of a fountain, rain or a screen."""

    def __init__(self, chance: Chance, size: Size) -> None:
        is_lake = chance.happens(0.65)
        self.region = chance.patch(
            size, chance.scale(0.2, 0.95) if is_lake else chance.scale(0.01, 0.15)
        )
        self.region = self.region * chance.scale(4, 35) * np.exp(chance.field(size, 60) / 3)
        stretch = chance.scale(2, 8) if is_lake else chance.scale(0.3, 1.5)
        self.waves = Drift(chance, size, chance.scale(1.3, 6), chance.scale(0.15, 0.9), stretch)
        self.glitter, self.wind = chance.between(0, 1.5), Gusts(chance)

    def next(self) -> Floats:
        """The change of each pixel's brightness."""
        waves = self.waves.next()
        crests = np.maximum(waves - 0.7, 0)
        return np.asarray(
            self.region * self.wind.next() ** 0.5 * (waves + 2 * self.glitter * crests * crests),
            np.float32,
        )


class Light:
    """A camera's exposure, and clouds or lamps that light parts of the scene."""

    def __init__(self, chance: Chance, size: Size) -> None:
        self.chance, self.size = chance, size
        self.changes = chance.scale(0.005, 0.05) * chance.happens(0.4)
        self.depth, self.speed = chance.scale(0.03, 0.25), chance.scale(0.05, 1)
        self.gain = np.ones(size[::-1], np.float32)
        self.goal = self.gain.copy()

    def next(self) -> Floats:
        chance = self.chance
        if chance.happens(self.changes):
            region = chance.patch(self.size, chance.between(0.1, 0.6)) if chance.happens(0.4) else 1
            self.goal = np.ones_like(self.gain) + region * self.depth * chance.between(-1, 1)
        elif chance.happens(0.04):
            self.goal.fill(1)
        self.gain += self.speed * (self.goal - self.gain)
        return self.gain
