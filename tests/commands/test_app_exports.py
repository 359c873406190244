"""Recordings as users download or export them, which must run with no flag."""

import json
import subprocess

import numpy as np
import pytest
from bag_helpers import our_frame
from driver_helpers import FR1_LENS, in_units, tum_frames
from helpers import WALL_FRAMES, WALL_INTRINSICS, refusal, stillmap_json
from PIL import Image, ImageOps

FRAMES = 16


@pytest.fixture(scope="module")
def frames(real_recording):
    return list(tum_frames(real_recording("rgbd_dataset_freiburg1_rpy"), FRAMES))


def matrix_for(size, side=3):
    fx, fy, cx, cy = np.tile(np.divide(size, (640, 480)), 2) * np.add(FR1_LENS, [0, 0, 0.5, 0.5])
    matrix = np.eye(side)
    matrix[:2, :3] = [[fx, 0, cx - 0.5], [0, fy, cy - 0.5]]
    return matrix


def save(pixels, path, size=(640, 480)):
    path.parent.mkdir(parents=True, exist_ok=True)
    how = Image.Resampling.NEAREST if pixels.ndim == 2 else Image.Resampling.BICUBIC
    Image.fromarray(pixels).resize(size, how).save(path, quality=95, compress_level=1)


def ffmpeg(*arguments, data=None):
    subprocess.run(["ffmpeg", "-v", "error", *map(str, arguments)], input=data, check=True)


def write_video(path, images, *options):
    size = "{1}x{0}".format(*images[0].shape)
    source = ("-f", "rawvideo", "-pix_fmt", "rgb24", "-s", size, "-r", 10, "-i", "-")
    ffmpeg(
        *source, "-pix_fmt", "yuv420p", "-crf", 14, *options, path, data=np.array(images).tobytes()
    )


def write_scannet(folder, frames, size=(1296, 968)):
    for name in ("pose", "intrinsic"):
        (folder / name).mkdir(parents=True)
    np.savetxt(folder / "intrinsic/intrinsic_color.txt", matrix_for((1296, 968), 4), "%f")
    np.savetxt(folder / "intrinsic/intrinsic_depth.txt", matrix_for((640, 480), 4), "%f")
    for i, (_, colour, metres, pose) in enumerate(frames):
        save(colour, folder / f"color/{2 * i}.jpg", size)
        save(in_units(metres, 1000), folder / f"depth/{2 * i}.png")
        np.savetxt(folder / f"pose/{2 * i}.txt", np.full((4, 4), -np.inf) if i == 3 else pose, "%f")


def write_replica(folder, frames):
    for i, (_, colour, metres, _) in enumerate(frames):
        save(colour, folder / f"results/frame{i:06}.jpg")
        save(in_units(metres, 6553.5), folder / f"results/depth{i:06}.png")
    np.savetxt(folder / "traj.txt", [frame[3].ravel() for frame in frames])
    camera = dict(zip(("fx", "fy", "cx", "cy"), FR1_LENS, strict=True), w=640, h=480, scale=6553.5)
    (folder.parent / "cam_params.json").write_text(json.dumps({"camera": camera}, indent="\t"))


@pytest.mark.parametrize(
    ("write", "inside", "units", "matched"),
    [
        (write_scannet, "", 1000, FRAMES - 1),
        (lambda *given: write_scannet(*given, (640, 480)), "color", 1000, FRAMES - 1),
        (write_replica, "", 6553.5, FRAMES),
        (write_replica, "results", 6553.5, FRAMES),
        (write_replica, "..", 6553.5, FRAMES),
    ],
)
def test_a_data_set_is_tracked_and_scored(frames, tmp_path, out, write, inside, units, matched):
    write(tmp_path / "set/scene", frames)
    summary = stillmap_json("run", tmp_path / "set/scene" / inside, "-o", out)
    assert (summary["tracked"], summary["configuration"]["depth_scale"]) == (FRAMES, units)
    assert summary["score"]["matched"] == matched
    assert summary["score"]["ate_rmse"] < 0.006


