"""How objects come, move, rest and go."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from .chance import Chance, Floats, Size
from .figures import KINDS, Figure, Skin, person, vehicle
from .pose import Pose


@dataclass
class Actor:
    figure: Figure
    feet: Floats
    # Its height in pixels when it is halfway down the frame.
    height: float
    heading: float
    # In heights per frame.
    speed: float
    # The spread of each frame's turn, in radians.
    wander: float
    # The chance per frame that it stops.
    idleness: float
    resting: int = 0
    phase: float = 0.0
    step: Floats = field(default_factory=lambda: np.zeros(2, np.float32))


class Traffic:
    # An object that wanders no more than this lies quite still when it rests.
    least_fidgeting = 0.0

    def __init__(
        self, chance: Chance, size: Size, heights: tuple[float, float], skin: Skin, lapse: float = 1
    ) -> None:
        """`heights` bounds the scene's usual object, as shares of the frame's height.

        Objects come and move `lapse` times as fast as usual, as at a low frame rate.
        """
        self.chance, self.size, self.lapse = chance, size, lapse
        self.skin, self.kind = skin, KINDS[chance.count(0, len(KINDS) - 1)]
        self.height = size[1] * chance.scale(*heights) * (1.5 if self.kind is person else 1)
        self.perspective = chance.between(0.3, 1.7) * chance.happens(0.6)
        self.road = chance.between(0, 2 * np.pi)
        self.hurry = chance.scale(0.12, 1)
        self.crowd = min(chance.scale(1.5, 14), max(size[1] / self.height, 1))
        # On a road, one object after another takes the same way.
        self.lanes = [chance.place(size) for _ in range(chance.count(1, 3) * chance.happens(0.45))]
        self.idleness = 0.015 * chance.happens(0.4)
        self.actors: list[Actor] = []

    def make_busy(self) -> None:
        """Turns the scene into a road or a corridor into the distance, which is never empty."""
        chance, (width, height) = self.chance, self.size
        self.kind = vehicle if chance.happens(0.7) else person
        self.height = height * chance.scale(0.09, 0.3) * (1.5 if self.kind is person else 1)
        self.perspective, self.hurry = chance.between(0.8, 1.7), chance.scale(0.2, 0.7)
        self.road = np.pi * (chance.count(0, 1) + 0.5) + chance.between(-0.7, 0.7)
        self.crowd, self.idleness = chance.between(4, 14), 0
        first = np.array([width * chance.between(0.2, 0.6), height / 2], np.float32)
        spacing = np.array([self.height * chance.between(1, 2), 0], np.float32)
        self.lanes = [first + lane * spacing for lane in range(chance.count(1, 3))]
        # It has been like this for a while.
        for _ in range(chance.count(0, 150)):
            self.next(arrivals=0.15)

    def populate(self) -> None:
        """Puts objects in the frame, as if they had come before it began."""
        while len(self.actors) < self.crowd / 2:
            self.add(from_outside=False)

    def next(self, arrivals: float) -> list[Pose]:
        """The objects from the back to the front. `arrivals` is a new one's chance."""
        if len(self.actors) < self.crowd and self.chance.happens(arrivals * self.lapse):
            self.add(from_outside=self.chance.happens(0.93))
        for actor in self.actors:
            before = actor.feet.copy()
            self.move(actor)
            actor.step = actor.feet - before
        self.actors = [actor for actor in self.actors if self.is_near(actor, margin=1.5)]
        poses = [self.pose(actor) for actor in self.actors if self.is_near(actor, margin=0.3)]
        return sorted(poses, key=lambda pose: pose.ground)

    def add(self, from_outside: bool) -> None:
        chance = self.chance
        kind = self.kind if chance.happens(0.8) else KINDS[chance.count(0, len(KINDS) - 1)]
        figure, height = kind(chance, self.skin), self.height * chance.scale(0.7, 1.4)
        heading = self.road + np.pi * chance.happens(0.3) + chance.between(-0.1, 0.1)
        wander = chance.scale(0.005, 0.15) if figure.pace < 0.2 else 0.002
        speed = figure.pace * self.hurry * chance.scale(0.5, 1.3) * self.lapse
        feet: NDArray[np.floating] = chance.place(self.size) + np.array([0, height / 2], np.float32)
        if self.lanes and from_outside:
            lane = chance.count(0, len(self.lanes) - 1)
            feet = (
                self.lanes[lane]
                + chance.normal(2) * height / 10
                + np.array([0, height / 2], np.float32)
            )
            heading, wander = self.road + np.pi * (lane == 2), wander / 5
        leader = Actor(figure, feet, height, heading, speed, wander, self.idleness)
        while from_outside and self.is_near(leader, margin=0):
            leader.feet -= 2 * direction(heading)
        if any(self.is_beside(leader, other) for other in self.actors):
            return
        self.actors.append(leader)
        # Companions keep step, and nearly touch.
        for _ in range(chance.count(1, 3) * chance.happens(0.45)):
            last, angle = (
                self.actors[-1],
                chance.count(0, 7) * np.pi / 4 + chance.between(-0.2, 0.2),
            )
            way = direction(angle) / np.abs(direction(angle)).max()
            offset = way * np.array([last.figure.width, 1], np.float32) * self.stature(last)
            feet = last.feet + offset * chance.between(0.95, 1.4)
            pace, phase = speed * chance.between(0.85, 1.15), chance.between(0, 6)
            other = Actor(
                kind(chance, self.skin), feet, height, heading, pace, wander / 3, 0, phase=phase
            )
            if not (from_outside and self.is_near(other, margin=-0.2)):
                self.actors.append(other)

    def rest(self, actor: Actor) -> int:
        """The frames for which it now stops, if it does."""
        return int(self.chance.scale(8, 120)) if self.chance.happens(actor.idleness) else 0

    def move(self, actor: Actor) -> None:
        chance, stature = self.chance, self.stature(actor)
        actor.resting = actor.resting or self.rest(actor)
        if actor.resting:
            actor.resting -= 1
            fidgeting = actor.wander * (actor.wander > self.least_fidgeting)
            actor.feet += chance.normal(2) * min(fidgeting, 0.05) * stature / 10
            actor.phase += chance.between(-1, 1) * fidgeting
            actor.heading += chance.between(-0.3, 0.3) * (actor.wander > 0.01)
        else:
            actor.heading += actor.wander * float(chance.normal(1)[0])
            actor.feet += direction(actor.heading) * actor.speed * stature
            actor.phase += 0.08 + 6 * min(actor.speed, 0.06)

    def stature(self, actor: Actor) -> float:
        depth = min(float(actor.feet[1]) / self.size[1], 1.4) - 0.5
        return actor.height * max(1 + self.perspective * depth, 0.3)

    def is_near(self, actor: Actor, margin: float) -> bool:
        """Whether it is within `margin` of its heights from the frame."""
        stature, (x, y) = self.stature(actor), actor.feet
        sideways, upright = (actor.figure.width / 2 + margin) * stature, margin * stature
        is_level = -upright < y < self.size[1] + stature + upright
        return bool(is_level and -sideways < x < self.size[0] + sideways)

    def is_beside(self, actor: Actor, other: Actor) -> bool:
        apart = np.abs(actor.feet - other.feet) / self.stature(actor)
        return bool(apart[0] < actor.figure.width and apart[1] < 1)

    def pose(self, actor: Actor) -> Pose:
        stature = self.stature(actor)
        parts = [part * stature + actor.feet for part in actor.figure.parts(actor.phase)]
        return Pose(parts, actor.figure.skin, float(actor.feet[1]), actor.step)


def direction(angle: float) -> Floats:
    return np.array([np.cos(angle), 0.7 * np.sin(angle)], np.float32)
