"""Settings, threads, supervision, and the manual's snippets."""

import multiprocessing
import pickle
import re
import signal
import subprocess
import sys
import threading

import numpy as np
import pytest
import supervision

import robusthull
from robusthull._native import declared_settings


def test_the_types_and_the_docstring_have_every_setting():
    names = [name for name, _, _ in declared_settings()]
    assert list(robusthull.Settings.__annotations__) == names
    assert all(f"    {name}=" in robusthull.Engine.__doc__ for name in names)


def test_the_stubs_match_the_native_module(project):
    check = [
        sys.executable,
        "-m",
        "mypy.stubtest",
        "--mypy-config-file=mypy.ini",
        "robusthull._native",
    ]
    done = subprocess.run(check, cwd=project, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


@pytest.mark.parametrize(
    ("settings", "error", "cause"),
    [
        ({"min_aera": 3}, TypeError, "did you mean min_area"),
        ({"min_area": -3}, ValueError, "`min_area` must be a whole number from 0"),
        ({"objects": "few"}, ValueError, "one of many, one, labels"),
        ({"threads": object()}, TypeError, "threads cannot be"),
        ({"exclude": [(1, 2, 3)]}, ValueError, "x,y,width,height"),
        ({"subtract_background": True}, ValueError, "needs pictures"),
    ],
)
def test_a_bad_setting_names_its_fault(block, settings, error, cause):
    with pytest.raises(error, match=cause):
        robusthull.hulls(block(), **settings)


@pytest.mark.parametrize("region", [(0, 0, 40, 90), [[(0, 0), (40, 0), (40, 90), (0, 90)]]])
def test_regions_are_numbers(block, region):
    assert robusthull.hulls(block(), exclude=region).objects[0].bbox == (40, 10, 20, 30)


def test_a_doubtful_mask_warns_at_the_callers_line(block):
    with pytest.warns(robusthull.MaskWarning, match="`invert`") as caught:
        robusthull.Engine().process(~block())
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("points", "cause"),
    [([], "N×2"), ([[-1, 2]], "from 0"), ([[0.2, 0.9]], "between 0 and 1"), ([[1e9, 1]], "limits")],
)
def test_bad_points_name_their_fault(points, cause):
    with pytest.raises(ValueError, match=cause):
        robusthull.hull_of_points(points)


def test_other_threads_run_meanwhile(block):
    engine = robusthull.Engine(solver="full", model="exact", iterations=300, tolerance=0)
    mask, worker_has_ended = block(), []
    worker = threading.Thread(target=lambda: worker_has_ended.append(engine.process(mask)))
    interval = sys.getswitchinterval()
    # Now this thread gets the GIL back only if the worker lets go of it.
    sys.setswitchinterval(1000)
    try:
        worker.start()
        assert not worker_has_ended
    finally:
        sys.setswitchinterval(interval)
        worker.join()
    assert len(worker_has_ended[0].objects) == 1


@pytest.mark.filterwarnings("ignore:.*fork")
def test_results_cross_processes_and_a_fork_has_workers_of_its_own(block):
    engine = robusthull.Engine()
    hull = engine.process(block()).objects[0]
    assert pickle.loads(pickle.dumps(hull)).bbox == hull.bbox
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(robusthull.hulls, [block()]).get(300).objects[0].bbox == hull.bbox


def test_detections_keep_their_classes_and_gain_ids(block):
    masks = np.array([block(45, 25, 20, 20), block()])
    source = supervision.Detections(
        supervision.mask_to_xyxy(masks),
        masks,
        np.array([0.6, 0.9]),
        np.array([5, 8]),
        data={"class_name": np.array(["cat", "dog"])},
        metadata={"camera": 3},
    )
    engine = robusthull.Engine()
    hulls = engine.process(robusthull.from_detections(source, (160, 90)))
    found = robusthull.to_detections(hulls, source)
    assert (found.tracker_id.tolist(), found.class_id.tolist()) == ([1, 2], [8, 5])
    assert (found.confidence.tolist(), found["class_name"].tolist()) == ([0.9, 0.6], ["dog", "cat"])
    assert found.metadata == {"camera": 3}
    assert found.xyxy[0].tolist() == [20, 10, 60, 40]
    assert (found.mask == masks[::-1]).all()
    assert robusthull.to_detections(hulls).class_id.tolist() == [0, 0]

    nothing = supervision.Detections.empty()
    hulls = engine.process(robusthull.from_detections(nothing, (160, 90)))
    assert len(robusthull.to_detections(hulls, nothing)) == 0


def test_it_needs_only_numpy():
    script = "import sys, robusthull; print(*sys.modules, open('/proc/self/maps').read())"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert not re.search("supervision|typing_extensions|libgst|libglib", loaded)


def pages(project):
    return [project / "README.md", *project.glob("docs/**/*.md")]


def test_the_manuals_snippets_run(project, capsys):
    found = (re.findall(r"```python\n(.*?)```", page.read_text(), re.S) for page in pages(project))
    programs = ["\n".join(snippets) for snippets in found if snippets]
    assert len(programs) >= 3
    for program in programs:
        exec(program, {})
        assert capsys.readouterr().out


def test_the_manuals_links_lead_somewhere(project):
    for page in pages(project):
        for name, section in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / (name or page.name)
            assert target.exists(), (page, name)
            if section:
                headings = re.findall(r"^#+ (.*)", target.read_text().lower(), re.M)
                anchors = [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings]
                assert section in anchors, (page, name, section)


def test_events_and_motion(block):
    places = {"zones": {"left": (0, 0, 70, 90)}, "lines": {7: [(60, 90), (60, 0)]}}
    engine = robusthull.Engine(frame_rate=10, **places)
    frames = [engine.process(block(20 + 3 * t), time=86400.5) for t in range(12)]
    hull = frames[-1].objects[0]
    assert (hull.centroid, hull.velocity, hull.angle) == ((73, 25), (30, 0), 0)
    assert frames[0].time == "1970-01-02T00:00:00.500Z"
    assert frames[10].events == [{"event": "cross", "id": 1, "line": "7", "direction": "right"}]
    ends = engine.finish()
    assert [event["event"] for event in ends] == ["exit", "leave", "motion-end"]
    for look_ahead in 0, 25:
        clip = (block(20 + 3 * t) for t in range(12))
        assert robusthull.track(clip, look_ahead, frame_rate=10, **places)[-1].events == ends
    with pytest.raises(ValueError, match="cannot have = or ;"):
        robusthull.Engine(zones={"a;b": (0, 0, 5, 5)})


def test_a_signal_stops_the_full_solver(block):
    engine = robusthull.Engine(solver="full", model="exact", iterations=10**6, tolerance=0)
    usual = signal.signal(signal.SIGALRM, signal.default_int_handler)
    try:
        signal.setitimer(signal.ITIMER_REAL, 0.2)
        with pytest.raises(KeyboardInterrupt):
            engine.process(block())
    finally:
        signal.signal(signal.SIGALRM, usual)
    # Had the solve run to its end, that frame would have been counted.
    assert engine.process(np.zeros((9, 9), bool)).frame == 0


def test_explain_lists_the_shapes_without_a_hull():
    mask = np.zeros((60, 90), bool)
    mask[5:35, 5:35] = mask[40:50, 70:80] = True
    assert robusthull.hulls(mask, min_area=200).withheld is None
    explained = robusthull.hulls(mask, min_area=200, explain=True)
    assert explained.withheld == [{"bbox": [70, 40, 10, 10], "reason": "min-area"}]
