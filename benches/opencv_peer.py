"""The recipe that robusthull is timed against: opening, contours, hulls and a fill.

Usage: opencv_peer.py FOLDER WIDTH HEIGHT masks|instances|pictures, where FOLDER has raw frames
0.gray, 1.gray and so on. Pictures are I420, and their luma first goes through MOG2. Instances get
contours and a hull for each value, with no opening.
For each line of input it goes through the frames once, and prints the seconds per frame.
"""

import sys
from pathlib import Path
from time import perf_counter

import cv2
import numpy as np
from numpy.typing import NDArray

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


def main() -> None:
    folder, shape = Path(sys.argv[1]), (int(sys.argv[3]), int(sys.argv[2]))
    paths = sorted(folder.glob("*.gray"), key=lambda path: int(path.stem))
    frames = [np.fromfile(path, np.uint8, shape[0] * shape[1]).reshape(shape) for path in paths]
    mask, scratch, hulls = (np.zeros(shape, np.uint8) for _ in range(3))
    has_pictures = sys.argv[4] == "pictures"
    model = cv2.createBackgroundSubtractorMOG2(detectShadows=False) if has_pictures else None
    draw = draw_instances if sys.argv[4] == "instances" else draw_hulls
    cv2.setNumThreads(1)
    for _ in sys.stdin:
        seconds = 0.0
        for frame in frames:
            # As for the element, the mask has just been written.
            mask[:] = frame
            began = perf_counter()
            draw(np.asarray(model.apply(mask), np.uint8) if model else mask, scratch, hulls)
            seconds += perf_counter() - began
        print(seconds / len(frames), flush=True)


if __name__ == "__main__":
    main()
