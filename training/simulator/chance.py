"""Random numbers, fields and colours."""

import cv2
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float32]
Bytes = NDArray[np.uint8]
Mask = NDArray[np.bool_]
# A frame's width and height in pixels.
Size = tuple[int, int]


class Chance:
    def __init__(self, seed: int) -> None:
        self.source = np.random.default_rng(seed)

    def happens(self, probability: float) -> bool:
        return self.source.random() < probability

    def between(self, low: float, high: float) -> float:
        return low + (high - low) * self.source.random()

    def scale(self, low: float, high: float) -> float:
        """Every doubling from `low` to `high` is as likely as any other."""
        return float(np.exp(self.between(np.log(low), np.log(high))))

    def count(self, least: int, most: int) -> int:
        return int(self.source.integers(least, most + 1))

    def normal(self, *shape: int) -> Floats:
        return self.source.standard_normal(shape, np.float32)

    def place(self, size: Size) -> Floats:
        return (self.source.random(2) * size).astype(np.float32)

    def colour(self, saturation: float) -> Floats:
        return np.asarray(
            np.clip(self.between(5, 250) + saturation * self.normal(3), 0, 255), np.float32
        )

    def field(self, size: Size, grain: float, stretch: float = 1.0) -> Floats:
        """Smooth noise of about unit spread, with features `grain` pixels high."""
        coarse = self.normal(int(size[1] / grain) + 2, int(size[0] / grain / stretch) + 2)
        return np.asarray(cv2.resize(coarse, size, interpolation=cv2.INTER_CUBIC), np.float32)

    def patch(self, size: Size, share: float) -> Floats:
        """A soft region that covers about `share` of the frame: 1 inside and 0 outside."""
        field = self.field(size, size[1] * self.between(0.25, 0.9), self.scale(0.7, 3))
        level = float(np.quantile(field[::4, ::4], 1 - share))
        return np.asarray(np.clip((field - level) * self.scale(2, 12) + 0.5, 0, 1), np.float32)


class Drift:
    """A smooth field that changes by `rate` in each frame: 0 is still, and 1 is always new."""

    def __init__(
        self, chance: Chance, size: Size, grain: float, rate: float, stretch: float = 1.0
    ) -> None:
        self.chance, self.size, self.rate = chance, size, rate
        self.coarse = chance.normal(int(size[1] / grain) + 2, int(size[0] / grain / stretch) + 2)

    def next(self) -> Floats:
        fresh = self.chance.normal(*self.coarse.shape)
        self.coarse = (1 - self.rate**2) ** 0.5 * self.coarse + self.rate * fresh
        smooth = cv2.resize(self.coarse, self.size, interpolation=cv2.INTER_CUBIC)
        return np.asarray(smooth, np.float32)


class Gusts:
    """A strength that wanders around 1, with calm and wild spells."""

    def __init__(self, chance: Chance) -> None:
        self.chance, self.spread, self.level = chance, chance.between(0.1, 0.8), 0.0
        self.rate = chance.scale(0.1, 0.5)

    def next(self) -> float:
        fresh = float(self.chance.normal(1)[0])
        self.level = (1 - self.rate**2) ** 0.5 * self.level + self.rate * fresh
        return float(np.exp(self.spread * self.level))
