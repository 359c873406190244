"""One simulated stereo and inertial flight, laid out as each public data set would have it."""

import datetime
import json
import shutil
import subprocess

import numpy as np
import pytest
import yaml
from helpers import frame_states, refusal, stillmap, stillmap_json
from PIL import Image
from scipy.spatial.transform import Rotation
from sim_helpers import files_of, simulate

FLIGHT = """
base: s
seed: 4
duration: 2 s
truth: {masks: off, boxes: off}
robots: {drone: {sensors: {camera: {size: [320, 240], rate: 15 Hz, baseline: 0.1}}}}
"""
FRAMES = 30
EPOCH = 1_317_042_145  # 2011-09-26 13:02:25


def matrix_of(row):
    matrix = np.eye(4)
    matrix[:3, :3], matrix[:3, 3] = Rotation.from_quat(row[3:]).as_matrix(), row[:3]
    return matrix


def words(values):
    return " ".join(f"{value:.12e}" for value in np.ravel(values))


class Flight:
    def __init__(self, folder):
        self.folder = folder
        calibration = yaml.safe_load((folder / "calibration.yaml").read_text())
        self.intrinsics = calibration["intrinsics"]
        self.camera_from_imu = matrix_of(calibration["imu"]["camera_from_imu"])
        self.times = np.loadtxt(folder / "rgb.txt", usecols=0)
        self.imu = np.loadtxt(folder / calibration["imu"]["file"], delimiter=",")
        self.body = np.loadtxt(folder / "robots/drone/groundtruth.txt")
        self.cameras = np.loadtxt(folder / "groundtruth.txt")[::4][:FRAMES]

    def copy_images(self, side, folder, name_of):
        folder.mkdir(parents=True)
        for i, path in enumerate(files_of(self.folder, ("rgb", "right")[side])):
            shutil.copy(path, folder / name_of(i))

    def projection(self, side):
        fx, fy, cx, cy = self.intrinsics
        return words([[fx, 0, cx, -0.1 * fx * side], [0, fy, cy, 0], [0, 0, 1, 0]])


@pytest.fixture(scope="module")
def flight(tmp_path_factory):
    folder = tmp_path_factory.mktemp("flight") / "flight"
    simulate(folder, FLIGHT)
    return Flight(folder)


def write_imu(folder, samples):
    rows = (f"{EPOCH * 10**9 + round(row[0])}," + ",".join(map(str, row[1:])) for row in samples)
    (folder / "mav0/imu0/data.csv").write_text("\n".join(rows))


@pytest.fixture
def euroc(flight, tmp_path):
    def describe(name, body_from_sensor, **keys):
        mount = {"cols": 4, "rows": 4, "data": body_from_sensor.ravel().tolist()}
        (root / name).mkdir(parents=True, exist_ok=True)
        (root / name / "sensor.yaml").write_text("%YAML:1.0\n" + yaml.dump({"T_BS": mount, **keys}))

    root = tmp_path / "euroc/mav0"
    stamps = [EPOCH * 10**9 + round(time * 1e9) for time in flight.times]
    for side in (0, 1):
        flight.copy_images(side, root / f"cam{side}/data", lambda i: f"{stamps[i]}.png")
        (root / f"cam{side}/data.csv").write_text("".join(f"{t},{t}.png\r\n" for t in stamps))
        mount = np.linalg.inv(flight.camera_from_imu) @ matrix_of([0.1 * side, 0, 0, 0, 0, 0, 1])
        lens = {"distortion_model": "radial-tangential", "distortion_coefficients": [0, 0, 0, 0]}
        describe(f"cam{side}", mount, resolution=[320, 240], intrinsics=flight.intrinsics, **lens)
    describe("imu0", np.eye(4))
    write_imu(root.parent, flight.imu)
    describe("state_groundtruth_estimate0", np.eye(4))
    rows = (
        f"{EPOCH * 10**9 + round(row[0] * 1e9)}," + ",".join(map(str, row[[1, 2, 3, 7, 4, 5, 6]]))
        for row in flight.body
    )
    (root / "state_groundtruth_estimate0/data.csv").write_text("\n".join(rows))
    return root.parent


