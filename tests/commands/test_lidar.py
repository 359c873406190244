"""`run` on a LiDAR's scans, against the simulator's truth."""

import shutil

import numpy as np
import pytest
import yaml
from bag_writer import open_bag
from helpers import ROOT, WALL_INTRINSICS, frame_states, refusal, stillmap, stillmap_json
from lidar_truth import MOVING, TrueSurfaces, filter_shares, is_on_mover, scans_of, verdicts_of
from measures import false_closures
from PIL import Image
from plyfile import PlyData, PlyElement
from scipy.ndimage import binary_dilation, binary_erosion
from sim_helpers import simulate, world_of

HALL = """
base: lidar-hall
seed: 3
duration: 38 s
world: {glass_walls: on}
groups: {people: {count: 6}}
robots:
  rover:
    max_speed: 2
    drive: {speed: 1.6 m/s}
    sensors: {lidar: {rate: 5 Hz, beams: 600}}
"""
SHORT = """
base: lidar-hall
duration: 2.5 s
groups: {people: off}
robots: {rover: {sensors: {lidar: {beams: 360}}}}
"""
SHORT_SCANS = 25
LIDAR = "robots/rover/lidar"


@pytest.fixture(scope="module")
def hall(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lidar")
    simulate(folder / "hall", HALL)
    flags = ("--sensors", "lidar", "--dense", "--save-motion", "--threads", 2)
    summary = stillmap_json("run", folder / "hall", "-o", folder / "out", *flags)
    return folder / "hall" / LIDAR, folder / "out", summary


@pytest.fixture(scope="module")
def short(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lidar") / "short"
    simulate(folder, SHORT, "--mcap")
    return folder


def run(recording, out, *flags):
    return stillmap_json("run", recording, "-o", out, *flags)


def write_bin_scans(short, folder):
    (folder / "velodyne").mkdir(parents=True)
    for i, (_, scan) in enumerate(scans_of(short / LIDAR)):
        rows = np.column_stack([scan["place"], scan["intensity"] / 255]).astype("<f4")
        rows.tofile(folder / f"velodyne/{i:06}.bin")
    return folder


def test_the_loop_closes_and_the_path_is_true(hall):
    lidar, _, summary = hall
    assert summary["tracked"] == summary["frames"] == 190
    assert summary["score"]["ate_rmse"] < 0.02
    assert summary["loops"] > 0
    assert false_closures(lidar, summary) == 0


def test_people_are_marked_and_stay_out_of_the_map(hall):
    lidar, out, _ = hall
    on_movers, kept = TrueSurfaces(lidar).judge(out)
    assert on_movers < 0.01
    assert kept > 0.95
    pairs = [(verdicts_of(out, t, MOVING), is_on_mover(lidar, s)) for t, s in scans_of(lidar, 5)]
    marked, moves = (np.concatenate(column) for column in zip(*pairs, strict=True))
    assert marked[moves].mean() > 0.4
    assert marked[~moves].mean() < 0.01


def test_the_filter_removes_ghosts_and_spares_all_else(hall, out):
    lidar, by_default, _ = hall
    ghosts, floor, rest = filter_shares(lidar, by_default)
    assert ghosts >= 0.9
    assert floor >= 0.995
    assert rest >= 0.95
    run(lidar, out, "--stride", 3, "--save-motion", "--intensity-filter", "plain")
    assert filter_shares(lidar, out, 3)[1] < 0.8


def test_the_grid_agrees_with_the_true_one(hall):
    lidar, out, summary = hall

    def read(path):
        fields = yaml.safe_load(path.read_text())
        shades = np.asarray(Image.open(path.with_name(fields["image"])))[::-1]
        return shades, fields["resolution"], np.array(fields["origin"][:2])

    assert summary["dense"]["floor_seen"]
    ours, size, origin = read(out / "map.yaml")
    truth, true_size, true_origin = read(lidar.parents[2] / "world/occupancy.yaml")
    # The rover starts along x.
    start = np.loadtxt(lidar / "groundtruth.txt")[0, 1:3]

    def true_cells(shade):
        places = (np.argwhere(ours == shade)[:, ::-1] + 0.5) * size + origin + start
        inside = places[(np.abs(places) < [9.8, 7.3]).all(1)]
        return tuple(((inside - true_origin) / true_size).astype(int).T[::-1])

    free, occupied = true_cells(254), true_cells(0)
    assert len(free[0]) * size**2 > 200
    assert binary_erosion(truth != 254)[free].mean() < 0.02
    assert binary_dilation(truth == 0, iterations=4)[occupied].mean() > 0.9


def test_any_thread_count_gives_the_same_bytes(hall, out):
    lidar, first, _ = hall
    run(lidar, out, "--sensors", "lidar", "--threads", 1)
    for name in ("trajectory.txt", "trajectory_live.txt", "frames.csv", "map.ply", "map.stillmap"):
        assert (out / name).read_bytes() == (first / name).read_bytes(), name


def test_a_saved_map_localises_and_is_extended(hall, out, tmp_path):
    lidar, first, _ = hall
    saved = shutil.copy(first / "map.stillmap", tmp_path / "saved.stillmap")
    flags = ("--sensors", "lidar", "--map", saved, "--frames", "70:110")
    assert run(lidar, out, *flags, "--localize-only")["tracked"] >= 38
    assert saved.read_bytes() == (first / "map.stillmap").read_bytes()
    paths = (first / "trajectory.txt", out / "trajectory_live.txt")
    assert stillmap_json("eval", *paths, "--align", "none")["ate_rmse"] < 0.04

    assert run(lidar, out, *flags)["relocalisations"] == 1
    info = stillmap_json("info", saved)
    assert (info["sensor"], info["visits"], info["maps"]) == ("lidar", 2, 1)


def test_a_map_of_format_5_opens(recording, short, out):
    stored = ROOT / "tests/data/map_5/map.stillmap"
    info = stillmap_json("info", stored)
    assert (info["format_version"], info["sensor"], info["keyframes"]) == (5, "lidar", 1)
    assert run(short, out, "--map", stored, "--localize-only")["tracked"] >= SHORT_SCANS - 2
    flags = ("-o", out, "--localize-only", "--map")
    assert "with a LiDAR" in refusal("run", recording, *WALL_INTRINSICS, *flags, stored)
    assert "with a camera" in refusal(
        "run", short, *flags, ROOT / "tests/data/map_5_camera/map.stillmap"
    )


def test_a_bag_and_its_folder_agree_with_imu_and_odometry(short, out):
    wheels = short / "robots/rover/wheels.csv"
    folder = run(short, out, "--odometry", wheels)
    poses = np.loadtxt(out / "trajectory.txt")
    # This gyroscope never turns, so the IMU must be named.
    topics = ("--odometry", "/rover/wheels", "--imu-topic", "/rover/imu")
    bag = run(short / "recording.mcap", out, *topics, "--mcap", "--kitti")
    for summary in (folder, bag):
        assert (summary["configuration"]["sensors"], summary["warnings"]) == ("lidar,imu", [])
        assert summary["score"]["ate_rmse"] < 0.01
    assert np.loadtxt(out / "trajectory.txt") == pytest.approx(poses, abs=0.005)
    assert len(np.loadtxt(out / "trajectory_kitti.txt")) == SHORT_SCANS
    assert stillmap_json("info", short)["run"]["sensors"] == "lidar,imu"
    mounts = stillmap_json("info", short / LIDAR / "calibration.yaml")
    assert mounts["imu"]["lidar_from_imu"] == pytest.approx([-0.1, 0, -0.4, 0, 0, 0, 1])


def test_points_may_be_timed_from_the_end_of_a_ros1_sweep(short, out, tmp_path):
    with open_bag(tmp_path / "a", "bag") as bag:
        for stamp, scan in scans_of(short / LIDAR):
            points = np.zeros(len(scan), [(name, "<f4") for name in ("x", "y", "z", "time")])
            points["x"], points["y"], points["z"] = scan["place"].T
            points["time"] = scan["time"] - 0.1
            bag.cloud("/points", round((stamp + 0.1) * 1e9), points)
    assert run(tmp_path / "a", out)["tracked"] == SHORT_SCANS
    score = stillmap_json("eval", short / LIDAR / "groundtruth.txt", out / "trajectory.txt")
    assert score["ate_rmse"] < 0.015


def test_scans_without_times_or_intensity_run_and_say_so(short, out, tmp_path):
    (tmp_path / "ply").mkdir()
    for i, (_, scan) in enumerate(scans_of(short / LIDAR)):
        points = np.rec.fromarrays(scan["place"].T, names="x,y,z")
        PlyData([PlyElement.describe(points, "vertex")]).write(tmp_path / f"ply/{i}.ply")
    summary = run(tmp_path / "ply", out)
    assert summary["tracked"] == SHORT_SCANS
    warnings = " ".join(summary["warnings"])
    assert "deskewing is off" in warnings
    assert "reflections are not filtered" in warnings


def test_bad_scans_and_points_are_skipped_and_counted(short, out, tmp_path):
    scans = write_bin_scans(short, tmp_path / "drive") / "velodyne"
    (scans / "000000.bin").write_bytes(b"")
    (scans / "000007.bin").write_bytes(b"cut")
    np.full((500, 4), np.nan, "<f4").tofile(scans / "000008.bin")
    with (scans / "000009.bin").open("ab") as file:
        file.write(np.array([[np.inf, 0, 0, 1], [0, 0, 0, 1]], "<f4").tobytes())
    summary = run(tmp_path / "drive", out)
    assert (summary["skipped"], summary["dropped_points"]) == (3, 502)
    assert (summary["tracked"], summary["maps"]) == (SHORT_SCANS - 3, 1)
    assert frame_states(out)[6:10] == ["tracked", "lost", "lost", "tracked"]

    for path in scans.iterdir():
        path.write_bytes(b"")
    assert "no scan could be" in stillmap("run", scans, "-o", out, status=1).stderr


def test_kitti_odometry_without_images_is_scored_through_its_calibration(short, out, tmp_path):
    folder = write_bin_scans(short, tmp_path / "00")
    times = np.arange(SHORT_SCANS) / 10
    np.savetxt(folder / "times.txt", times)
    mount = np.array([[0, -1, 0, 0.1], [0, 0, -1, -0.2], [1, 0, 0, -0.3], [0, 0, 0, 1]])
    lines = [f"P{i}: 700 0 600 {-380 * i} 0 700 180 0 0 0 1 0" for i in (0, 1)]
    (folder / "calib.txt").write_text(
        "\n".join([*lines, "Tr: " + " ".join(map(str, mount[:3].flat))])
    )
    truth = np.loadtxt(short / LIDAR / "groundtruth.txt")
    poses = np.tile(np.eye(4), (SHORT_SCANS, 1, 1))
    poses[:, 0, 3] = np.interp(times + 0.05, truth[:, 0], truth[:, 1])
    np.savetxt(folder / "poses.txt", (poses @ np.linalg.inv(mount))[:, :3].reshape(-1, 12))
    assert run(folder, out)["score"]["rpe_trans_rmse"] < 0.02


@pytest.mark.parametrize(
    "flags",
    [
        ("--without", "deskew,adaptation,submap-to-submaps,weak-directions,loops"),
        ("--without", "scan-to-submaps,submap-descriptor,ellipsoid,verification"),
        ("--intensity-filter", "naive"),
        ("--intensity-filter", "normal", "--descriptor", "gaussian-huber"),
        ("--motion", "off"),
    ],
)
def test_each_switch_changes_the_run_and_still_tracks(short, out, flags):
    run(short, out)
    usual = (out / "map.ply").read_bytes()
    summary = run(short, out, *flags)
    assert summary["tracked"] == SHORT_SCANS
    assert summary["score"]["ate_rmse"] < 0.06
    assert (out / "map.ply").read_bytes() != usual


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (("--without", "icp"), "expected deskew, adaptation"),
        (("--sensors", "rgbd"), "has no images"),
        (("--intrinsics", "1,1,1,1"), "is for a camera"),
        (("--objects", "--masks", "."), "needs images"),
        (("--odometry", "missing.csv"), "missing.csv"),
        (("--imu-time-offset", "500"), "another clock"),
        (("--frames", "99:"), "only 25 frames"),
    ],
)
def test_flags_that_cannot_apply_are_refused(short, out, flags, words):
    assert words in refusal("run", short, "-o", out, *flags)
    assert not out.exists()


