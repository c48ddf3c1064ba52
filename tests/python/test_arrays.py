"""Every kind of array that people have."""

import tracemalloc

import numpy as np
import pytest

import robusthull

BOX = (20, 10, 40, 30)


def boxes(mask, **settings):
    return [hull.bbox for hull in robusthull.hulls(mask, **settings).objects]


@pytest.mark.parametrize(
    "kind",
    ["?", "u1", "i1", "u2", ">u2", "i2", "u4", "i4", ">i4", "u8", "i8", "f2", "f4", ">f4", "f8"],
)
def test_every_type_and_stride(block, kind):
    mask = block().astype(kind)
    padded = np.pad(mask, 7, constant_values=1)[7:-7, 7:-7]
    spread = mask.repeat(2, 0).repeat(3, 1)[::2, ::3]
    backwards = mask[::-1, ::-1].copy()[::-1, ::-1]
    for layout in mask, padded, spread, backwards, np.asfortranarray(mask), mask[..., None]:
        assert boxes(layout) == [BOX]
    assert boxes(mask[None, None]) == boxes(mask[None], objects="one") == [BOX]
    assert boxes(np.broadcast_to(mask[20], mask.shape)) == [(20, 0, 40, 90)]


@pytest.mark.parametrize(
    ("clear", "full", "kind", "settings"),
    [
        (127, 255, "u1", {}),
        (40, 255, "u2", {}),
        (9000, 65535, "u2", {}),
        (-1, 70000, "i8", {}),
        (0.4, 0.6, "f4", {}),
        (-8, 0.1, "f8", {}),
        (0.1, 0.3, "f4", {"threshold": 0.2}),
        (-5, -3, "f4", {"threshold": -4}),
        (3, 4, "u1", {"threshold": 3.5}),
        (255, 1, "u1", {"ignore_values": [255]}),
        (1, 0, "?", {"invert": True}),
    ],
)
def test_what_is_set(block, clear, full, kind, settings):
    assert boxes(np.where(block(), full, clear).astype(kind), **settings) == [BOX]


@pytest.mark.parametrize("kind", ["?", "u1", "u2", "i4", "f4"])
def test_a_crop_is_not_copied(kind):
    crop = np.zeros((1200, 1200), kind)[100:-100, 100:-100]
    tracemalloc.start()
    robusthull.hulls(crop)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < crop.size / 4


def test_overlapping_masks_keep_their_whole_hulls_and_their_ids(block):
    engine = robusthull.Engine()
    for t in range(6):
        stack = np.array([block(20 + t), block(45 + t, 25)])[:: (-1) ** t]
        found = engine.process(stack).objects
        assert [(hull.id, hull.bbox[0], hull.area) for hull in found] == [
            (1, 20 + t, 1200),
            (2, 45 + t, 1200),
        ]
        assert all((hull.mask() == stack[hull.value - 1]).all() for hull in found)
    assert engine.process(np.zeros((0, 90, 160), bool)).objects == []
    assert len(engine.process(block()[None]).objects) == 1
    assert len(engine.process(block()).objects) == 1


def test_results_as_arrays(block):
    engine = robusthull.Engine(objects="classes")
    found = engine.process(7 * block() + 3 * block(100, 50, 20, 20), pts=1.5)
    first, second = found.objects
    assert (found.frame, found.pts, found.width, found.height) == (0, 1.5, 160, 90)
    assert first.polygon.tolist() == [[20, 10], [60, 10], [60, 40], [20, 40]]
    assert (first.class_id, second.class_id, first.inliers, first.age) == (7, 3, 1200, 0)
    assert (found.labels() == block() + 2 * block(100, 50, 20, 20)).all()
    assert (found.mask() == (found.labels() > 0)).all()
    phi = engine.level_set()
    assert phi.shape == (90, 160)
    assert phi[25, 40] < -5 < 0 < phi[25, 65] < phi[85, 5]


