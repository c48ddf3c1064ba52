"""Films a scene with a fixed camera, and subtracts its background."""

from collections.abc import Callable, Iterator

import cv2
import numpy as np

from simulator.chance import Bytes, Chance, Floats, Gusts, Mask, Size
from simulator.pose import Pose, fill
from simulator.scenery import posts
from simulator.traffic import Traffic

from .scenery import Foliage, Light, Water, backdrop, skin

Subtractor = Callable[[Bytes], Mask]
# Frames that the subtractors see before their masks count, unless a clip shows their start.
SETTLING = 25


def subtracted(
    chance: Chance, size: Size, frames: int, lapse: float, is_busy: bool
) -> Iterator[tuple[list[Mask], list[Pose]]]:
    """Each frame's mask from two subtractors, and its objects."""
    studio, traffic = Studio(chance, size), Traffic(chance, size, (0.06, 0.5), skin, lapse)
    if is_busy:
        traffic.make_busy()
    elif chance.happens(0.25):
        traffic.populate()
    other = running_mean if chance.happens(0.25) else neighbours
    subtractors = [mixture(chance), other(chance)]
    for frame in range(-SETTLING * chance.happens(0.75), frames):
        poses = traffic.next(arrivals=0.15 if frame > -10 else 0)
        picture = studio.film(poses)
        masks = [subtract(picture) for subtract in subtractors]
        if frame >= 0:
            yield masks, poses


class Studio:
    def __init__(self, chance: Chance, size: Size) -> None:
        self.chance, self.size = chance, size
        self.backdrop, self.posts = backdrop(chance, size), posts(chance, size)
        self.foliage = Foliage(chance, size, self.backdrop) if chance.happens(0.4) else None
        self.water = Water(chance, size) if chance.happens(0.25) else None
        self.light, self.gusts = Light(chance, size), Gusts(chance)
        self.shake, self.aim = chance.scale(0.4, 5) * chance.happens(0.3), np.zeros(2, np.float32)
        self.steadiness = chance.between(0, 0.97)
        self.grid = np.indices(size[::-1], np.float32)[::-1]
        # Objects may differ little from what is behind them.
        self.contrast = chance.between(0.35, 1) if chance.happens(0.25) else 1.0
        self.shade = chance.between(0.3, 0.9) if chance.happens(0.55) else 1.0
        self.sun = np.array(
            [chance.between(-1, 1) * chance.scale(0.2, 2), chance.between(-0.25, 0.35)]
        )
        self.mirror = chance.between(0.04, 0.2) * chance.happens(0.12)
        self.blur, self.is_grey = chance.between(0.4, 1.1), chance.happens(0.15)
        white = chance.normal(size[1] + 64, size[0] + 64, 3)
        noise = np.asarray(cv2.GaussianBlur(white, (0, 0), chance.between(0.3, 1.2)), np.float32)
        noise += noise[..., :1] * chance.between(0, 3)
        self.noise = noise / noise.std() * chance.scale(0.6, 6)
        self.quality = chance.count(35, 95)

    def film(self, poses: list[Pose]) -> Bytes:
        chance, empty = self.chance, self.background()
        picture = empty.copy()
        if self.shade < 1 and poses:
            picture *= self.shadows(poses)[..., None]
        for pose in poses:
            if self.mirror:
                parts = [part * (1, -1) + (0, 2 * pose.ground) for part in pose.parts]
                paint(picture, Pose(parts, pose.skin[::-1], pose.ground, pose.step), self.mirror)
            paint(picture, pose, self.contrast)
        picture[self.posts] = empty[self.posts]
        if self.light.changes:
            picture *= self.light.next()[..., None]
        x, y = chance.count(0, 63), chance.count(0, 63)
        noise = self.noise[y : y + self.size[1], x : x + self.size[0]]
        sensed = cv2.add(cv2.GaussianBlur(picture, (5, 5), self.blur), noise, dtype=cv2.CV_8U)
        if self.is_grey:
            sensed = cv2.cvtColor(sensed, cv2.COLOR_BGR2GRAY)
        stored = cv2.imencode(".jpg", sensed, [cv2.IMWRITE_JPEG_QUALITY, self.quality])[1]
        return np.asarray(cv2.imdecode(stored, cv2.IMREAD_COLOR), np.uint8)

    def background(self) -> Floats:
        picture = self.backdrop
        if self.foliage or self.shake:
            jolt = self.chance.normal(2) * self.shake * self.gusts.next()
            self.aim = self.steadiness * self.aim + (1 - self.steadiness**2) ** 0.5 * jolt
            places = self.grid + self.aim[:, None, None]
            if self.foliage:
                places += self.foliage.next()
            moved = cv2.remap(
                picture, places[0], places[1], cv2.INTER_LINEAR, borderMode=cv2.BORDER_REFLECT
            )
            picture = np.asarray(moved, np.float32)
        return picture + self.water.next()[..., None] if self.water else picture

    def shadows(self, poses: list[Pose]) -> Floats:
        """Each pixel's share of its light."""
        canvas = np.zeros(self.size[::-1], np.uint8)
        for pose in poses:
            cast = [
                part * (1, 0) + (0, pose.ground) + (pose.ground - part[:, 1:]) * self.sun
                for part in pose.parts
            ]
            fill(canvas, cast, 255)
        return 1 - cv2.blur(canvas, (3, 3)).astype(np.float32) * ((1 - self.shade) / 255)


