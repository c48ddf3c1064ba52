"""From a scene's light to the bytes that a decoder gives: lens, sensor, compression and damage."""

from fractions import Fraction

import av
import cv2
import numpy as np

from .chance import Bytes, Chance, Floats, Size


class Camera:
    def __init__(self, chance: Chance, size: Size) -> None:
        self.chance, self.size = chance, size
        self.blur, self.is_grey = chance.scale(0.3, 1.8), chance.happens(0.3)
        self.is_streamed = chance.happens(0.65)
        self.sharpening = chance.between(0.3, 1.2) * chance.happens(0.25)
        self.gain = chance.scale(0.12, 0.8) if chance.happens(0.22) else 1.0
        self.gain *= chance.between(1, 1.7) if chance.happens(0.15) else 1
        self.veil = chance.between(0, 150) * max(1 - self.gain, 0) * chance.happens(0.5)
        white = chance.normal(size[1] + 64, size[0] + 64, 3)
        noise = np.asarray(cv2.GaussianBlur(white, (0, 0), chance.between(0.3, 1.2)), np.float32)
        noise += noise[..., :1] * chance.between(0, 3)
        self.noise = (
            noise / noise.std() * chance.scale(0.3, 6) * min(self.gain, 1) ** 0.6 + self.veil
        )

    def sense(self, light: Floats) -> Bytes:
        x, y = self.chance.count(0, 63), self.chance.count(0, 63)
        noise = self.noise[y : y + self.size[1], x : x + self.size[0]]
        image = cv2.GaussianBlur(light, (5, 5), self.blur)
        if self.sharpening:
            soft = cv2.blur(image, (3, 3))
            image = cv2.addWeighted(image, 1 + self.sharpening, soft, -self.sharpening, 0)
        sensed = cv2.addWeighted(image, self.gain, noise, 1, 0, dtype=cv2.CV_8U)
        if self.is_grey:
            sensed = cv2.cvtColor(cv2.cvtColor(sensed, cv2.COLOR_BGR2GRAY), cv2.COLOR_GRAY2BGR)
        return np.asarray(sensed, np.uint8)

    def store(self, pictures: list[Bytes]) -> list[Bytes]:
        """The pictures as they come back from JPEG, from H.264, from both, or from neither."""
        if self.chance.happens(0.35):
            quality = [cv2.IMWRITE_JPEG_QUALITY, self.chance.count(35, 95)]
            files = (cv2.imencode(".jpg", picture, quality)[1] for picture in pictures)
            pictures = [np.asarray(cv2.imdecode(file, cv2.IMREAD_COLOR)) for file in files]
        return self.through_h264(pictures) if self.is_streamed else pictures

    def through_h264(self, pictures: list[Bytes]) -> list[Bytes]:
        encoder, decoder = (
            av.CodecContext.create("libx264", "w"),
            av.CodecContext.create("h264", "r"),
        )
        (encoder.width, encoder.height), encoder.pix_fmt = self.size, "yuv420p"
        encoder.time_base, encoder.gop_size = Fraction(1, 25), int(self.chance.scale(10, 200))
        encoder.thread_count = decoder.thread_count = 1
        loss = self.chance.between(14, 34 if self.gain > 0.5 else 26)
        encoder.options = {"crf": f"{loss:.0f}", "preset": "veryfast"}
        packets = []
        for index, picture in enumerate(pictures):
            planes = np.asarray(cv2.cvtColor(picture, cv2.COLOR_BGR2YUV_I420), np.uint8)
            frame = av.VideoFrame.from_ndarray(planes, "yuv420p")
            frame.pts = index
            packets += encoder.encode(frame)
        packets += encoder.encode(None)
        frames = (frame for packet in [*packets, None] for frame in decoder.decode(packet))
        return [np.asarray(cv2.cvtColor(f.to_ndarray(), cv2.COLOR_YUV2BGR_I420)) for f in frames]

    def damage(self, pictures: list[Bytes]) -> None:
        """Spoils the lower part of a few pictures in a row, as lost packets do."""
        first, top = self.chance.count(5, len(pictures) - 1), self.chance.count(1, self.size[1] - 8)
        is_smeared = self.chance.happens(0.7)
        for picture in pictures[first : first + self.chance.count(1, 6)]:
            picture[top:] = picture[top - 1] if is_smeared else 128
