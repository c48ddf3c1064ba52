"""Scores random, faulty tracks with `robusthull eval` and with TrackEval.

usage: compare_scores.py PROGRAM
"""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import shapely
from trackeval.metrics import HOTA, Identity

FRAMES, OBJECTS = 40, 6


def triangle(place):
    return np.add(np.round(place).astype(int), [[0, 0], [30, 5], [10, 40]]).tolist()


def save(name, frames):
    with Path(name).open("w") as file:
        for index, frame in enumerate(frames):
            objects = [{"id": key, "polygon": polygon} for key, polygon in frame.items()]
            line = {"frame": index, "width": 400, "height": 400, "objects": objects}
            print(json.dumps(line), file=file)


def reference(truth, found):
    data = {"num_timesteps": FRAMES, "similarity_scores": []}
    for side, frames in (("gt", truth), ("tracker", found)):
        ids = sorted({key for frame in frames for key in frame})
        data[f"{side}_ids"] = [np.array([ids.index(key) for key in frame], int) for frame in frames]
        data[f"num_{side}_ids"], data[f"num_{side}_dets"] = len(ids), sum(map(len, frames))
    for frames in zip(truth, found, strict=True):
        a, b = (np.array([shapely.Polygon(p) for p in f.values()], object) for f in frames)
        shared = shapely.area(shapely.intersection(a[:, None], b[None]))
        data["similarity_scores"].append(shared / shapely.area(shapely.union(a[:, None], b[None])))
    identity = Identity({"PRINT_CONFIG": False}).eval_sequence(data)
    return HOTA().eval_sequence(data)["HOTA"].mean(), identity["IDF1"]


for seed in range(8):
    random = np.random.default_rng(seed)
    paths = (
        150
        + random.normal(0, 25, (OBJECTS, 2))
        + random.normal(0, 3, (FRAMES, OBJECTS, 2)).cumsum(0)
    )
    ids, truth, found = list(range(1, OBJECTS + 1)), [], []
    for index, places in enumerate(paths):
        if random.random() < 0.15:
            ids[:2] = ids[1], ids[0]
        if random.random() < 0.15:
            ids[random.integers(OBJECTS)] = 100 + index
        truth.append({k: triangle(p) for k, p in enumerate(places) if random.random() < 0.9})
        seen = zip(ids, places + random.normal(0, 1 + seed / 2, places.shape), strict=True)
        found.append({k: triangle(p) for k, p in seen if random.random() < 0.85})
    save("truth.jsonl", truth)
    save("found.jsonl", found)
    ours = json.loads(
        subprocess.check_output([sys.argv[1], "eval", "found.jsonl", "truth.jsonl", "--json"])
    )
    assert np.allclose([ours["hota"], ours["idf1"]], reference(truth, found), atol=1e-9), seed
    print(seed, "agrees")
