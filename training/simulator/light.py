"""Changes of light, none of which is an object: exposure, clouds, sun, lamps and headlights."""

import cv2
import numpy as np

from .chance import Chance, Floats, Size
from .pose import Pose


class Light:
    def __init__(self, chance: Chance, size: Size) -> None:
        self.chance, self.size = chance, size
        self.changes = chance.scale(0.01, 0.06) * chance.happens(0.35)
        self.speed = min(chance.scale(0.03, 2), 1)
        self.level = np.zeros(size[::-1], np.float32)
        self.goal = self.level.copy()
        self.colour = 1 + chance.normal(3) * chance.scale(0.02, 0.25)
        self.rows, self.columns = np.indices(size[::-1], np.float32)
        wide = (3 * size[0], 3 * size[1])
        self.clouds = chance.patch(wide, 0.5) if chance.happens(0.12) else None
        self.cloud_depth, self.wind = (
            chance.between(0.1, 0.6),
            chance.normal(2) * chance.scale(0.5, 4),
        )
        self.beam = chance.between(0.2, 0.9) * chance.happens(0.06)
        self.frames = 0

    def next(self, poses: list[Pose]) -> Floats | None:
        """What each pixel's colour is multiplied by, unless the light is steady."""
        if not (self.changes or self.beam or self.clouds is not None):
            return None
        self.frames += 1
        if self.chance.happens(self.changes):
            depth = self.chance.scale(0.08, 1) * self.chance.between(-1, 1)
            self.goal = self.goal / 2 + self.region() * depth
        self.level += self.speed * (self.goal - self.level)
        level = self.level
        if self.clouds is not None:
            shift = np.column_stack([np.eye(2), self.wind * self.frames])
            shade = cv2.warpAffine(self.clouds, shift, self.size, borderMode=cv2.BORDER_REFLECT)
            level = level - self.cloud_depth * np.asarray(shade, np.float32)
        for pose in poses[:2] if self.beam else ():
            reach = float(np.ptp(np.concatenate(pose.parts), axis=0).max()) + 1
            x, y = pose.parts[0].mean(0) + 1.2 * reach * pose.step / (np.hypot(*pose.step) + 1e-3)
            level = level + self.beam * self.glow(float(x), float(y), 0.6 * reach)
        return np.asarray(cv2.exp(cv2.merge([level * float(c) for c in self.colour])), np.float32)

    def region(self) -> Floats:
        """Where a change falls: everywhere, around a lamp, in soft patches, or through a window."""
        chance, kind = self.chance, self.chance.count(0, 3)
        if kind == 0:
            return np.ones_like(self.level)
        if kind == 1:
            x, y = chance.place(self.size)
            return 1.3 * self.glow(float(x), float(y), self.size[1] * chance.scale(0.12, 1.2))
        if kind == 2:
            return chance.patch(self.size, chance.between(0.05, 0.6))
        patches = np.zeros_like(self.level)
        for _ in range(chance.count(1, 3)):
            corners = chance.place(self.size) + chance.normal(5, 2) * self.size[1] / 4
            cv2.fillConvexPoly(patches, cv2.convexHull(corners.astype(np.int32)), (0.8,))
        return np.asarray(cv2.GaussianBlur(patches, (0, 0), chance.scale(0.6, 4)), np.float32)

    def glow(self, x: float, y: float, radius: float) -> Floats:
        distances = ((self.columns - x) ** 2 + (self.rows - y) ** 2) / radius**2
        return np.asarray(np.exp(-np.minimum(distances, 30)), np.float32)
