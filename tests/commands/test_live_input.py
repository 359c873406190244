"""A live camera, played by a video file."""

import json
import os
import shutil
import signal
import subprocess
import time

import numpy as np
import pytest
from helpers import PROGRAM, refusal, stillmap_json
from sim_helpers import calibration_of, files_of, simulate

import stillmap

pytestmark = pytest.mark.skipif(not shutil.which("ffmpeg"), reason="no ffmpeg")

FLIGHT = """
base: s
seed: 4
duration: 2 s
truth: {masks: off, boxes: off}
robots: {drone: {sensors: {camera: {size: [320, 240], rate: 10 Hz}}}}
"""
FRAMES = 20


@pytest.fixture(scope="module")
def video(tmp_path_factory):
    """Its frames come at uneven times. Also gives the flag for its lens."""
    folder = tmp_path_factory.mktemp("live")
    simulate(folder / "flight", FLIGHT)
    images = b"".join(path.read_bytes() for path in files_of(folder / "flight", "rgb"))
    path = folder / "-a clip; $(x).mkv"
    uneven = ["-vf", "settb=1/1000,setpts=100*N+30*mod(N\\,2)", "-enc_time_base", "1/1000"]
    encode = ["-f", "image2pipe", "-i", "-", *uneven, "-fps_mode", "passthrough", "-c:v", "ffv1"]
    subprocess.run(["ffmpeg", "-v", "error", *encode, path], input=images, check=True)
    lens = ",".join(map(str, calibration_of(folder / "flight")["intrinsics"]))
    return path, ("--intrinsics", lens)


def test_it_gives_the_files_poses_at_the_files_times(video, tmp_path):
    path, lens = video
    stillmap_json("run", path, "-o", tmp_path / "file", *lens)
    summary = stillmap_json("run", path, "-o", tmp_path / "live", *lens, "--live", "--kitti")
    assert summary["configuration"]["live"]
    assert summary["frames"] + summary["dropped_frames"] == FRAMES
    times = np.loadtxt(tmp_path / "live/frames.csv", delimiter=",", skiprows=1, usecols=0)
    assert set(np.rint(1000 * times)) <= {100 * i + 30 * (i % 2) for i in range(FRAMES)}
    if summary["dropped_frames"] == 0:
        live, file = ((tmp_path / name / "trajectory.txt").read_text() for name in ("live", "file"))
        assert live == file != ""


def test_a_slow_reader_loses_the_oldest_frames_and_is_told(video):
    camera = stillmap.Camera(video[0])
    times = []
    for frame in camera:
        times.append(frame.time_ns)
        time.sleep(0.4)
    assert camera.dropped > 0
    assert len(times) + camera.dropped == FRAMES
    assert times[-1] == 1_930_000_000
    assert frame.image.shape == (240, 320, 3)


def test_ctrl_c_is_the_ordinary_end(video, out, tmp_path):
    path, lens = video
    looped = tmp_path / "long.mkv"
    loop = ["-stream_loop", "50", "-i", path, "-c", "copy", looped]
    subprocess.run(["ffmpeg", "-v", "error", *loop], check=True)
    command = [PROGRAM, "run", looped, "-o", out, *lens, "--live", "--json", "--save-motion"]
    process = subprocess.Popen(command, stdout=subprocess.PIPE, process_group=0)
    while process.poll() is None and len(list(out.glob("unfinished/1/motion/*.png"))) < 15:
        time.sleep(0.05)
    os.killpg(process.pid, signal.SIGINT)
    summary = json.loads(process.communicate(timeout=60)[0])
    assert process.returncode == 0
    assert summary["tracked"] > 0
    assert summary["frames"] < 50 * FRAMES


def test_what_is_no_camera_is_refused(video, out, tmp_path):
    path, lens = video
    message = refusal("run", "/dev/null", "-o", out, *lens, "--fps", 30)
    assert "/dev/null cannot be read as a V4L2 camera" in message
    assert "ioctl" in message
    (tmp_path / "text.mp4").write_text("words")
    assert "cannot be read as a video" in refusal("run", tmp_path / "text.mp4", "-o", out, "--live")
    assert "neither a camera nor a video" in refusal("run", tmp_path, "-o", out, "--live")
    assert "no calibration" in refusal("run", path, "-o", out, "--live")
    assert "single camera" in refusal("run", path, "-o", out, "--live", "--sensors", "rgbd")
    assert not out.exists()
