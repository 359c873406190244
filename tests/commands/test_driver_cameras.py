"""Bags whose CameraInfo and TF mean something else than ROS defines, as real drivers write them."""

import gzip
import struct
from itertools import pairwise

import numpy as np
import pytest
import zstandard
from bag_helpers import SECOND, STILL, one_frame, our_frame
from bag_writer import open_bag, row_of
from driver_helpers import (
    FR1_LENS,
    KITTI_BASELINE,
    KITTI_LENS,
    euroc_camera,
    in_units,
    kitti_pairs,
    outcome,
    seen_from,
    tum_frames,
)
from helpers import refusal, stillmap_json

RAW_MATRIX = {"k": [984, 0, 690, 0, 981, 233, 0, 0, 1], "d": [-0.364, 0.179, 0.001, 0, -0.053]}
BODY_FROM_OPTICAL = np.array([[0, 0, 1], [-1, 0, 0], [0, -1, 0]])
WIDE_LENS = [330, 330, 319.5, 239.5]


@pytest.fixture(scope="module")
def pairs(real_recording):
    return kitti_pairs(real_recording("kitti_06_stereo"))


def pair_bag(path, pairs, name="image_rect", signs=(0, 1), tf=None, lags=(0,), **info):
    with open_bag(path, "bag") as bag:
        if tf:
            bag.transform(0, "left", "right", [tf * KITTI_BASELINE, *STILL[1:]])
        for i, pair in enumerate(pairs):
            times = np.add(SECOND + i * 10**8, [0, lags[i % len(lags)] * 10**6]).tolist()
            for side, pixels, sign, time in zip(("left", "right"), pair, signs, times, strict=True):
                size, baseline = pixels.shape[::-1], sign * KITTI_BASELINE
                bag.camera_info(
                    f"/{side}/camera_info", time, size, KITTI_LENS, side, baseline, **info
                )
                bag.image(f"/{side}/{name}", time, pixels, "mono8", side)
    return path


@pytest.fixture(scope="module")
def clean_drive(pairs, tmp_path_factory):
    folder = tmp_path_factory.mktemp("pair")
    positions, assumed = outcome(pair_bag(folder / "a.bag", pairs), folder / "out")
    assert assumed == []
    return positions


@pytest.mark.parametrize(
    ("driver", "word"),
    [
        ({"name": "image_raw", **RAW_MATRIX}, "rectified"),
        ({"name": "image_undistorted", **RAW_MATRIX}, None),
        ({"signs": (1, 0)}, "second-on-right"),
        ({"signs": (0, -1), "tf": 1}, "second-on-right"),
        ({"signs": (1, 1), "tf": 1}, None),
        ({"lags": (4, 20, 11)}, "synchronised"),
    ],
    ids=["kitti2bag", "orbbec", "oak", "positive", "gazebo", "late"],
)
def test_a_drivers_pair_gives_the_clean_result(pairs, clean_drive, tmp_path, driver, word):
    positions, assumed = outcome(pair_bag(tmp_path / "a.bag", pairs, **driver), tmp_path / "out")
    assert positions == pytest.approx(clean_drive, abs=1e-5)
    assert assumed[-1:] == ([word] if word else [])


def test_one_camera_of_kitti2bag_is_seen_to_be_rectified(pairs, tmp_path):
    path = pair_bag(tmp_path / "a.bag", pairs, "image_raw", **RAW_MATRIX)

    def focal_length(*flags):
        run = stillmap_json("info", path, "--sensors", "mono", *flags)["run"]
        return run["camera"]["intrinsics"][0]

    assert (focal_length(), focal_length("--assume", "raw")) == (KITTI_LENS[0], 984)


@pytest.mark.parametrize(
    ("blank", "driver", "word"),
    [
        (True, {"signs": (1, 0)}, "second-on-right"),
        (False, {"signs": (0, 3), "tf": 1}, "pair-by-tf"),
    ],
)
def test_what_the_images_cannot_settle_is_asked(pairs, tmp_path, out, blank, driver, word):
    path = pair_bag(tmp_path / "a.bag", np.full_like(pairs, 99) if blank else pairs, **driver)
    message = refusal("run", path, "-o", out)
    assert all(part in message for part in ("P(0,3)", "--assume", word))
    right = stillmap_json("info", path, "--assume", word)["run"]["right"]
    assert right["right_from_left"][0] == pytest.approx(-KITTI_BASELINE)


def test_a_right_camera_that_really_exposes_later_is_refused(pairs, tmp_path, out):
    shifted = [(now[0], later[1]) for now, later in pairwise(pairs)]
    message = refusal("run", pair_bag(tmp_path / "a.bag", shifted, lags=(30,)), "-o", out)
    assert "30 ms" in message
    assert "--assume synchronised" in message


