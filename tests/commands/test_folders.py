"""Untidy folders give what the tidy one gives, and `info` says how they are read."""

import shutil

import numpy as np
import pytest
from bag_helpers import poses_from
from helpers import (
    WALL_FRAMES,
    WALL_INTRINSICS,
    WALL_STEP_METRES,
    frame_states,
    refusal,
    stillmap,
    stillmap_json,
)
from PIL import Image

TUM_SCALE = ("--depth-scale", 5000)


def copy_as(recording, folder, colour, depth):
    """Names are formats of the frame's number `i`, and of the stamps `t` and `d`."""
    for i in range(WALL_FRAMES):
        for kind, name in (("rgb", colour), ("depth", depth)):
            path = folder / name.format(i=i, t=100 + i / 25, d=100.005 + i / 25)
            path.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(recording / f"{kind}/{i}.png", path)
            for stray in (".DS_Store", "Thumbs.db", "._1.png", "notes.txt"):
                (path.parent / stray).write_text("stray")
    return folder


def distances(source, out, *flags):
    return np.loadtxt(poses_from(source, out, *WALL_INTRINSICS, *flags).splitlines())[:, 1]


@pytest.mark.parametrize(
    ("colour", "depth"),
    [
        ("color/{i}.png", "depth/{i}.png"),
        ("RGB/img{i}.JPG", "Depth/{i:04}.PNG"),
        ("frame-{i:06}.color.jpg", "frame-{i:06}.depth.png"),
        ("rgb_{i}.png", "depth_{i}.png"),
        ("rgb/{t:.6f}.png", "depth/{d:.6f}.png"),
    ],
)
def test_colour_and_depth_without_lists(recording, tmp_path, out, colour, depth):
    folder = copy_as(recording, tmp_path / "plain", colour, depth)
    assert distances(folder, out, *TUM_SCALE) == pytest.approx(
        WALL_STEP_METRES * np.arange(WALL_FRAMES), abs=0.004
    )
    facts = stillmap_json("info", folder, *WALL_INTRINSICS)
    assert facts["run"]["depth_scale"] == 5000


def test_a_frame_that_lacks_one_image_is_counted_and_shifts_no_other(recording, tmp_path, out):
    folder = copy_as(recording, tmp_path / "plain", "color/{i}.png", "depth/{i}.png")
    (folder / "color/3.png").unlink()
    (folder / "depth/6.png").unlink()
    kept = np.delete(np.arange(WALL_FRAMES), [3, 6])
    assert distances(folder, out, *TUM_SCALE) == pytest.approx(WALL_STEP_METRES * kept, abs=0.004)
    assert frame_states(out).count("lost") == 2
    assert "2 of 12 frames lack an image" in stillmap("info", folder, *WALL_INTRINSICS).stderr


def test_depth_that_cannot_be_paired_or_read_is_not_passed_over(recording, tmp_path, out):
    folder = copy_as(recording, tmp_path / "a", "color/{i}.png", "depth/x{i}.png")
    assert "--associations" in refusal("run", folder, "-o", out, *WALL_INTRINSICS)
    folder = copy_as(recording, tmp_path / "b", "color/{i}.png", "depth/{i}.exr")
    assert "holds no PNG images" in refusal("run", folder, "-o", out, *WALL_INTRINSICS)


@pytest.mark.parametrize(
    "row",
    ["{t:.6f} rgb/{i}.png {d:.6f} depth/{i}.png", "{d:.6f},depth\\{i}.png,{t:.6f},rgb\\{i}.png"],
)
def test_associations_in_the_folder_as_the_input_or_by_flag(recording, tmp_path, out, row):
    expected = poses_from(recording, out, *WALL_INTRINSICS)
    for name in ("rgb.txt", "depth.txt"):
        (recording / name).unlink()
    path = recording / "associations.txt"
    path.write_text(
        "\n".join(row.format(i=i, t=100 + i / 25, d=100.005 + i / 25) for i in range(WALL_FRAMES))
    )
    assert poses_from(recording, out, *WALL_INTRINSICS) == expected
    assert poses_from(path, out, *WALL_INTRINSICS) == expected
    assert stillmap_json("info", path, *WALL_INTRINSICS)["run"]["frames"] == WALL_FRAMES
    assert (
        poses_from(
            recording, out, *WALL_INTRINSICS, "--associations", path.rename(tmp_path / "pairs")
        )
        == expected
    )