def test_stray_scanners_video_is_paired_with_its_depth(frames, tmp_path, out):
    folder, times = tmp_path / "scan", 5000 + np.cumsum(np.resize([0.03, 0.04], FRAMES))
    for i, frame in enumerate(frames):
        save(in_units(frame[2], 1000), folder / f"depth/{i:06}.png", (256, 192))
        save(np.full((9, 9), 2, np.uint8), folder / f"confidence/{i:06}.png", (256, 192))
    write_video(folder / "rgb.mp4", [frame[1] for frame in frames])
    np.savetxt(folder / "camera_matrix.csv", matrix_for((640, 480)), "%f", ", ")
    rows = "".join(f"{time}, {i:06}, 0, 0, 0, 0, 0, 0, 1\n" for i, time in enumerate(times))
    (folder / "odometry.csv").write_text(f"timestamp, frame, x, y, z, qx, qy, qz, qw\n{rows}")
    assert stillmap_json("run", folder, "-o", out)["configuration"]["sensors"] == "rgbd"
    found = np.loadtxt(out / "trajectory.txt")
    truth = np.array([(np.linalg.inv(frames[0][3]) @ frame[3])[:3, 3] for frame in frames])
    assert found[:, 0] == pytest.approx(times, abs=1e-6)
    assert found[:, 1:4] == pytest.approx(truth, abs=0.02)
    for i in range(FRAMES - 5, FRAMES):
        (folder / f"depth/{i:06}.png").unlink()
    assert "cannot be paired" in refusal("run", folder, "-o", out)


def test_of_several_recordings_below_none_is_guessed(recording, out):
    recording.with_name("twin").symlink_to(recording)
    assert "holds 2 recordings" in refusal("run", recording.parent, "-o", out, *WALL_INTRINSICS)


@pytest.mark.parametrize("has_lists", [True, False])
def test_a_depth_scale_is_asked_for_unless_the_values_show_it(frames, tmp_path, out, has_lists):
    def write(units):
        folder = tmp_path / str(units)
        for i, (_, colour, metres, _) in enumerate(frames[:2]):
            save(colour, folder / f"rgb/{i}.png")
            save(in_units(metres, 1000) * (units // 1000), folder / f"depth/{i}.png")
        for kind in ("rgb", "depth") if has_lists else ():
            (folder / f"{kind}.txt").write_text(f"1 {kind}/0.png\n1.03 {kind}/1.png\n")
        return folder

    lens = ("--intrinsics", ",".join(map(str, FR1_LENS)))
    assert "--depth-scale 1000" in refusal("run", write(1000), "-o", out, *lens)
    assert stillmap_json("info", write(5000), *lens)["run"]["depth_scale"] == 5000


@pytest.mark.parametrize("orientation", range(1, 9))
def test_a_photograph_is_turned_as_viewers_show_it(recording, tmp_path, orientation):
    exif = Image.Exif()
    exif[0x0112] = orientation
    (folder := tmp_path / "photos").mkdir()
    Image.open(recording / "rgb/0.png").save(folder / "0.jpg", exif=exif)
    shown = np.asarray(ImageOps.exif_transpose(Image.open(folder / "0.jpg")))
    (folder / "K.txt").write_text("250 0 {1}\n0 250 {0}\n0 0 1".format(*np.divide(shown.shape, 2)))
    assert np.abs(our_frame(folder)[0].astype(int) - shown).mean() < 2


@pytest.mark.parametrize("container", ["ts", "mkv"])
def test_a_video_that_was_cut_before_a_key_frame_keeps_its_times(recording, tmp_path, container):
    images = [np.asarray(Image.open(recording / f"rgb/{i}.png")) for i in range(WALL_FRAMES)]
    write_video(tmp_path / "whole.mkv", images, "-g", 5, "-bf", 0, "-sc_threshold", 0)
    cut = tmp_path / f"cut.{container}"
    ffmpeg("-i", tmp_path / "whole.mkv", "-ss", 0.2, "-c", "copy", "-copyinkf", cut)
    [stream] = stillmap_json("info", cut, *WALL_INTRINSICS)["streams"]
    assert (stream["count"], stream["start"]) == (WALL_FRAMES - 5, pytest.approx(0.3))