def paint(picture: Floats, pose: Pose, opacity: float) -> None:
    corners = np.concatenate(pose.parts)
    low, high = np.floor(corners.min(0)).astype(int), np.ceil(corners.max(0)).astype(int) + 1
    (left, top), (right, bottom) = np.maximum(low, 0), np.minimum(high, picture.shape[1::-1])
    if left >= right or top >= bottom:
        return
    cover = np.zeros((bottom - top, right - left), np.uint8)
    fill(cover, [part - (left, top) for part in pose.parts], 1)
    colours = cv2.resize(pose.skin, (high - low).tolist())
    colours = colours[top - low[1] : bottom - low[1], left - low[0] : right - low[0]]
    behind = picture[top:bottom, left:right]
    # A faint object still hides the texture behind it.
    ground = behind if opacity < 0.3 else np.array(cv2.mean(behind)[:3], np.float32)
    cv2.copyTo(ground + opacity * (colours - ground), cover, behind)


def mixture(chance: Chance) -> Subtractor:
    threshold = 16 if chance.happens(0.7) else chance.scale(9, 50)
    return opencv(chance, cv2.createBackgroundSubtractorMOG2(500, threshold, chance.happens(0.8)))


def neighbours(chance: Chance) -> Subtractor:
    threshold = 400 if chance.happens(0.7) else chance.scale(150, 900)
    return opencv(chance, cv2.createBackgroundSubtractorKNN(500, threshold, chance.happens(0.8)))


def opencv(chance: Chance, model: cv2.BackgroundSubtractor) -> Subtractor:
    """After a quick start, the model learns as slowly as it would in a long stream."""
    rate, seen = chance.scale(0.0015, 0.008), 0

    def subtract(picture: Bytes) -> Mask:
        nonlocal seen
        seen += 1
        return np.greater(model.apply(picture, learningRate=-1 if seen < SETTLING else rate), 127)

    return subtract


def running_mean(chance: Chance) -> Subtractor:
    """The subtractor that people write themselves, at times with a median filter after it."""
    rate, threshold = chance.scale(0.003, 0.04), chance.scale(14, 45)
    window = 3 if chance.happens(0.4) else 1
    mean, seen = np.zeros(1, np.float32), 0

    def subtract(picture: Bytes) -> Mask:
        nonlocal mean, seen
        seen += 1
        grey = cv2.cvtColor(picture, cv2.COLOR_BGR2GRAY).astype(np.float32)
        mean = mean + max(rate, 1 / seen if seen < SETTLING else 0) * (grey - mean)
        changed = (np.abs(grey - mean) > threshold).view(np.uint8)
        return np.asarray(cv2.medianBlur(changed, window), np.bool_)

    return subtract
