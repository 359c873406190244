"""`stillmap follow`: its files and faults with a fixed detector, the rest with real networks."""

import csv
import json
import os
import shutil
import subprocess

import numpy as np
import pytest
from follow_scores import overlaps
from helpers import PROGRAM, WALL_FRAMES, WALL_INTRINSICS, refusal, stillmap, stillmap_json
from tiny_models import outputs_for, write_model

SIGNALS = """
version: 1
base: guide
seed: 3
duration: 13 s
world: {clutter: off}
groups:
  others: off
  guide: {wait: 3 s, signals: [{time: 0.5 s, hand: closed}, {time: 8 s, hand: open}]}
"""


@pytest.fixture
def detector(tmp_path):
    """It finds a person from (68, 68) to (132, 196) in every image of 320x240."""
    return "--segmenter", write_model(tmp_path / "fixed.onnx", outputs_for("boxes", class_id=0))


@pytest.fixture(scope="module")
def models(shared_data):
    folder = shared_data.parent / "models"
    return {
        "--segmenter": folder / "yolox_nano.onnx",
        "--embedder": folder / "osnet_x0_25_msmt17.onnx",
        "--palm-detector": folder / "palm_detection_lite.onnx",
        "--hand-landmarks": folder / "hand_landmark_lite.onnx",
    }


def flags_for(models, count):
    return [word for pair in list(models.items())[:count] for word in pair]


def rows_of(out):
    with (out / "target.csv").open() as file:
        return list(csv.DictReader(file))


def test_the_track_is_in_mot_format_and_numbered_from_the_inputs_start(recording, detector, out):
    flags = "--target", "90,100", "--frames", "3:9"
    summary = stillmap_json("follow", recording, "-o", out, *detector, *flags)
    assert summary == json.loads((out / "summary.json").read_text())
    assert (summary["frames"], summary["frames_with_target"]) == (6, 6)
    track = np.loadtxt(out / "track.txt", delimiter=",")
    assert list(track[:, 0]) == [4, 5, 6, 7, 8, 9]
    np.testing.assert_allclose(track[:, 1:], [[1, 69, 69, 64, 128, 0.9, -1, -1, -1]] * 6, atol=0.01)


def test_with_depth_and_a_calibration_places_are_in_the_first_cameras_frame(
    recording, detector, out
):
    stillmap("follow", recording, "-o", out, *detector, *WALL_INTRINSICS)
    rows = rows_of(out)
    assert len(rows) == WALL_FRAMES
    assert float(rows[0]["z"]) == pytest.approx(1.6, abs=0.01)
    assert float(rows[0]["x"]) == pytest.approx(1.6 * (100 - 160) / 250, abs=0.01)
    # The box stays in the image while the camera slides 0.13 m.
    assert float(rows[-1]["x"]) - float(rows[0]["x"]) == pytest.approx(0.12, abs=0.04)


@pytest.mark.skipif(not shutil.which("ffmpeg"), reason="no ffmpeg")
def test_the_video_has_each_frame_with_the_target_in_green(recording, detector, out):
    stillmap("follow", recording, "-o", out, *detector)
    decode = ["ffmpeg", "-v", "error", "-i", out / "annotated.mp4", "-f", "rawvideo"]
    pixels = subprocess.check_output([*decode, "-pix_fmt", "rgb24", "-"])
    frames = np.frombuffer(pixels, np.uint8).reshape(-1, 240, 320, 3)
    assert len(frames) == WALL_FRAMES
    np.testing.assert_allclose(frames[:, 100:190, 66:68].mean((0, 1, 2)), [40, 220, 90], atol=30)


