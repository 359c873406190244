"""The calibrations and trajectories that other programs write."""

import json
import struct

import numpy as np
import pytest
import yaml
from bag_writer import row_of
from helpers import refusal, stillmap, stillmap_json
from scipy.spatial.transform import Rotation

LENS = {"fx": 458.0, "fy": 457.0, "cx": 367.0, "cy": 248.0}
RADTAN = {"k1": -0.28, "k2": 0.07, "p1": 0.0002, "p2": 0.00002}
MATRIX = [[458, 0, 367], [0, 457, 248], [0, 0, 1]]
VINS_CAMERA = {"model_type": "PINHOLE", "image_width": 752, "image_height": 480}
VINS_CAMERA |= {"projection_parameters": LENS, "distortion_parameters": RADTAN}
STELLA_CAMERA = {"model": "perspective", "cols": 752, "rows": 480, **LENS, **RADTAN, "k3": 0}

TURNS = Rotation.random(9, 1)
POSES = np.tile(np.eye(4), (9, 1, 1))
POSES[:, :3, :3], POSES[:, :3, 3] = TURNS.as_matrix(), np.random.default_rng(1).normal(size=(9, 3))
STAMPS = [1_700_000_000_000_000_000 + 250_000_000 * i for i in range(9)]


def facts_of(path, content):
    path.write_text(content if isinstance(content, str) else yaml.safe_dump(content))
    return stillmap_json("info", path)


@pytest.mark.parametrize(
    ("name", "content", "distortion"),
    [
        ("vins.yaml", "%YAML:1.0\n---\n" + yaml.safe_dump(VINS_CAMERA), RADTAN),
        ("stella.yaml", {"Camera": STELLA_CAMERA}, RADTAN),
        (
            "openvslam.yaml",
            {f"Camera.{key}": value for key, value in STELLA_CAMERA.items()},
            RADTAN,
        ),
        ("K.txt", "458 0 367\n0 457 248\n0 0 1\n", {}),
        (
            "open3d.json",
            json.dumps(
                {"width": 752, "height": 480, "intrinsic_matrix": np.ravel(MATRIX, "F").tolist()},
                indent="\t",
            ),
            {},
        ),
    ],
)
def test_a_pinhole_is_read_from_each_format(tmp_path, name, content, distortion):
    found = facts_of(tmp_path / name, content)["camera"]["intrinsics"]
    assert np.trim_zeros(found) == [*LENS.values(), *distortion.values()]


def test_openvslams_model_and_setup_count(tmp_path):
    def read(**keys):
        camera = {f"Camera.{key}": value for key, value in (STELLA_CAMERA | keys).items()}
        return facts_of(tmp_path / "a.yaml", camera | {"depthmap_factor": 1000})

    assert read(model="fisheye", k4=0)["camera"]["lens"] == "fisheye"
    assert read(setup="RGBD", focal_x_baseline=40)["depth_scale"] == 1000
    stereo = read(setup="stereo", focal_x_baseline=45.8)
    assert stereo["right"]["right_from_left"][0] == pytest.approx(-0.1)
    (tmp_path / "b.yaml").write_text(yaml.safe_dump({"Camera": {"model": "equirectangular"}}))
    assert "perspective or fisheye" in refusal("info", tmp_path / "b.yaml")


def test_vins_and_basalt_place_the_right_camera_and_the_imu(tmp_path):
    imu_from = [POSES[0], POSES[0] @ np.block([[np.eye(3), np.c_[[0.1, 0, 0]]], [np.eye(4)[3]]])]
    (tmp_path / "cam.yaml").write_text(yaml.safe_dump(VINS_CAMERA))
    vins = {"num_of_cam": 2, "cam0_calib": "cam.yaml", "cam1_calib": "cam.yaml", "td": 0.01}
    vins |= {f"body_T_cam{i}": {"data": imu_from[i].ravel().tolist()} for i in (0, 1)}
    keys = ("px", "py", "pz", "qx", "qy", "qz", "qw")
    basalt = {
        "T_imu_cam": [dict(zip(keys, row_of(pose), strict=True)) for pose in imu_from],
        "intrinsics": [{"camera_type": "pinhole", "intrinsics": LENS}] * 2,
        "resolution": [[752, 480]] * 2,
        "gyro_noise_std": [0.0003] * 3,
        "cam_time_offset_ns": 10**7,
    }
    for name, content in (("vins.yaml", vins), ("basalt.json", json.dumps({"value0": basalt}))):
        facts = facts_of(tmp_path / name, content)
        assert facts["right"]["right_from_left"] == pytest.approx(
            [-0.1, 0, 0, 0, 0, 0, 1], abs=1e-9
        )
        assert facts["imu"]["camera_from_imu"][:3] == pytest.approx(np.linalg.inv(POSES[0])[:3, 3])
        assert facts["imu_time_offset"] == pytest.approx(-0.01)


def double_sphere(x, z, xi, alpha):
    shifted = xi * np.hypot(x, z) + z
    return x / (alpha * np.hypot(x, shifted) + (1 - alpha) * shifted)


def extended_unified(x, z, alpha, beta):
    return x / (alpha * np.sqrt(beta * x * x + z * z) + (1 - alpha) * z)


