"""Puts objects, their shadows and their reflections into scenery, and films them."""

from dataclasses import dataclass

import cv2
import numpy as np

from .camera import Camera
from .chance import Bytes, Chance, Floats, Gusts, Size
from .light import Light
from .pose import Pose, fill
from .scenery import Boughs, Foliage, Water, arena, backdrop, posts
from .swarm import Swarm
from .traffic import Traffic

# In a frame's labels, objects count from 1, and this marks their shadows and reflections.
SHADOW = 255


@dataclass
class Take:
    pictures: list[Bytes]
    labels: list[Bytes]


class Studio:
    def __init__(self, chance: Chance, size: Size, cast: Traffic | Swarm) -> None:
        self.chance, self.size, self.cast = chance, size, cast
        is_plain = chance.happens(0.75 if isinstance(cast, Swarm) else 0.08)
        self.backdrop = arena(chance, size) if is_plain else backdrop(chance, size)
        self.posts = posts(chance, size) & (not is_plain)
        wildness = 0.1 if is_plain else 1
        has_water, has_foliage, has_boughs = (
            chance.happens(odds * wildness) for odds in (0.22, 0.27, 0.22)
        )
        self.water = Water(chance, size, self.backdrop) if has_water else None
        self.foliage = Foliage(chance, size, self.backdrop) if has_foliage else None
        self.boughs = Boughs(chance, size, self.backdrop) if has_boughs else None
        self.light, self.camera = Light(chance, size), Camera(chance, size)
        self.shake = chance.scale(0.15, 4) * chance.happens(0.3 * wildness**0.5)
        self.aim, self.gusts = np.zeros(2, np.float32), Gusts(chance)
        # A shaken camera also turns, and reads its rows one after another.
        self.wobble = 1 + chance.field(size, 3 * size[1]) * chance.between(0, 0.5)
        self.steadiness = chance.between(0, 0.97)
        self.grid = np.indices(size[::-1], np.float32)[::-1]
        # Objects may differ little from what is behind them.
        self.contrast = chance.between(0.3, 1) if chance.happens(0.25) else 1.0
        self.shutter = chance.between(0, 1) * chance.happens(0.5)
        self.shade = chance.between(0.12, 0.92) if chance.happens(0.65) else 1.0
        self.sun = np.array(
            [chance.between(-1, 1) * chance.scale(0.2, 2), chance.between(-0.25, 0.35)]
        )
        # Seen from above, a shadow is its object moved aside by this share of its height.
        self.drop = chance.normal(2) * (0.2, 0.08) + (0, 0.08) if chance.happens(0.35) else None
        self.softness = chance.scale(0.5, 1.2 if self.shade < 0.5 else 6)
        self.sky = 1 + np.array([-1, 0, 1], np.float32) * chance.between(-0.03, 0.12)
        self.mirror = chance.between(0.04, 0.3) * chance.happens(0.15)
        # Indoors, an object also dims the floor and the walls around it.
        self.dimming = chance.between(0.05, 0.4) * chance.happens(0.3)
        if isinstance(cast, Swarm):
            cast.dye(self.backdrop.mean((0, 1)))
            self.shade, self.mirror, self.contrast = 1, 0, 1

    def film(self, frames: int) -> Take:
        poses = [self.cast.next(arrivals=0.15) for _ in range(frames)]
        pictures, labels = zip(*map(self.shoot, poses), strict=True)
        return Take(self.camera.store(list(pictures)), list(labels))

    def shoot(self, poses: list[Pose]) -> tuple[Bytes, Bytes]:
        empty, labels = self.background(), np.zeros(self.size[::-1], np.uint8)
        picture = empty.copy()
        if (self.shade < 1 or self.dimming) and poses:
            darkness = self.darkness(poses)
            picture *= cv2.merge([1 - darkness * float(share) for share in self.sky])
            labels[darkness > 0.06] = SHADOW
        for pose in poses if self.mirror else ():
            parts = [part * (1, -1) + (0, 2 * pose.ground) for part in pose.parts]
            image = Pose(parts, pose.skin[::-1], pose.ground, pose.step)
            self.paint(picture, labels, image, SHADOW)
        for number, pose in enumerate(poses, 1):
            self.paint(picture, labels, pose, number)
        cv2.copyTo(empty, self.posts.view(np.uint8), picture)
        if (light := self.light.next(poses)) is not None:
            picture *= light
        return self.camera.sense(picture), labels

    def background(self) -> Floats:
        picture, places = self.backdrop, self.grid
        if self.shake:
            jolt = self.chance.normal(2) * self.shake * self.gusts.next()
            self.aim = self.steadiness * self.aim + (1 - self.steadiness**2) ** 0.5 * jolt
            places = places + self.aim[:, None, None] * self.wobble
        if self.foliage or self.shake:
            x, y = places + self.foliage.next() if self.foliage else places
            moved = cv2.remap(picture, x, y, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REFLECT)
            picture = np.asarray(moved, np.float32)
        if self.water:
            picture = picture + cv2.merge([self.water.next()] * 3)
        return self.boughs.over(picture, places) if self.boughs else picture

    def darkness(self, poses: list[Pose]) -> Floats:
        """The share of each pixel's light that the objects take."""
        shadows, bodies = np.zeros((2, *self.size[::-1]), np.uint8)
        for pose in poses:
            if self.shade < 1:
                fill(shadows, self.fallen(pose), int(255 * (1 - self.shade)))
            if self.dimming:
                pose.draw(bodies, int(255 * self.dimming))
        reach = int(np.ptp(np.concatenate(poses[0].parts)[:, 1]) / 8) * 2 + 3
        around = cv2.blur(cv2.blur(bodies, (reach, reach)), (reach, reach))
        cast = cv2.GaussianBlur(shadows, (0, 0), self.softness)
        return np.asarray(cv2.max(cast, around) / 255, np.float32)

    def fallen(self, pose: Pose) -> list[Floats]:
        """The parts of an object's shadow."""
        corners, ground = np.concatenate(pose.parts), pose.ground
        height, count = ground - corners[:, 1].min(), np.cumsum([len(p) for p in pose.parts])
        if self.drop is not None and np.ptp(corners[:, 0]) > 0.8 * height:
            return np.split((corners + self.drop * height).astype(np.float32), count[:-1])
        cast = corners * (1, 0) + (0, ground) + (ground - corners[:, 1:]) * self.sun
        return np.split(cast.astype(np.float32), count[:-1])

    def paint(self, picture: Floats, labels: Bytes, pose: Pose, label: int) -> None:
        if not (sprite := pose.sprite(self.size, self.shutter)):
            return
        area, cover, colours = sprite
        behind = picture[area]
        body = cover > max(cover.max() / 2, 0.1)
        # A tail or a leg is its object's even where it fills no pixel by half.
        is_apart = cv2.dilate(body.view(np.uint8), np.ones((3, 3), np.uint8)) == 0
        labels[area][body | is_apart & (cover > 0.15)] = label
        if label == SHADOW:
            cover = np.asarray(cv2.blur(cover, (3, 5)), np.float32) * self.mirror
        elif self.contrast < 1:
            # A faint object still hides the texture behind it.
            ground = np.array(cv2.mean(self.backdrop)[:3], np.float32)
            colours = ground + self.contrast * (colours - ground)
        behind += cover[..., None] * (colours - behind)