@pytest.fixture
def kitti(flight, tmp_path):
    folder = tmp_path / "dataset/sequences/07"
    for side in (0, 1):
        flight.copy_images(side, folder / f"image_{side}", lambda i: f"{i:06}.png")
    (folder / "calib.txt").write_text("".join(f"P{i}: {flight.projection(i)}\n" for i in (0, 1)))
    np.savetxt(folder / "times.txt", flight.times, "%e")
    (tmp_path / "dataset/poses").mkdir()
    poses = (words(matrix_of(row[1:])[:3]) for row in flight.cameras)
    (tmp_path / "dataset/poses/07.txt").write_text("\n".join(poses))
    return folder


def write_dates(path, times):
    start = datetime.datetime.fromtimestamp(EPOCH, datetime.UTC)
    dates = (start + datetime.timedelta(seconds=time) for time in times)
    path.write_text("".join(f"{date:%Y-%m-%d %H:%M:%S.%f}000\n" for date in dates))


def write_kitti_raw(flight, day, rectified):
    drive = day / "2011_09_26_drive_0001"
    fx, fy, cx, cy = flight.intrinsics
    turn = Rotation.from_rotvec([0.01, -0.02, 0.015] if rectified else [0, 0, 0]).as_matrix()
    lines = ["calib_time: 09-Jan-2012 13:57:47", f"R_rect_00: {words(turn)}"]
    for side in (0, 1):
        flight.copy_images(side, drive / f"image_0{side}/data", lambda i: f"{i:010}.png")
        write_dates(drive / f"image_0{side}/timestamps.txt", flight.times)
        lines += [f"S_0{side}: {400 if rectified else 320} 240", f"D_0{side}: 0 0 0 0 0"]
        lines += [f"K_0{side}: {words([fx, 0, cx, 0, fy, cy, 0, 0, 1])}"]
        lines += [f"R_0{side}: {words(np.eye(3))}", f"T_0{side}: {-0.1 * side} 0 0"]
        lines += [f"P_rect_0{side}: {flight.projection(side if rectified else 0)}"]
    (day / "calib_cam_to_cam.txt").write_text("\n".join(lines))
    lidar_from_imu = matrix_of([-0.8, 0.3, -0.8, 0.1, 0, 0.1, 0.98**0.5])
    camera_from_lidar = (flight.camera_from_imu @ np.linalg.inv(lidar_from_imu))[:3]
    for name, mount in (
        ("imu_to_velo", lidar_from_imu),
        ("velo_to_cam", turn.T @ camera_from_lidar),
    ):
        (day / f"calib_{name}.txt").write_text(
            f"R: {words(mount[:3, :3])}\nT: {words(mount[:3, 3])}"
        )

    (drive / "oxts/data").mkdir(parents=True)
    step = 8 if rectified else 1
    write_dates(drive / "oxts/timestamps.txt", flight.body[::step, 0])
    for i, (pose, felt) in enumerate(
        zip(flight.body[::step], flight.imu[:: 2 * step], strict=True)
    ):
        row = np.zeros(30)
        north, east = np.degrees(pose[[2, 1]] / 6378137)
        row[:3] = 49 + north, 8.4 + east / np.cos(np.radians(49)), 110 + pose[3]
        row[3:6] = Rotation.from_quat(pose[4:]).as_euler("xyz")
        row[11:14], row[17:20] = felt[4:], felt[1:4]
        (drive / f"oxts/data/{i:010}.txt").write_text(words(row))
    return drive


def run(recording, out, *flags):
    return stillmap_json("run", recording, "-o", out, *flags)


def check(summary, sensors, min_rate=1):
    assert summary["configuration"]["sensors"] == sensors
    assert summary["imu_used"] == sensors.endswith("imu")
    assert summary["metric"] == (sensors != "mono")
    assert summary["score"]["tracking_rate"] >= min_rate
    assert summary["score"]["ate_rmse"] < 0.004
    # A score in another frame than the reference's would be far off in rotation.
    assert summary["score"]["rpe_rot_rmse"] < 0.2


def test_a_simulated_recording_uses_its_imu_and_gives_that_ones_poses(flight, out):
    check(run(flight.folder, out), "rgbd,imu")
    estimate = np.loadtxt(out / "trajectory.txt")
    assert estimate[0, 1:4] == pytest.approx(0, abs=0.003)
    up, true_up = (
        Rotation.from_quat(row[4:]).inv().apply([0, 0, 1]) for row in (estimate[0], flight.body[0])
    )
    assert up == pytest.approx(true_up, abs=0.02)


