"""Loads each saved state of a data set, and checks that each label is that of its own picture.

usage: read_states.py CLASS...
A picture has one bright block. Its top tells the recording, and by its remainder the class.
"""

import json
import sys
from collections import Counter
from pathlib import Path

import numpy as np
import supervision
from PIL import Image
from pycocotools.coco import COCO

classes = sys.argv[1:]


def check(path, box, name):
    rows, columns = np.nonzero(np.array(Image.open(path).convert("L")) > 127)
    block = [columns.min(), rows.min(), columns.max() + 1, rows.max() + 1]
    if box is not None:
        assert np.allclose(box, block, atol=0.1), path
        assert name == classes[block[1] % len(classes)], path
    return block[1], block[0]


def read_yolo(state, deleted):
    for split in ("train", "val") if (state / "set").exists() else ():
        images, labels = (state / "set" / folder / split for folder in ("images", "labels"))
        # An empty folder was not saved.
        images.mkdir(parents=True, exist_ok=True)
        data = supervision.DetectionDataset.from_yolo(
            str(images), str(labels), str(state / "set/data.yaml")
        )
        for path, found in data.annotations.items():
            label = labels / f"{Path(path).stem}.txt"
            if str(label.relative_to(state)) in deleted or " 0.1 0.1 " in label.read_text():
                yield check(path, None, None)
            else:
                yield check(path, found.xyxy[0], data.classes[found.class_id[0]])


def read_coco(state, deleted):
    names = {}
    for file in state.glob("coco/*.json"):
        data = COCO(file)
        assert all(
            names.setdefault(own["id"], own["name"]) == own["name"] for own in data.cats.values()
        )
        assert len(data.anns) == len(data.imgs) == len(data.dataset["images"]), file
        for found in data.anns.values():
            path = f"coco/images/{data.imgs[found['image_id']]['file_name']}"
            x, y, width, height = found["bbox"]
            if path not in deleted:
                name = data.cats[found["category_id"]]["name"]
                yield check(state / path, [x, y, x + width, y + height], name)


states = list(Path().iterdir())
for state in states:
    facts = json.loads((state / "facts.json").read_text())
    for read, folder in (read_yolo, "set/images"), (read_coco, "coco/images"):
        frames = list(read(state, facts["deleted"]))
        assert len(set(frames)) == len(frames), f"{state} has a picture twice"
        counts = Counter(top for top, _ in frames)
        missing = sum(facts["frames"] - counts[top] for top in facts["tops"])
        assert missing <= sum(path.startswith(folder) for path in facts["deleted"]), state
print(len(states), "states load")