def test_a_camera_refuses_a_lidars_flags_and_a_flat_scanner_is_no_lidar(recording, out, tmp_path):
    flags = ("run", recording, "-o", out, *WALL_INTRINSICS)
    assert "are for a LiDAR" in refusal(*flags, "--without", "loops")
    assert "the least x,y,z" in refusal(*flags, "--body-box", "0,0,0,1,-1,1")
    assert "has no scans" in refusal("run", recording, "-o", out, "--sensors", "lidar")
    (tmp_path / "flat").mkdir()
    (np.random.default_rng(0).random((300, 4), "f4") * np.float32([9, 9, 0, 1])).tofile(
        tmp_path / "flat/0.bin"
    )
    assert "needs a 3D LiDAR" in refusal("run", tmp_path / "flat", "-o", out)


def test_a_cameras_calibration_leads_to_its_lidar(crowd, out):
    summary = run(crowd, out, "--sensors", "lidar,imu")
    assert (summary["tracked"], summary["imu_used"]) == (5, True)
    assert summary["score"]["ate_rmse"] < 0.05


def test_traffic_keeps_its_lanes_and_the_car_brakes_for_the_bend(tmp_path):
    scenario = """
base: lidar-street
duration: 20 s
world: {clutter: off}
groups: {people: off, cars: {count: 8, speed: 9 m/s}}
robots: {car: {sensors: {lidar: off}}}
"""
    simulate(tmp_path / "street", scenario)

    def off_the_middle(places):
        beyond = np.abs(places) - [72, 47]
        return np.linalg.norm(np.maximum(beyond, 0), axis=1) + np.minimum(beyond.max(1), 0) - 6

    own = np.loadtxt(tmp_path / "street/robots/car/groundtruth.txt")[:, 1:3]
    assert own[-1, 1] > -30
    assert np.abs(off_the_middle(own)).max() < 0.4
    movers = world_of(tmp_path / "street")["movers"]
    cars = [tmp_path / f"street/movers/{one['id']}.csv" for one in movers if one["class"] == "car"]
    assert len(cars) == 8
    for path in cars:
        places = np.loadtxt(path, delimiter=",", skiprows=1, usecols=(1, 2))
        assert np.abs(off_the_middle(places)) == pytest.approx(1.5, abs=0.05)
        assert 30 * np.linalg.norm(np.diff(places, axis=0), axis=1) == pytest.approx(9, abs=0.1)