@pytest.mark.parametrize("sensors", ["stereo,imu", "stereo", "mono"])
def test_euroc_is_scored_in_the_body_frame(euroc, out, sensors):
    flags = () if sensors == "stereo,imu" else ("--sensors", sensors)
    check(run(euroc, out, *flags), sensors, 0.6 if sensors == "mono" else 1)


def test_kitti_odometry_finds_its_poses_and_skips_a_lone_left_image(kitti, out):
    (kitti / "image_1/000012.png").unlink()
    summary = run(kitti, out, "--dense")
    check(summary, "stereo", 0.96)
    assert summary["skipped"] == 1
    assert summary["dense"]["triangles"] > 1000


@pytest.mark.parametrize(("rectified", "sensors"), [(True, "stereo"), (False, "stereo,imu")])
def test_kitti_raw(flight, tmp_path, out, rectified, sensors):
    check(run(write_kitti_raw(flight, tmp_path / "2011_09_26", rectified), out), sensors)
    assert np.loadtxt(out / "trajectory.txt")[0, 0] == EPOCH


def test_the_published_kitti_raw_calibration_gives_its_baseline(shared_data, tmp_path, out):
    day = shutil.copytree(
        shared_data / "formats/calibration/kitti_raw/2011_09_26", tmp_path / "day"
    )
    for size, baseline in (((1242, 375), 387.5744 / 721.5377), ((1392, 512), 0.53717)):
        for side in (0, 1):
            (day / f"drive/image_0{side}/data").mkdir(parents=True, exist_ok=True)
            Image.new("L", size).save(day / f"drive/image_0{side}/data/0000000000.png")
        write_dates(day / "drive/image_00/timestamps.txt", [0])
        summary = json.loads(stillmap("run", day / "drive", "-o", out, "--json", status=1).stdout)
        assert summary["configuration"]["baseline"] == pytest.approx(baseline, abs=1e-5)


def test_a_folder_of_images_and_a_lossless_video_give_the_same_poses(flight, tmp_path):
    if not shutil.which("ffmpeg"):
        pytest.skip("no ffmpeg")
    flight.copy_images(0, tmp_path / "images", lambda i: f"shot{i}.PNG")
    (tmp_path / "images/Thumbs.db").touch()
    video = tmp_path / "-a clip; $(x).mkv"
    encode = ["-r", "20", "-i", tmp_path / "images/shot%d.PNG", "-c:v", "ffv1", video]
    subprocess.run(["ffmpeg", "-v", "error", *encode], check=True)
    calibration = tmp_path / "lens.yaml"
    calibration.write_text(f"version: 1\nsize: [320, 240]\nintrinsics: {flight.intrinsics}")
    lens = ",".join(map(str, flight.intrinsics))
    from_images = run(tmp_path / "images", tmp_path / "a", "--intrinsics", lens, "--fps", 20)
    run(video, tmp_path / "b", "--calib", calibration, "--threads", 4)
    assert from_images["tracked"] > 0.6 * FRAMES
    first, second = ((tmp_path / name / "trajectory.txt").read_bytes() for name in "ab")
    assert first == second
    assert (
        run(video, tmp_path / "b", "--calib", calibration, "--frames", "3:", "--stride", 2)[
            "frames"
        ]
        == 14
    )
    assert stillmap_json("info", tmp_path / "a/map.stillmap")["each_map"][0]["metric"] is False


def test_left_and_right_folders_with_a_calibration_file(flight, tmp_path, out):
    for side, name in enumerate(("left", "right")):
        flight.copy_images(side, tmp_path / "pair" / name, lambda i: f"{flight.times[i]:.6f}.png")
    shutil.copy(flight.folder / "groundtruth.txt", tmp_path / "pair")
    text = f"version: 1\nsize: [320, 240]\nintrinsics: {flight.intrinsics}\n"
    (tmp_path / "pair/calibration.yaml").write_text(text)
    assert "no right camera" in refusal("run", tmp_path / "pair", "-o", out)
    (tmp_path / "pair/calibration.yaml").write_text(text + "baseline: 100")
    assert "in metres" in refusal("run", tmp_path / "pair", "-o", out)
    (tmp_path / "pair/calibration.yaml").write_text(text + "baseline: 0.1")
    check(run(tmp_path / "pair", out), "stereo")


