import json
import signal
import subprocess

import numpy as np
import pytest
from helpers import (
    PROGRAM,
    WALL_FRAMES,
    WALL_INTRINSICS,
    WALL_STEP_METRES,
    frame_states,
    play_back_and_forth,
    refusal,
    stillmap,
    stillmap_json,
)
from PIL import Image


def run(recording, out, *flags):
    return stillmap_json("run", recording, "-o", out, *WALL_INTRINSICS, *flags)


def edit_list(path, change):
    path.write_text("\n".join(change(path.read_text().splitlines()[1:])))


def test_writes_every_output(recording, out):
    summary = run(recording, out, "--save-motion")
    assert summary == json.loads((out / "summary.json").read_text())
    assert (summary["frames"], summary["tracked"], summary["maps"]) == (WALL_FRAMES, WALL_FRAMES, 1)
    assert summary["cpu_seconds"] > summary["decode_cpu_seconds"] > 0
    assert summary["score"]["ate_rmse"] < 0.002
    assert frame_states(out) == ["tracked"] * WALL_FRAMES
    for name in ("trajectory.txt", "trajectory_live.txt"):
        last = [100.44, (WALL_FRAMES - 1) * WALL_STEP_METRES, 0, 0, 0, 0, 0, 1]
        assert np.loadtxt(out / name)[-1] == pytest.approx(last, abs=0.003)

    header, body = (out / "map.ply").read_bytes().split(b"end_header\n", 1)
    points = np.frombuffer(body, [("position", "<f4", 3), ("colour", "u1", 3)])
    assert f"element vertex {len(points)}\n".encode() in header
    assert len(points) > 100
    assert points["position"][:, 2] == pytest.approx(1.5, abs=0.02)

    motion = np.array([Image.open(path) for path in (out / "motion").iterdir()])
    assert motion.shape == (WALL_FRAMES, 240, 320)
    assert motion.mean() < 1


def test_estimates_the_same_without_ground_truth_and_survives_a_broken_one(recording, tmp_path):
    run(recording, tmp_path / "a")
    (recording / "groundtruth.txt").write_text("1 2 3")
    assert run(recording, tmp_path / "b")["score"] is None
    first, second = ((tmp_path / name / "trajectory.txt").read_bytes() for name in "ab")
    assert first == second


def test_selects_frames(recording, out):
    run(recording, out, "--frames", "2:9", "--stride", 3)
    assert list(np.loadtxt(out / "trajectory.txt")[:, 0]) == [100.08, 100.2, 100.32]


def test_depth_scale_sets_the_size_of_the_world(recording, out):
    run(recording, out, "--depth-scale", 2500)
    distance = np.loadtxt(out / "trajectory.txt")[-1, 1]
    assert distance == pytest.approx(2 * (WALL_FRAMES - 1) * WALL_STEP_METRES, rel=0.03)


def test_warns_of_an_unlikely_depth_scale(recording, out):
    result = stillmap("run", recording, "-o", out, *WALL_INTRINSICS, "--depth-scale", 200)
    assert "median depth is 37.5 m" in result.stderr


def test_announces_and_scales_a_known_calibration(recording, out):
    folder = recording.rename(recording.with_name("rgbd_dataset_freiburg3_wall"))
    messages = stillmap("run", folder, "-o", out).stderr
    for words in ("TUM freiburg3", "fx 267.7", "scaled", "5000 units per metre"):
        assert words in messages


def test_reads_jpeg_and_grey_images(recording, out):
    for i, path in enumerate(sorted((recording / "rgb").iterdir())):
        image = Image.open(path).convert("L")
        image.save(path, "JPEG" if i % 2 else "PNG", quality=95)
    summary = run(recording, out)
    assert summary["tracked"] == WALL_FRAMES
    assert summary["score"]["ate_rmse"] < 0.002


def test_sorts_lists_and_drops_repeats_and_unpaired_images(recording, out):
    edit_list(recording / "rgb.txt", lambda rows: [rows[1], rows[0], *rows[1:]])
    edit_list(recording / "depth.txt", lambda rows: rows[:-1])
    messages = stillmap("run", recording, "-o", out, *WALL_INTRINSICS).stderr
    assert "dropped 1 repeated time stamps and sorted 1 backward" in messages
    assert "left out 1 of 12 colour images" in messages
    assert frame_states(out) == ["tracked"] * (WALL_FRAMES - 1)


