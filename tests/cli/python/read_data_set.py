"""Loads a split YOLO and COCO set, and checks that each label covers what is bright."""

from pathlib import Path

import numpy as np
import supervision
from PIL import Image
from pycocotools.coco import COCO


def overlap(mask, path):
    bright = np.array(Image.open(path).convert("L")) > 100
    return (mask & bright).sum() / (mask | bright).sum()


lines = []
for split in ("train", "val"):
    assert f"{split}: images/{split}" in Path("set/data.yaml").read_text()
    yolo = supervision.DetectionDataset.from_yolo(
        f"set/images/{split}", f"set/labels/{split}", "set/data.yaml", force_masks=True
    )
    assert all(overlap(found.mask[0], path) > 0.93 for path, _, found in yolo)
    coco = COCO(f"coco/{split}.json")
    names = [image["file_name"] for image in coco.imgs.values()]
    assert sorted(names) == sorted(Path(path).name for path in yolo.image_paths)
    assert len(coco.anns) == len(names)
    for found in coco.anns.values():
        name = coco.imgs[found["image_id"]]["file_name"]
        assert overlap(coco.annToMask(found) > 0, f"frames/{name}") > 0.98
    lines.append(f"{split}: {len(yolo)} fit")
print(*lines, sep="\n")
