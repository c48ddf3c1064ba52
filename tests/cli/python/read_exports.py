"""Loads exports with the readers that their users have, and compares them with hulls.jsonl.

usage: read_exports.py LABEL FORMAT...
For objects with classes, LABEL is as --class-names takes it.
"""

import csv
import json
import sys
from pathlib import Path

import numpy as np
import shapely
from PIL import Image

label, *formats = sys.argv[1:]
records = [json.loads(line) for line in Path("hulls.jsonl").read_text().splitlines()]
objects = [(record["frame"], found) for record in records for found in record["objects"]]
assert objects
has_classes = "class" in objects[0][1]
names = dict(part.split("=") for part in label.split(",")) if has_classes else {"1": label}
labels = list(names.values())


def name_of(found):
    return names[str(found.get("class", 1))]


def covered(record, found):
    y, x = np.mgrid[: record["height"], : record["width"]] + 0.5
    return shapely.intersects_xy(shapely.Polygon(found["polygon"]), x, y)


def overlap(a, b):
    return (a & b).sum() / (a | b).sum()


def in_order(paths):
    return sorted(paths, key=lambda path: int(Path(path).stem.removeprefix("frame_")))


def check_coco():
    from pycocotools.coco import COCO

    data = COCO("coco.json")
    assert data.dataset["info"]
    assert [category["name"] for category in data.cats.values()] == labels
    assert sorted(data.anns) == list(range(1, len(objects) + 1))
    for record, image in zip(records, data.imgs.values(), strict=True):
        assert (image["width"], image["height"]) == (record["width"], record["height"])
        for found, loaded in zip(record["objects"], data.imgToAnns[image["id"]], strict=True):
            assert (loaded["bbox"], loaded["area"]) == (found["bbox"], found["area"])
            assert loaded["attributes"]["track_id"] == found["id"]
            assert data.cats[loaded["category_id"]]["name"] == name_of(found)
            assert loaded["score"] == found["confidence"]
            assert loaded["segmentation"] == [np.ravel(found["polygon"]).tolist()]
            mask = data.annToMask(loaded) > 0
            if len(found["polygon"]) == 4 and found["area"] == np.prod(found["bbox"][2:]):
                assert mask.sum() == found["area"]
            assert overlap(mask, covered(record, found)) > 0.85


def check_yolo():
    import supervision

    data = supervision.DetectionDataset.from_yolo(
        "yolo/images", "yolo/labels", "yolo/data.yaml", force_masks=True
    )
    assert data.classes == labels
    for record, path in zip(records, in_order(data.image_paths), strict=True):
        lines = Path("yolo/labels", Path(path).stem + ".txt").read_text().splitlines()
        loaded = data.annotations[path]
        assert len(loaded) == len(lines) == len(record["objects"])
        for index, found in enumerate(record["objects"]):
            x, y, width, height = found["bbox"]
            assert labels[loaded.class_id[index]] == name_of(found)
            assert np.allclose(loaded.xyxy[index], [x, y, x + width, y + height], atol=0.01)
            assert overlap(loaded.mask[index], covered(record, found)) > 0.8
            points = np.array(lines[index].split()[1:], float).reshape(-1, 2)
            assert 0 <= points.min() <= points.max() <= 1
            size = [record["width"], record["height"]]
            assert np.allclose(points * size, found["polygon"], atol=0.01)


def check_cvat():
    import datumaro

    data = datumaro.Dataset.import_from("cvat.xml", "cvat")
    assert [entry.name for entry in data.categories()[datumaro.AnnotationType.label]] == labels
    shown, outside = {}, set()
    for item in data:
        for shape in item.annotations:
            assert shape.attributes["keyframe"]
            place = (item.attributes["frame"], shape.attributes["track_id"])
            if shape.attributes["outside"]:
                outside.add(place)
            else:
                shown[place] = (labels[shape.label], np.reshape(shape.points, (-1, 2)).tolist())
    assert shown == {
        (frame, found["id"]): (name_of(found), found["polygon"]) for frame, found in objects
    }
    after = {(frame + 1, track) for frame, track in shown if frame + 1 < len(records)}
    assert outside == after - shown.keys()


def check_mot():
    from trackeval.datasets import MotChallenge2DBox

    text = Path("mot.txt").read_text()
    assert {line.count(",") for line in text.splitlines()} == {9}
    Path("trackers/ours/data").mkdir(parents=True)
    Path("trackers/ours/data/clip.txt").write_text(text)
    places = {"GT_FOLDER": ".", "GT_LOC_FORMAT": "mot.txt", "TRACKERS_FOLDER": "trackers"}
    clip = {"BENCHMARK": "MOT15", "SEQ_INFO": {"clip": len(records)}, "SKIP_SPLIT_FOL": True}
    loaded = MotChallenge2DBox(places | clip).get_raw_seq_data("ours", "clip")
    MotChallenge2DBox._check_unique_ids(loaded)
    for record, ids, boxes in zip(
        records, loaded["tracker_ids"], loaded["tracker_dets"], strict=True
    ):
        assert ids.tolist() == [found["id"] for found in record["objects"]]
        assert (boxes - [1, 1, 0, 0]).tolist() == [found["bbox"] for found in record["objects"]]


def check_csv():
    with open("hulls.csv", newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    for (frame, found), row in zip(objects, rows, strict=True):
        assert row["label"] == "'" * (label[0] in "=+-@") + name_of(found)
        assert int(row["frame"]) == frame
        assert [int(row[name]) for name in ("x", "y", "width", "height")] == found["bbox"]
        for name in ("id", "area", "inliers", "outliers", "age"):
            assert float(row[name]) == found[name]
        assert shapely.from_wkt(row["polygon"]) == shapely.Polygon(found["polygon"])


def check_pngs():
    folders = [in_order(Path(folder).iterdir()) for folder in ("masks", "labels")]
    for record, mask, labels in zip(records, *folders, strict=True):
        wanted = np.zeros((record["height"], record["width"]), np.uint16)
        for found in sorted(record["objects"], key=lambda o: (o["area"], o["id"]), reverse=True):
            wanted[covered(record, found)] = found["id"]
        assert np.array_equal(Image.open(labels), wanted)
        assert np.array_equal(Image.open(mask), (wanted > 0) * 255)


for name in formats:
    globals()[f"check_{name}"]()
    print(f"{name} agrees")