@pytest.mark.parametrize("script", [None, "#!/bin/sh\necho 'No space left' >&2; exit 1"])
def test_the_track_is_written_though_ffmpeg_is_missing_or_fails(recording, detector, out, script):
    out.mkdir()
    for name in ("annotated.mp4", "summary.json"):
        (out / name).write_text("an older run's")
    if script:
        (out.parent / "ffmpeg").write_text(script)
        (out.parent / "ffmpeg").chmod(0o755)
    result = subprocess.run(
        [PROGRAM, "follow", recording, "-o", out, *detector],
        env=os.environ | {"PATH": str(out.parent)},
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0
    assert ("No space left" if script else "needs FFmpeg") in result.stderr
    assert (out / "earlier/1/annotated.mp4").read_text() == "an older run's"
    assert sorted(path.name for path in out.glob("[!.]*.*")) == [
        "summary.json",
        "target.csv",
        "track.txt",
    ]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (
            "--target 250,100",
            "nobody is at 250,100 in the first frame, of 320x240 pixels. People are at 100,132.",
        ),
        ("--target 90", "expected X,Y"),
        ("--target 90,nan", "expected X,Y"),
        ("--frames 50:", "has only 12 frames"),
        ("--reid best", "expected one of none, calibrated"),
        ("--seed 3", "--seed is for a scenario"),
        ("--palm-detector MODEL", "requires --hand-landmarks"),
        (
            "--palm-detector MODEL --hand-landmarks MODEL",
            "is no palm detector: its outputs are 1x7x1680",
        ),
        ("--embedder MODEL", "is no embedder"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(recording, detector, out, flags, cause):
    words = [detector[1] if word == "MODEL" else word for word in flags.split()]
    assert cause in refusal("follow", recording, "-o", out, *detector, *words)
    assert not out.exists()


def test_a_scenario_needs_a_robot_on_wheels_and_a_detector_that_knows_people(
    detector, tmp_path, out
):
    assert "flies" in refusal("follow", "d", "-o", out, *detector)
    assert "is for a recording" in refusal(
        "follow", "guide", "-o", out, *detector, "--frames", "1:"
    )
    cars = write_model(tmp_path / "cars.onnx", outputs_for("boxes"), ["car", "bus", "van"])
    assert 'no class "person"' in refusal("follow", "guide", "-o", out, "--segmenter", cars)


def test_it_holds_a_real_walker_through_crossings_at_any_number_of_threads(
    shared_data, models, tmp_path
):
    pets = shared_data / "people/pets09"
    truth = np.loadtxt(pets / "gt.txt", delimiter=",")
    own = truth[(truth[:, 1] == 11) & (truth[:, 0] > 120) & (truth[:, 0] <= 200)]
    target = ",".join(map(str, own[0, 2:4] + own[0, 4:6] / 2))
    for threads in (1, 2):
        flags = "--target", target, "--frames", "120:200", "--threads", threads
        out = tmp_path / str(threads)
        summary = stillmap_json(
            "follow", pets / "video.mp4", "-o", out, *flags, *flags_for(models, 2)
        )
    assert summary["trainings"] > 0
    assert (tmp_path / "1/track.txt").read_bytes() == (out / "track.txt").read_bytes()
    track = np.loadtxt(out / "track.txt", delimiter=",")
    assert list(track[:, 0]) == list(own[:, 0])
    # The labels mark the frames in which it is hidden.
    for frame, _, left, top, width, height in track[own[:, 6] == 1, :6]:
        people = truth[truth[:, 0] == frame]
        boxes = np.c_[people[:, 2:4], people[:, 2:4] + people[:, 4:6]]
        shares = overlaps(np.array([left, top, left + width, top + height]), boxes)
        assert (people[shares.argmax(), 1], shares.max() > 0) == (11, True), frame


@pytest.mark.long
def test_a_simulated_robot_waits_follows_and_waits_as_the_hand_says(models, tmp_path, out):
    (tmp_path / "signals.yaml").write_text(SIGNALS)
    summary = stillmap_json("follow", tmp_path / "signals.yaml", "-o", out, *flags_for(models, 4))
    assert [one["command"] for one in summary["commands"]] == ["follow", "wait"]
    assert (summary["collisions"], summary["wrong_seconds"]) == (0, 0)
    assert summary["ate_rmse"] < 0.05
    assert summary["tracking_rate"] > 0.9
    rows = rows_of(out)
    began, ended = (i for i, row in enumerate(rows) if row["command"])
    places = np.array([[row["robot_x"], row["robot_y"]] for row in rows], float)
    assert np.linalg.norm(places[began]) < 0.02
    assert np.linalg.norm(places[ended]) > 2
    assert np.linalg.norm(places[-1] - places[ended + 10]) < 0.05
    assert {row["mode"] for row in rows[:began] + rows[ended:]} == {"wait"}
