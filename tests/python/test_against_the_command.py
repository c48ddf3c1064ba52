"""The package gives what the command gives, on the samples."""

import subprocess

import numpy as np
import pytest
from PIL import Image

import robusthull


def annotate(program, *arguments):
    return subprocess.check_output([program, "annotate", "-q", *arguments], text=True).splitlines()


def frames(folder):
    return (np.array(Image.open(path)) for path in sorted(folder.iterdir()))


@pytest.mark.parametrize(
    ("clip", "settings"),
    [
        ("drift/masks", {}),
        ("lone/masks", {"objects": "one"}),
        ("drift/truth", {"objects": "instances"}),
        ("drift/masks", {"min_area": 900, "warm_start": False, "exclude": "0,0,100,90"}),
    ],
)
@pytest.mark.parametrize("look_ahead", [0, 25])
def test_clips(program, project, clip, settings, look_ahead):
    folder = project / "samples" / clip
    flags = [f"--{name.replace('_', '-')}={str(value).lower()}" for name, value in settings.items()]
    expected = annotate(program, folder, f"--look-ahead={look_ahead}", *flags)
    found = robusthull.track(frames(folder), look_ahead, **settings)
    assert [hulls.to_json() for hulls in found] == expected
    assert "polygon" in expected[-1]


@pytest.mark.parametrize("look_ahead", [0, 25, 1000])
def test_pictures(program, project, tmp_path, look_ahead):
    pictures = list(frames(project / "samples/drift/pictures"))
    np.save(tmp_path / "clip.npy", pictures)
    flags = ["--subtract-background", "--explain", f"--look-ahead={look_ahead}"]
    expected = annotate(program, tmp_path / "clip.npy", *flags)
    found = robusthull.track(pictures, look_ahead, subtract_background=True, explain=True)
    assert [hulls.to_json() for hulls in found] == expected
    assert "polygon" in expected[-1]


@pytest.mark.parametrize("solver", ["windowed", "full"])
def test_points(program, project, solver):
    path = project / "samples/points.csv"
    [line] = annotate(program, path, "--objects=one", f"--solver={solver}", "--iterations=200")
    points = np.loadtxt(path, delimiter=",", skiprows=1)
    hull = robusthull.hull_of_points(points, solver=solver, iterations=200)
    assert hull.polygon.tolist() == robusthull.Hulls(line).objects[0].polygon.tolist()
