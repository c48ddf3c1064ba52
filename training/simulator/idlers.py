"""Traffic that tries a background model hard: it rests long, also from the start, and loiters."""

import cv2
import numpy as np

from .chance import Chance, Size
from .materials import dye, material, skin
from .traffic import Actor, Traffic


class Idlers(Traffic):
    least_fidgeting = 0.01

    def __init__(
        self, chance: Chance, size: Size, heights: tuple[float, float], lapse: float
    ) -> None:
        super().__init__(chance, size, heights, skin, lapse)
        self.idleness = chance.scale(0.01, 0.05) * chance.happens(0.45)

    def rest(self, actor: Actor) -> int:
        stops = self.is_near(actor, -0.3) and self.chance.happens(actor.idleness)
        return int(self.chance.scale(8, 200)) if stops else 0

    def populate(self) -> None:
        super().populate()
        for actor in self.actors:
            actor.resting = int(self.chance.scale(3, 80)) * self.chance.happens(0.3)

    def loiter(self) -> None:
        """Fills the frame with objects that shift about where they are, often in loud patterns."""
        chance = self.chance
        self.populate()
        for actor in self.actors:
            actor.wander, actor.idleness = chance.scale(0.2, 1), chance.scale(0.003, 0.03)
            actor.speed = chance.scale(0.004, 0.04)
            if chance.happens(0.5):
                side = chance.count(48, 128)
                cloth = material(chance, (side, side), dye(chance, 25), roughness=4)
                skin = (cv2.resize(actor.figure.skin, (side, side)) + 2 * cloth) / 3
                actor.figure.skin = np.asarray(skin, np.float32)