def test_grey_images_of_twelve_bits_give_what_eight_give(recording, out):
    poses = []
    for convert in (
        lambda image: image.convert("L"),
        lambda image: Image.fromarray(np.asarray(image, np.uint16) * 16),
    ):
        for path in (recording / "rgb").iterdir():
            convert(Image.open(path)).save(path)
        poses.append(poses_from(recording, out, *WALL_INTRINSICS))
    assert poses[0] == poses[1]


def test_a_black_frame_is_counted(recording, out):
    Image.new("RGB", (320, 240)).save(recording / "rgb/5.png")
    summary = stillmap_json("run", recording, "-o", out, *WALL_INTRINSICS)
    assert (summary["skipped"], summary["tracked"]) == (1, WALL_FRAMES - 1)
    assert "rgb/5.png is black" in stillmap("info", recording, *WALL_INTRINSICS).stderr


@pytest.mark.parametrize("is_elsewhere", [False, True])
def test_after_a_gap_the_camera_is_found_again_or_lost_but_never_guessed(
    recording, out, is_elsewhere
):
    for kind in ("rgb", "depth"):
        (recording / f"{kind}.txt").write_text(
            "".join(f"{i / 25 + 5 * (i > 5)} {kind}/{i}.png\n" for i in range(WALL_FRAMES))
        )
    for i in range(6, WALL_FRAMES if is_elsewhere else 0):
        Image.open(recording / f"rgb/{i}.png").rotate(180).transpose(
            Image.Transpose.FLIP_LEFT_RIGHT
        ).save(recording / f"rgb/{i}.png")
    summary = stillmap_json("run", recording, "-o", out, *WALL_INTRINSICS)
    assert "1 gap; the longest is of 5.04 s, from 0.2" in summary["warnings"][0]
    assert "predicted" not in frame_states(out)
    poses = np.loadtxt(out / "trajectory.txt")[:, 1]
    assert poses == pytest.approx(
        WALL_STEP_METRES * np.arange(6 if is_elsewhere else 12), abs=0.004
    )


def test_the_calibration_gives_the_scale_and_must_fit_the_images(recording, tmp_path, out):
    def settings(width, height):
        lens = {"fx": 500, "fy": 500, "cx": 319.5, "cy": 239.5, "width": width, "height": height}
        lines = [
            "%YAML:1.0",
            *(f"Camera.{key}: {value}" for key, value in lens.items()),
            "DepthMapFactor: 2500",
        ]
        (tmp_path / "settings.yaml").write_text("\n".join(lines))
        return "run", recording, "-o", out, "--calib", tmp_path / "settings.yaml"

    messages = stillmap(*settings(640, 480)).stderr
    for words in (
        "(ORB-SLAM)",
        "fx 250, fy 250, cx 159.5",
        "2500 units per metre (the calibration)",
        "so it was scaled",
    ):
        assert words in messages
    assert np.loadtxt(out / "trajectory.txt")[-1, 1] == pytest.approx(
        22 * WALL_STEP_METRES, rel=0.03
    )
    assert "the calibration is for 640x400" in refusal(*settings(640, 400))


def test_info_lists_the_streams_and_says_why_a_run_would_stop(recording, out):
    facts = stillmap_json("info", recording)
    assert [
        (one["name"], one["count"], round(one["rate"]), one["size"]) for one in facts["streams"]
    ] == [
        ("image", 12, 25, [320, 240]),
        ("depth", 12, 25, [320, 240]),
        ("ground truth", 12, 25, None),
    ]
    assert facts["run"] is None
    assert f"error: {facts['refusal']}\n" == refusal("run", recording, "-o", out)
    assert "5000 units per metre" in stillmap("info", recording, *WALL_INTRINSICS).stdout
    assert stillmap_json("info", recording / "groundtruth.txt")["length_metres"] == pytest.approx(
        11 * WALL_STEP_METRES
    )
    assert "does not exist" in refusal("info", recording, "--calib", "absent.yaml")
    assert "is not a bag" in refusal("info", recording, "--image-topic", "/image")
