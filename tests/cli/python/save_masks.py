"""Saves mask.png again in the ways that Pillow and OpenCV users do, into same/, lossy/, labels/."""

import os

import cv2
import numpy as np
from PIL import Image

mask = np.array(Image.open("mask.png")) > 0
for folder in ("same", "lossy", "labels"):
    os.mkdir(folder)


def image(value, dtype=np.uint8):
    return Image.fromarray(np.multiply.outer(mask, value).astype(dtype))


def paletted(indices):
    result = Image.fromarray(indices.astype(np.uint8), "P")
    result.putpalette([0, 0, 0, 128, 0, 0, 0, 128, 0, 0, 0, 64, 224, 224, 192])
    return result


for extension in ("bmp", "tif", "pbm"):
    Image.fromarray(mask).save(f"same/1-bit.{extension}")
for extension in ("bmp", "tif", "ppm"):
    image(1).save(f"same/ones.{extension}")
    image(255).save(f"same/white.{extension}")
    image([0, 0, 90]).save(f"same/navy.{extension}")
for extension in ("bmp", "tif"):
    paletted(mask).save(f"same/palette.{extension}")
Image.fromarray(mask).save("same/fax.tif", compression="group4")
image(255).save("same/lzw.TIFF", compression="tiff_lzw")
image(255).save("same/big.tif", big_tiff=True)
image(255).save("same/misnamed.jpg", format="png")
image([0, 255]).save("same/grey-alpha.tif")
image([0, 0, 0, 255]).save("same/alpha.tif")
for dtype, value in ((np.uint16, 1), (np.uint16, 255), (np.int32, 1), (np.float32, 1)):
    image(value, dtype).save(f"same/{np.dtype(dtype).name}-{value}.tif")
Image.fromarray(np.where(mask, 0.9, 0.2).astype(np.float32)).save("same/probabilities.tif")
cv2.imwrite("same/16-bit.pgm", mask.astype(np.uint16) * 65535)

for quality in (40, 75, 95):
    for name, value in (("white", 255), ("grey", 60), ("maroon", [128, 0, 0])):
        image(value).save(f"lossy/{name}-{quality}.jpg", quality=quality)
image(255).save("lossy/progressive.JPEG", progressive=True)

labels = mask * 3
labels[80:110, 100:140] = 1
for extension in ("png", "bmp", "tif"):
    paletted(labels).save(f"labels/palette.{extension}")
    Image.fromarray(labels.astype(np.uint8)).save(f"labels/grey.{extension}")
Image.fromarray(labels.astype(np.int32)).save("labels/int32.tif")
Image.fromarray(labels.astype(np.uint8)).convert("RGB").save("labels/grey-as-rgb.png")
