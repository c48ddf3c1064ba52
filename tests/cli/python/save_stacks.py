"""Saves the folder clip/ in each format that holds several frames, and its first mask in others."""

import json
from pathlib import Path

import cv2
import numpy as np
from PIL import Image
from pycocotools import mask as coco

paths = sorted(Path("clip").iterdir())
masks = np.array([Image.open(path) for path in paths]) > 0
for folder in ("stacks", "single", "refused", "arrays"):
    Path(folder).mkdir()


def save_pages(name, frames, **options):
    first, *rest = frames
    first.save(f"stacks/{name}", save_all=True, append_images=rest, **options)


def run_lengths(mask):
    encoded = coco.encode(np.asfortranarray(mask, np.uint8))
    return {"size": encoded["size"], "counts": encoded["counts"].decode()}


for kind in ("?", "u1", "<i2", ">u2", ">i4", "<u4", "<i8", "<f2", "<f4", ">f8"):
    name = kind.replace("?", "bool").replace("<", "little-").replace(">", "big-")
    np.save(f"stacks/{name}.npy", masks.astype(kind))
np.save("stacks/fortran.npy", np.asfortranarray(masks[:, None]))
np.save("stacks/logits.npy", np.where(masks, 0.3, -7).astype(np.float32)[..., None])
np.save("stacks/colours.npy", np.multiply.outer(masks, [0, 0, 200]).astype(np.uint8))
np.savez("stacks/numbered.npz", *masks)
np.savez_compressed("stacks/named.npz", image=~masks, masks=masks, scores=np.ones(3))
greys = [Image.fromarray(mask.astype(np.uint8) * 255) for mask in masks]
save_pages("grey.tif", greys, compression="tiff_lzw")
save_pages("big.tif", greys, big_tiff=True)
save_pages("rgb.tif", [grey.convert("RGB") for grey in greys])
save_pages("palette.tif", [grey.convert("P") for grey in greys])
save_pages("floats.tif", [Image.fromarray(mask * np.float32(0.7)) for mask in masks])
save_pages("moving.gif", greys)
save_pages("moving.webp", greys, lossless=True)
results = [{"image_id": 7 + i, "segmentation": run_lengths(mask)} for i, mask in enumerate(masks)]
Path("stacks/results.json").write_text(json.dumps(results))
images = [{"id": 7 + i, "height": m.shape[0], "width": m.shape[1]} for i, m in enumerate(masks)]
whole = json.dumps({"images": images, "annotations": results})
Path("stacks/coco.json").write_text(whole, encoding="utf-16")
for index, mask in enumerate(masks):
    np.save(f"arrays/{index}.npy", mask)

mask = masks[0]
np.save("single/fortran.npy", np.asfortranarray(mask))
np.save("single/axes.npy", mask[None, None])
cv2.imwrite("single/logits.tif", np.where(mask, 8, -12).astype(np.float32))
greys[0].save("single/exact.webp", lossless=True)
greys[0].save("single/still.gif")
flat = np.r_[False, mask.ravel("F")]
edges = np.r_[0, np.flatnonzero(flat[1:] != flat[:-1]), mask.size]
plain = {"size": mask.shape, "counts": np.diff(edges).tolist()}
Path("single/plain.json").write_text(json.dumps(plain))
sam = {"image": {"image_id": 5, "height": 120, "width": 160}, "annotations": results[:1]}
Path("single/sam.json").write_text(json.dumps(sam))

np.save("refused/pickled.npy", np.array({"masks": mask}), allow_pickle=True)
np.savez("refused/pickled.npz", masks=np.array([mask, None], object))
np.savez("refused/several.npz", left=mask, right=mask)
np.save("refused/channels.npy", np.stack([mask] * 5, -1))
np.save("refused/text.npy", np.full((4, 4), "a"))
np.save("refused/huge.npy", mask * 2**40)
Path("refused/polygons.json").write_text('[{"segmentation": [[0, 0, 5, 0, 5, 5]]}]')
Path("refused/short.json").write_text('{"size": [4, 4], "counts": [3, 2]}')

np.save("wide.npy", mask * 70_000 + np.roll(mask, 42, 1) * 7 - ~(mask | np.roll(mask, 42, 1)))
inner = np.zeros_like(mask)
inner[40:50, 30:40] = True
nested = [{"category_id": 9, "segmentation": run_lengths(shape)} for shape in (inner, mask)]
Path("nested.json").write_text(json.dumps(nested))
