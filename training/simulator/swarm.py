"""Animals seen from above or against the sky: alone or by the dozen, darting and resting."""

import numpy as np

from .chance import Chance, Floats, Size
from .figures import lump, swimmer
from .materials import skin
from .pose import Pose


class Swarm:
    def __init__(
        self, chance: Chance, size: Size, lengths: tuple[float, float], is_translucent: bool = False
    ) -> None:
        """`lengths` bounds the usual animal, in pixels. A translucent one is fainter in places."""
        self.is_translucent = is_translucent
        self.chance, self.size = chance, np.array(size, np.float32)
        length = chance.scale(*lengths)
        count = int(chance.scale(1, float(np.clip(size[0] * size[1] / length**2 / 10, 2, 24))))
        self.figure = swimmer(chance, skin) if chance.happens(0.85) else lump(chance, skin)
        self.lengths = length * np.exp(chance.normal(count) * chance.scale(0.05, 0.4))
        self.places = np.array([chance.place(size) for _ in range(count)])
        self.headings, self.phases = 9 * chance.normal(2, count)
        self.pace, self.wander = chance.scale(0.015, 1.2), chance.scale(0.02, 0.4)
        # The chances per frame of stopping, and of setting off again.
        self.stopping = chance.scale(0.01, 0.2) * chance.happens(0.7)
        self.starting, self.fidgeting = chance.scale(0.01, 0.2), chance.scale(0.0005, 0.02)
        self.is_moving = chance.source.random(count) > 0.5 * bool(self.stopping)

    def dye(self, floor: Floats) -> None:
        """Gives the animals a tone that differs from the `floor`."""
        chance, skin = self.chance, self.figure.skin
        is_dark = chance.happens(float(floor.mean()) / 180)
        tone = floor + ((0 if is_dark else 255) - floor) * chance.scale(0.12, 1)
        if self.is_translucent:
            tone = (
                floor
                + (tone - floor)
                * np.exp(-np.abs(chance.field(skin.shape[1::-1], len(skin) / 2)))[..., None]
            )
        self.figure.skin = tone + (skin - skin.mean((0, 1))) * chance.scale(0.02, 0.5)

    def next(self, arrivals: float) -> list[Pose]:
        """The animals that are in view. Those that leave on one side come back on the other."""
        chance, count = self.chance, len(self.places)
        odds = np.where(self.is_moving, self.stopping, self.starting)
        self.is_moving ^= chance.source.random(count) < odds
        self.headings += chance.normal(count) * np.where(
            self.is_moving, self.wander, self.fidgeting
        )
        self.phases += np.where(self.is_moving, 0.9, 5 * self.fidgeting)
        ways = np.column_stack([np.cos(self.headings), np.sin(self.headings)])
        steps = ways * (self.is_moving * self.lengths * self.pace)[:, None]
        margins = self.lengths[:, None]
        self.places = (self.places + steps + margins) % (self.size + 2 * margins) - margins
        poses = []
        for index, (x, y) in enumerate(ways * margins):
            turn, place = np.array([[x, y], [-y, x]], np.float32), self.places[index]
            parts = [part @ turn + place for part in self.figure.parts(self.phases[index])]
            poses.append(Pose(parts, self.figure.skin, float(place[1]), steps[index]))
        return poses