@pytest.mark.parametrize(
    ("model", "project", "numbers"),
    [
        ("ds", double_sphere, {"xi": -0.18, "alpha": 0.59}),
        ("eucm", extended_unified, {"alpha": 0.63, "beta": 1.04}),
    ],
)
def test_a_wide_lens_projects_as_its_paper_says(tmp_path, model, project, numbers):
    pinhole = {"fx": 170, "fy": 170, "cx": 255, "cy": 257}
    kalibr = {"camera_model": model, "intrinsics": [*numbers.values(), *pinhole.values()]}
    kalibr |= {"distortion_model": "none", "distortion_coeffs": [], "resolution": [512, 512]}
    basalt = {
        "T_imu_cam": [dict.fromkeys(("px", "py", "pz", "qx", "qy", "qz"), 0) | {"qw": 1}],
        "intrinsics": [{"camera_type": model, "intrinsics": pinhole | numbers}],
        "resolution": [[512, 512]],
    }
    angles = np.radians(np.arange(75))
    for name, content in (("a.yaml", {"cam0": kalibr}), ("a.json", json.dumps({"value0": basalt}))):
        focal, _, _, _, *k = facts_of(tmp_path / name, content)["camera"]["intrinsics"]
        radii = focal * angles * np.polyval([*k[::-1], 1], angles**2)
        assert radii == pytest.approx(
            170 * project(np.sin(angles), np.cos(angles), **numbers), abs=0.01
        )


def joined(*values, separator=","):
    return separator.join(str(value) for value in values) + "\n"


def tum_row(stamp, pose):
    return joined(f"{stamp // 10**9}.{stamp % 10**9:09}", *row_of(pose), separator=" ")


def vins_row(stamp, pose):
    x, y, z, *turn, w = row_of(pose)
    return joined(stamp, x, y, z, w, *turn, 0, 0, 0, "")


def rostopic_row(stamp, pose):
    return joined(stamp + 10**9, 7, stamp, "map", *row_of(pose))


def ros2_row(stamp, pose):
    return joined(*divmod(stamp, 10**9), "odom", "base_link", *row_of(pose), *[0.0] * 78)


def colmap_numbers(pose):
    x, y, z, *turn, w = row_of(np.linalg.inv(pose))
    return [w, *turn, x, y, z]


def colmap_rows(stamp, pose):
    return (
        joined(1, *colmap_numbers(pose), 1, f"{stamp}.png", separator=" ")
        + "1.5 2.5 -1 " * 9999
        + "\n"
    )


ROSTOPIC_HEADER = joined(
    "%time",
    *(f"field.header.{name}" for name in ("seq", "stamp", "frame_id")),
    *(f"field.pose.position.{axis}" for axis in "xyz"),
    *(f"field.pose.orientation.{axis}" for axis in "xyzw"),
)


@pytest.fixture
def reference(tmp_path):
    (path := tmp_path / "reference.txt").write_text("".join(map(tum_row, STAMPS, POSES)))
    return path


def assert_same_poses(reference, estimate, count=9):
    score = stillmap_json("eval", reference, estimate, "--align", "none")
    assert score["matched"] == count
    assert score["ate_max"] + score["ate_rot_rmse"] < 1e-5


@pytest.mark.parametrize(
    ("name", "header", "row"),
    [
        ("vio.csv", "", vins_row),
        ("pose.csv", ROSTOPIC_HEADER, rostopic_row),
        ("odom.csv", "", ros2_row),
        ("images.txt", "#   IMAGE_ID, QW, QX, QY, QZ, TX, TY, TZ, CAMERA_ID, NAME\n", colmap_rows),
        ("traj.txt", "", lambda _, pose: joined(*pose.ravel(), separator=" ")),
        ("traj.log", "", lambda _, pose: "0 0 1\n" + "".join(joined(*row) for row in pose)),
    ],
)
def test_each_trajectory_format_gives_the_same_poses(reference, tmp_path, name, header, row):
    (tmp_path / name).write_text(header + "".join(map(row, STAMPS, POSES)))
    assert_same_poses(reference, tmp_path / name)
    assert stillmap_json("info", tmp_path / name)["poses"] == 9


def test_a_folder_of_matrices_and_a_binary_model_of_colmap(reference, tmp_path):
    for name in ("pose", "sparse"):
        (tmp_path / name).mkdir()
    model = struct.pack("<Q", 9)
    for i, pose in reversed(list(enumerate(POSES))):
        np.savetxt(tmp_path / f"pose/frame-{i + 5}.pose.txt", pose)
        model += struct.pack("<I7dI", i, *colmap_numbers(pose), 1) + f"frame_{i}.jpg\0".encode()
        model += struct.pack("<Q", 2) + bytes(48)
    (tmp_path / "sparse/images.bin").write_bytes(model)
    for name in ("pose", "sparse"):
        assert_same_poses(reference, tmp_path / name)


@pytest.mark.parametrize("word", ["nan", "NaN", "-nan(ind)"])
def test_rows_that_motion_capture_left_open_are_counted(reference, tmp_path, word):
    rows = reference.read_text().splitlines()
    for i in (0, 4):
        rows[i] = " ".join([rows[i].split()[0], *[word] * 7])
    (tmp_path / "gaps.txt").write_text("\n".join(rows))
    assert_same_poses(tmp_path / "gaps.txt", reference, 7)
    assert "skipped 2 of 9 poses" in stillmap("eval", tmp_path / "gaps.txt", reference).stderr
    assert stillmap_json("info", tmp_path / "gaps.txt")["skipped"] == 2


def test_stamps_that_were_rounded_to_seconds_are_named(reference, tmp_path):
    rounded = [stamp - stamp % 10**9 for stamp in STAMPS]
    (tmp_path / "a.txt").write_text("".join(map(tum_row, rounded, POSES)))
    assert "repeat the time stamp" in refusal("eval", tmp_path / "a.txt", tmp_path / "a.txt")
    (tmp_path / "one.txt").write_text(reference.read_text() + tum_row(STAMPS[2], POSES[0]))
    assert_same_poses(tmp_path / "one.txt", tmp_path / "one.txt")
    (tmp_path / "twice.txt").write_text(2 * reference.read_text())
    assert_same_poses(reference, tmp_path / "twice.txt")