def test_swapped_images_are_named(kitti, out):
    (kitti / "image_0").rename(kitti / "other")
    (kitti / "image_1").rename(kitti / "image_0")
    (kitti / "other").rename(kitti / "image_1")
    assert "seem to be swapped" in stillmap("run", kitti, "-o", out, status=2).stderr


def test_a_camera_that_never_moves_has_no_parallax(flight, tmp_path, out):
    (tmp_path / "still").mkdir()
    for i in range(10):
        shutil.copy(files_of(flight.folder, "rgb")[0], tmp_path / f"still/{i}.png")
    calibration = flight.folder / "calibration.yaml"
    result = stillmap("run", tmp_path / "still", "-o", out, "--calib", calibration, status=1)
    assert "no parallax" in result.stderr
    assert frame_states(out) == ["lost"] * 10
    assert stillmap_json("info", out / "map.stillmap")["keyframes"] == 0


def test_an_imu_on_another_clock_is_refused_with_the_offset_that_mends_it(flight, euroc, out):
    write_imu(euroc, flight.imu + 3600e9 * np.eye(7)[0])
    assert "--imu-time-offset -3600.000000" in refusal("run", euroc, "-o", out)
    check(run(euroc, out, "--imu-time-offset=-3600"), "stereo,imu")


def test_other_units_are_converted_or_named(flight, euroc, out):
    write_imu(euroc, flight.imu / [1, 1, 1, 1, 9.80665, 9.80665, 9.80665])
    summary = run(euroc, out)
    check(summary, "stereo,imu")
    assert "are in g" in summary["warnings"][0]
    write_imu(euroc, flight.imu * [1, 57.3, 57.3, 57.3, 1, 1, 1])
    summary = run(euroc, out)
    check(summary, "stereo,imu")
    assert "degrees a second" in summary["warnings"][0]
    write_imu(euroc, flight.imu * [1, 1, 1, 1, 100, 100, 100])
    assert "other units" in refusal("run", euroc, "-o", out)
    check(run(euroc, out, "--sensors", "stereo"), "stereo")


@pytest.mark.parametrize(
    "header", ["T [NS],gx,gy,gz,ax,ay,az", "t,a,b,c,d,e,f\nns,1/s,1/s,1/s,m,m,m"]
)
def test_small_stamps_are_nanoseconds_where_the_header_says_so(flight, tmp_path, out, header):
    np.savetxt(
        tmp_path / "imu.csv", flight.imu, ["%.1f", *6 * ["%f"]], ",", header=header, comments=""
    )
    calibration = yaml.safe_load((flight.folder / "calibration.yaml").read_text())
    calibration["imu"]["file"] = str(tmp_path / "imu.csv")
    (tmp_path / "rig.yaml").write_text(yaml.dump(calibration))
    summary = run(flight.folder, out, "--calib", tmp_path / "rig.yaml")
    check(summary, "rgbd,imu")
    assert summary["warnings"] == []


def test_a_gap_in_the_imu_is_named_and_bridged(flight, euroc, out):
    write_imu(euroc, np.delete(flight.imu, slice(241, 360), axis=0))
    summary = run(euroc, out)
    check(summary, "stereo,imu")
    assert f"1 gap; the longest is of 0.5 s, from {EPOCH + 1}.0" in summary["warnings"][0]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (("--sensors", "rgbd"), "asks for depth images"),
        (("--sensors", "stereo,imu"), "has no IMU"),
        (("--sensors", "imu"), "expected rgbd, stereo, mono or lidar"),
        (("--sensors", "mono", "--dense"), "needs depth or stereo"),
        (("--calib", "nowhere.yaml"), "nowhere.yaml"),
    ],
)
def test_asking_for_what_is_not_there(kitti, out, flags, cause):
    assert cause in refusal("run", kitti, "-o", out, *flags)
    assert not out.exists()


def test_an_unknown_lens_is_refused_by_name(euroc, out):
    path = euroc / "mav0/cam1/sensor.yaml"
    path.write_text(path.read_text().replace("radial-tangential", "double-sphere"))
    assert '"double-sphere" is not supported' in refusal("run", euroc, "-o", out)
