"""Saves three frames of two objects that overlap, in each layout and with each description."""

from pathlib import Path

import numpy as np
import tifffile

stack = np.zeros((3, 2, 120, 160), bool)
for t in range(3):
    stack[t, 0, 31:66, 21 + 2 * t : 63 + 2 * t] = True
    stack[t, 1, 50:80, 50:90] = True
grey = stack.astype(np.uint8) * 255
for folder in ("stacks", "stacks/arrays", "stacks/tiffs", "plain", "gaps"):
    Path(folder).mkdir()

np.save("stacks/whole.npy", stack)
np.save("stacks/fortran.npy", np.asfortranarray(np.where(stack, 3, -3).astype(np.float32)))
np.savez("stacks/frames.npz", *stack)
np.save("objects-last.npy", np.moveaxis(stack, 1, -1))
np.save("frames-last.npy", np.moveaxis(stack[:, 0], 0, -1))
np.save("many-last.npy", np.dstack([stack[0, 0]] * 12))
for t, frame in enumerate(stack):
    np.save(f"stacks/arrays/{t}.npy", frame[:, None])
    tifffile.imwrite(f"stacks/tiffs/{t}.tif", frame)
for t, frame in enumerate([np.array([]), stack[1], stack[2, :0], np.array([])]):
    np.save(f"gaps/{t}.npy", frame)
tifffile.imwrite("stacks/shaped.tif", stack)
tifffile.imwrite("stacks/imagej.tif", grey, imagej=True, metadata={"axes": "TCYX"})
tifffile.imwrite("stacks/short.tif", grey, imagej=True, truncate=True, metadata={"axes": "TZYX"})
by_channel = {"photometric": "minisblack", "metadata": {"axes": "CTYX"}}
tifffile.imwrite("stacks/channels.ome.tif", grey.swapaxes(0, 1), **by_channel)

first = {"data": grey[:, 0], "photometric": "minisblack"}
tifffile.imwrite("plain/bools.tif", stack[:, 0], photometric="miniswhite")
in_time = {"imagej": True, "metadata": {"axes": "TYX"}}
tifffile.imwrite("plain/imagej.tif", **in_time, **first)
tifffile.imwrite("plain/short.tif", truncate=True, byteorder=">", **in_time, **first)
tifffile.imwrite("channels.tif", imagej=True, **first)
planes = {"photometric": "rgb", "planarconfig": "separate"}
for kind in ("u1", "i4", "f4"):
    tifffile.imwrite(
        f"plain/{kind}.tif", stack[:, 0].astype(kind), metadata={"axes": "TYX"}, **planes
    )
for kind, axes in [("masks", "TYX"), ("colours", "TSYX")]:
    data = grey[:, 0] if kind == "masks" else grey[:, [0, 0, 0]]
    for compression in (None, "lzw"):
        tiled = {"tile": (48, 48), "compression": compression, "metadata": {"axes": axes}}
        tifffile.imwrite(f"plain/tiled-{kind}-{compression}.tif", data, **tiled, **planes)
for name, metadata in [("shaped", {}), ("bare", None), ("colours", {"axes": "SYX"})]:
    tifffile.imwrite(f"{name}.tif", grey[:, 0], metadata=metadata, **planes)
for compression in ("lzw", "zstd"):
    for side in (16, 48, 128):
        name = f"plain/{compression}-{side}.tif"
        tifffile.imwrite(
            name, tile=(side, side), compression=compression, bigtiff=side > 99, **first
        )
colours = np.multiply.outer(stack[:, 0], [0, 0, 200]).astype(np.uint8)
tifffile.imwrite("plain/rgb.tif", colours, tile=(64, 64), compression="lzw", predictor=True)
np.savez("plain/beside.npz", labels=np.array([7]), seg=stack[:, 0])
