"""Loads the exports of one object in three frames, and compares them with its mask in clip/.

usage: read_shapes.py SHAPE
"""

import csv
import json
import sys
from pathlib import Path

import cv2
import datumaro
import numpy as np
import shapely
import supervision
from pycocotools.coco import COCO

kind = sys.argv[1]
y, x = np.mgrid[:120, :160] + 0.5


def covered(shape):
    return shapely.intersects_xy(shapely.make_valid(shape), x, y)


def truth(frame):
    mask = cv2.imread(f"clip/{frame}.png", 0) > 0
    pixels = shapely.union_all(
        shapely.box(x[mask] - 0.5, y[mask] - 0.5, x[mask] + 0.5, y[mask] + 0.5)
    )
    shapes = {"outline": pixels, "box": pixels.envelope, "rotated-box": pixels.oriented_envelope}
    return covered(shapes[kind])


def from_cvat(shape):
    assert shape.type.name == {"outline": "polygon", "box": "bbox"}.get(kind, "rotated_bbox")
    corners = shape.points if kind == "outline" else shape.as_polygon()
    return covered(shapely.Polygon(np.reshape(corners, (-1, 2))))


def from_yolo(found):
    if kind == "rotated-box":
        return covered(shapely.Polygon(found["xyxyxyxy"][0]))
    return covered(shapely.box(*found.xyxy[0])) if kind == "box" else found.mask[0]


coco, cvat = COCO("coco.json"), list(datumaro.Dataset.import_from("cvat.xml", "cvat"))
yolo = supervision.DetectionDataset.from_yolo(
    "yolo/images", "yolo/labels", "yolo/data.yaml", is_obb=kind == "rotated-box"
)
rows = list(csv.DictReader(Path("hulls.csv").read_text().splitlines()))
for frame, line in enumerate(Path("hulls.jsonl").read_text().splitlines()):
    pieces = json.loads(line)["objects"][0]["shape"]
    assert list(map(len, pieces)) == ([2, 1] if kind == "outline" else [1])
    shape = shapely.MultiPolygon([(piece[0], piece[1:]) for piece in pieces])
    assert shape.equals(shapely.from_wkt(rows[frame]["polygon"]))
    assert abs(coco.anns[frame + 1]["area"] - (shape & shapely.box(0, 0, 160, 120)).area) < 0.01
    for name, least, mask in [
        ("json", 0.95, covered(shape)),
        ("png", 0.95, cv2.imread(f"masks/{frame}.png", 0) > 0),
        ("coco", 0.94, coco.annToMask(coco.anns[frame + 1]) > 0),
        ("cvat", 0.95, from_cvat(cvat[frame].annotations[0])),
        # Its masks are drawn a pixel too wide.
        ("yolo", 0.87, from_yolo(yolo.annotations[f"yolo/images/{frame}.png"])),
    ]:
        overlap = (mask & truth(frame)).sum() / (mask | truth(frame)).sum()
        assert overlap > least, (name, overlap)
print("all agree")