@pytest.mark.parametrize(
    ("mask", "error", "cause"),
    [
        (None, TypeError, "not NoneType"),
        ("mask.png", TypeError, "not str"),
        (np.zeros((9, 9), complex), TypeError, "complex128"),
        (np.zeros((9, 9, 3), float), TypeError, "must be uint8"),
        (np.zeros(9), ValueError, r"shape \(9,\)"),
        (np.zeros((0, 9)), ValueError, "9x0 is outside the limits"),
        (np.zeros((0, 9, 0)), ValueError, "0x9 is outside the limits"),
        (np.zeros((1, 40000), bool), ValueError, "40000x1 is outside the limits"),
        (np.full((9, 9), 2**40), ValueError, "more than 32 bits"),
    ],
)
def test_a_bad_array_names_its_fault(mask, error, cause):
    with pytest.raises(error, match=cause):
        robusthull.hulls(mask)


@pytest.mark.parametrize(("kind", "count"), [("u1", 126), ("u1", 250), ("u2", 200), ("u2", 300)])
def test_every_cell_of_a_label_map_is_found(kind, count):
    values = np.arange(1, 301) * (np.arange(300) < count)
    cells = np.kron(values.reshape(15, 20), np.pad(np.ones((16, 16), int), 12))
    assert len(boxes(cells.astype(kind))) == count


def test_objects_last_get_a_word(block):
    with pytest.warns(robusthull.MaskWarning, match="moveaxis"):
        robusthull.hulls(np.dstack([block()] * 12))
    with pytest.raises(ValueError, match="moveaxis"):
        robusthull.hulls(np.dstack([block()] * 2))


def test_instances_keep_their_classes_and_scores(block):
    stack = np.array([block(90, 50, 20, 20), block()])
    for masks in stack, stack[0] + 2 * stack[1]:
        found = robusthull.hulls(masks, classes=[0, 7], scores=[0.25, 0.5]).objects
        assert [(hull.class_id, hull.score) for hull in found] == [(7, 0.5), (0, 0.25)]
    clip = robusthull.track([stack] * 3, classes=[[0, 7]] * 3)
    assert robusthull.to_detections(clip[2]).class_id.tolist() == [7, 0]
    with pytest.raises(ValueError, match="2 masks, but 1 classes"):
        robusthull.hulls(stack, classes=[3])


def test_shapes(block):
    mask = block() & ~block(30, 20, 10, 10) | block(50, 40, 10, 30)
    hull = robusthull.hulls(mask, shape="outline").objects[0]
    assert [[len(ring) for ring in piece] for piece in hull.shape] == [[6, 4]]
    assert (hull.mask() == mask).all()
    assert (robusthull.hulls(mask, shape="box").mask() == block(20, 10, 40, 60)).all()
    assert hull.polygon.tolist() == robusthull.hulls(mask).objects[0].shape[0][0].tolist()


def squares(*ids):
    """As SAM 2 gives them: a mask of shape (1, height, width) for each id. They overlap."""
    masks = np.zeros((len(ids), 1, 60, 90), bool)
    for place, mask in enumerate(masks):
        mask[0, 10:40, 10 + 20 * place : 40 + 20 * place] = True
    return dict(zip(ids, masks, strict=True))


@pytest.mark.parametrize("solver", ["windowed", "full"])
def test_a_dictionary_of_masks_keeps_its_ids(solver):
    masks = squares(4_000_000_000, np.int64(3))
    found = robusthull.hulls(masks, classes=[5, 6], solver=solver, model="exact").objects
    assert [(hull.id, hull.class_id, hull.bbox[::2]) for hull in found] == [
        (3, 6, (30, 30)),
        (4_000_000_000, 5, (10, 30)),
    ]


def test_dictionaries_may_be_empty_or_count_from_zero():
    with pytest.warns(robusthull.MaskWarning, match="raised by one"):
        frames = robusthull.track([squares(0, 1), {}, squares(0)], look_ahead=0)
    assert [[hull.id for hull in frame.objects] for frame in frames] == [[1, 2], [], [1]]
    for clip, cause in [
        ([{}], "no size"),
        ([squares(1), squares(0)], "0 must be in the first frame"),
        ([squares("cat")], "not 'cat'"),
        ([{1: np.ones((2, 60, 90), bool)}], "has 2 masks"),
        ([{1: np.ones((60, 90), bool), 2: np.ones((50, 90), bool)}], "90x50"),
    ]:
        with pytest.raises(ValueError, match=cause):
            robusthull.track(clip)
    with pytest.raises(TypeError, match="dictionary of frames"):
        robusthull.track({0: squares(1)})