@pytest.mark.parametrize("threads", [1, 4])
def test_skips_and_counts_damaged_frames(recording, out, threads):
    (recording / "rgb/0.png").unlink()
    (recording / "depth/3.png").write_bytes(b"")
    (recording / "rgb/5.png").write_bytes((recording / "rgb/5.png").read_bytes()[:9000])
    Image.new("L", (320, 240)).save(recording / "depth/7.png")
    Image.new("RGB", (64, 48)).save(recording / "rgb/9.png")
    summary = run(recording, out, "--threads", threads)
    assert (summary["frames"], summary["skipped"], summary["tracked"]) == (WALL_FRAMES, 5, 7)
    assert [i for i, state in enumerate(frame_states(out)) if state == "lost"] == [0, 3, 5, 7, 9]
    score = stillmap_json("eval", recording / "groundtruth.txt", out / "trajectory.txt")
    assert score["tracking_rate"] == 7 / WALL_FRAMES


def test_fails_when_nothing_can_be_tracked(recording, out):
    for path in (recording / "rgb").iterdir():
        Image.new("RGB", (320, 240)).save(path)
    result = stillmap("run", recording, "-o", out, *WALL_INTRINSICS, status=1)
    assert "no frame could be tracked" in result.stderr
    assert frame_states(out) == ["lost"] * WALL_FRAMES


@pytest.mark.parametrize(
    ("image", "words"),
    [
        (Image.new("L", (320, 240), 9), "8-bit grey"),
        (Image.new("RGB", (320, 240)), "8-bit colour"),
        (Image.new("I;16", (160, 100)), "registered to colour"),
        (Image.new("I;16", (9000, 1)), "limit of 8192"),
    ],
)
def test_refuses_unusable_depth(recording, out, image, words):
    for path in (recording / "depth").iterdir():
        image.save(path)
    assert words in refusal("run", recording, "-o", out, *WALL_INTRINSICS)
    assert not out.exists()


def test_names_what_a_folder_lacks(recording, tmp_path, out):
    def complaint(folder):
        return refusal("run", folder, "-o", out)

    assert "or --intrinsics" in complaint(recording)
    assert "does not exist" in complaint(tmp_path / "absent")
    (tmp_path / "empty").mkdir()
    assert "is empty" in complaint(tmp_path / "empty")
    (recording / "depth").rename(recording / "elsewhere")
    assert "depth/0.png does not exist" in complaint(recording)
    (recording / "depth.txt").write_text("7 depth/0.png\n")
    assert "depth.txt 7.000000 to 7.000000 s" in complaint(recording)
    (recording / "depth.txt").write_text("# nothing\n")
    assert "lists no images" in complaint(recording)
    (recording / "depth.txt").unlink()
    (recording / "elsewhere").rename(recording / "depth")
    assert "has no depth.txt" in complaint(recording)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--frames", "40:"], "only 12 frames"),
        (["--stride", "0"], "--stride"),
        (["--threads", "0"], "--threads"),
        (["--motion", "some"], "weighted, threshold, off or mask"),
        (["--motion", "off", "--save-motion"], "nothing to save"),
        (["--localize-only"], "requires --map"),
        (["--unknown"], "--unknown"),
    ],
)
def test_refuses_bad_flags(recording, out, flags, words):
    assert words in refusal("run", recording, "-o", out, *WALL_INTRINSICS, *flags)


@pytest.mark.parametrize(
    "command", [[], ["run"], ["eval"], ["info"], ["locate", "build"], ["locate", "query"]]
)
def test_help_has_an_example(command):
    assert "Example:\n  stillmap " in stillmap(*command, "--help").stdout


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_run_writes_its_results(recording, out, stop):
    frames = 50_000
    play_back_and_forth(recording, frames)
    command = [PROGRAM, "run", recording, "-o", out, *WALL_INTRINSICS, "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        next(line for line in process.stderr if line.endswith(b" of 50000 frames\n"))
        process.send_signal(stop)
        summary = json.loads(process.stdout.read())
    assert process.returncode == 1
    assert summary["interrupted"]
    assert 0 < summary["tracked"] == len(np.loadtxt(out / "trajectory.txt")) < frames