@pytest.mark.parametrize(
    ("driver", "word"),
    [("zed", "pair-by-body-axes"), ("t265", "pair-by-tf"), ("ros", "pair-by-projections")],
)
def test_a_raw_pair_without_a_rectification_gets_its_turn(real_recording, tmp_path, driver, word):
    folder = real_recording("euroc_mh01_stereo")
    cameras = {"left": euroc_camera(folder, "cam0", 10), "right": euroc_camera(folder, "cam1", 10)}
    left_from_right = np.linalg.inv(cameras["left"][1]) @ cameras["right"][1]
    turn, baseline = left_from_right[:3, :3], np.linalg.norm(left_from_right[:3, 3])
    stated = {"zed": BODY_FROM_OPTICAL @ turn @ BODY_FROM_OPTICAL.T, "t265": np.eye(3), "ros": turn}
    with open_bag(tmp_path / "a.bag", "bag") as bag:
        if driver == "t265":
            bag.transform(0, "left", "right", row_of(left_from_right))
        for side, (lens, _, images) in cameras.items():
            more = {"baseline": baseline, "r": stated[driver]} if side == "right" else {}
            bag.camera_info(f"/{side}/camera_info", 0, (752, 480), lens, side, **more)
            for time, pixels in images:
                bag.image(f"/{side}/image_raw", time, pixels, "mono8", side)
    facts = stillmap_json("info", tmp_path / "a.bag")
    found = np.array(facts["run"]["right"]["right_from_left"])
    assert found == pytest.approx(row_of(np.linalg.inv(left_from_right)), abs=1e-3)
    assert found[3:] == pytest.approx(row_of(np.linalg.inv(left_from_right))[3:], abs=1e-5)
    [warning] = facts["warnings"]
    assert word in warning


@pytest.fixture(scope="module")
def office(real_recording):
    return list(tum_frames(real_recording("rgbd_bonn_crowd"), 400))[::40]


@pytest.mark.parametrize(
    ("is_registered", "stated_offset", "word"),
    [
        (False, 0.03, None),
        (False, None, "unregistered"),
        (False, -0.03, "inverse-depth-pose"),
        (True, None, "registered"),
        (True, 0.03, "registered"),
    ],
)
def test_outlines_show_where_the_depth_belongs(
    office, tmp_path, is_registered, stated_offset, word
):
    with open_bag(path := tmp_path / "a.bag", "bag") as bag:
        if stated_offset:
            bag.transform(0, "color", "depth", [stated_offset, *STILL[1:]])
        bag.camera_info("/color/camera_info", 0, (640, 480), FR1_LENS, "color")
        bag.camera_info("/depth/camera_info", 0, (640, 480), WIDE_LENS, "depth")
        for time, colour, metres, _ in office:
            stored = metres if is_registered else seen_from(metres, FR1_LENS, WIDE_LENS, 0.03)
            bag.image("/color/image_raw", time, colour, "rgb8", "color")
            bag.image("/depth/image_rect_raw", time, in_units(stored, 1000), "16UC1", "depth")
    notices = [text for text in stillmap_json("info", path)["warnings"] if "--assume" in text]
    assert [text.split()[-1] for text in notices] == ([f"{word}."] if word else [])
    depth, truth = our_frame(path)[1], office[0][2]
    assert np.mean(np.abs(depth - truth)[depth * truth > 0] < 0.05) > 0.97


def test_unplaced_depth_that_shows_no_outline_is_asked_about(tmp_path, out):
    def write(bag):
        bag.image("/camera/color/image_raw", SECOND, np.full((240, 320), 99, np.uint8), "mono8")
        bag.camera_info("/depth/camera_info", SECOND, (320, 240), [200, 200, 160, 120], "depth")
        bag.image("/depth/image", SECOND, np.full((240, 320), 999, np.uint16), "16UC1", "depth")

    path = one_frame(tmp_path / "a.bag", write)
    assert "--assume unregistered or registered" in refusal("run", path, "-o", out)
    for word, registers in (("registered", False), ("unregistered", True)):
        assert stillmap_json("info", path, "--assume", word)["run"]["registers_depth"] is registers


@pytest.mark.parametrize("pack", [gzip.compress, zstandard.compress])
@pytest.mark.parametrize("has_raw_twin", [False, True])
def test_the_zstd_transport_is_read_and_is_no_second_camera(tmp_path, pack, has_raw_twin):
    random = np.random.default_rng(1)
    colour = random.integers(0, 256, (240, 320, 3), np.uint8)
    depth = random.integers(500, 5000, (240, 320), np.uint16)

    def write(bag):
        for name, pixels, encoding in (("color", colour, "rgb8"), ("depth", depth, "16UC1")):
            fields = struct.pack("<IIBII", 240, 320, 0, pixels.strides[0], len(encoding))
            data = fields + encoding.encode() + pack(pixels.tobytes())
            bag.compressed(f"/camera/{name}/image_raw/zstd", SECOND, data, "zstd")
            if has_raw_twin:
                bag.image(f"/camera/{name}/image_raw", SECOND, pixels, encoding)

    found = our_frame(one_frame(tmp_path / "a", write, kind="db3"))
    assert (found[0] == colour).all()
    assert found[1] == pytest.approx(depth / 1000)


@pytest.mark.parametrize("has_info", [False, True])
def test_a_lidars_panoramas_are_no_cameras(tmp_path, has_info):
    points = np.random.default_rng(1).normal(0, 5, (2000, 3)).astype("f4")
    with open_bag(path := tmp_path / "a.bag", "bag") as bag:
        bag.cloud("/ouster/points", SECOND, points.view([(axis, "f4") for axis in "xyz"]).ravel())
        for name in ("range", "signal", "reflec", "nearir"):
            bag.image(f"/ouster/{name}_image", SECOND, np.ones((128, 512), "u2"), "mono16", "lidar")
        if has_info:
            bag.camera_info("/ouster/camera_info", SECOND, (512, 128), [81, 81, 256, 64], "lidar")
    for flags in ((), ("--lidar-topic", "/ouster/points")):
        assert stillmap_json("info", path, *flags)["run"]["sensors"] == "lidar"


def test_an_unknown_or_contradictory_word_is_refused(recording, out):
    assert "none of raw, rectified" in refusal("run", recording, "-o", out, "--assume", "flat")
    assert "contradicts" in refusal("run", recording, "-o", out, "--assume", "raw,rectified")
