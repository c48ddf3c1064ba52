"""What the Rust code is timed against: OpenCV's recipes, and the Python package.

Usage: peers.py FOLDER WIDTH HEIGHT PEER, where FOLDER has raw frames 0.gray, 1.gray and so on.
For each line of input it goes through the frames once, and prints the seconds per frame.
"""

import sys
from collections.abc import Callable
from pathlib import Path
from time import perf_counter

import cv2
import numpy as np
from numpy.typing import NDArray

import robusthull

SMALLEST_OBJECT = 100
SQUARE = cv2.getStructuringElement(cv2.MORPH_RECT, (3, 3))

Picture = NDArray[np.uint8]


def draw_hulls(mask: Picture, scratch: Picture, hulls: Picture) -> None:
    cv2.morphologyEx(mask, cv2.MORPH_OPEN, SQUARE, scratch)
    outlines, _ = cv2.findContours(scratch, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
    hulls[:] = 0
    for outline in outlines:
        if cv2.contourArea(outline) >= SMALLEST_OBJECT:
            cv2.fillConvexPoly(hulls, cv2.convexHull(outline), (255,))


def draw_instances(labels: Picture, scratch: Picture, hulls: Picture) -> None:
    hulls[:] = 0
    for value in range(1, int(labels.max()) + 1):
        np.equal(labels, value, out=scratch.view(np.bool_))
        outlines, _ = cv2.findContours(scratch, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
        if outlines:
            cv2.fillConvexPoly(hulls, cv2.convexHull(np.concatenate(outlines)), (255,))


def peers(shape: tuple[int, int]) -> dict[str, Callable[[Picture], object]]:
    scratch, hulls = np.zeros(shape, np.uint8), np.zeros(shape, np.uint8)
    model = cv2.createBackgroundSubtractorMOG2(detectShadows=False)
    engine = robusthull.Engine(threads=1)
    return {
        "masks": lambda mask: draw_hulls(mask, scratch, hulls),
        "instances": lambda labels: draw_instances(labels, scratch, hulls),
        # The frames are I420, of which this gets the luma.
        "pictures": lambda luma: draw_hulls(np.asarray(model.apply(luma)), scratch, hulls),
        "package": lambda mask: [hull.polygon for hull in engine.process(mask).objects],
        "package-mask": lambda mask: engine.process(mask).mask(),
    }


def main() -> None:
    folder, shape = Path(sys.argv[1]), (int(sys.argv[3]), int(sys.argv[2]))
    paths = sorted(folder.glob("*.gray"), key=lambda path: int(path.stem))
    frames = [np.fromfile(path, np.uint8, shape[0] * shape[1]).reshape(shape) for path in paths]
    mask, peer = np.zeros(shape, np.uint8), peers(shape)[sys.argv[4]]
    cv2.setNumThreads(1)
    for _ in sys.stdin:
        seconds = 0.0
        for frame in frames:
            # As for the element, the mask has just been written.
            mask[:] = frame
            began = perf_counter()
            peer(mask)
            seconds += perf_counter() - began
        print(seconds / len(frames), flush=True)


if __name__ == "__main__":
    main()
