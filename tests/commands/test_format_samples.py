"""Real files from other projects, against independent readers."""

import io
import re
from collections import Counter, defaultdict

import numpy as np
import pytest
import yaml
from bag_helpers import counts_of, our_values
from bag_writer import POINT_TYPES, types_of
from helpers import stillmap_json
from mcap.reader import make_reader
from measures import matrices
from PIL import Image
from plyfile import PlyData
from pypcd4 import PointCloud
from rosbags import rosbag1, rosbag2


@pytest.fixture(scope="module")
def formats(shared_data):
    return shared_data / "formats"


def raw_messages(path):
    """Topic, type, bytes, and whether they are ROS 1's."""
    if path.suffix == ".mcap":
        with path.open("rb") as file:
            for schema, channel, message in make_reader(file).iter_messages(log_time_order=False):
                kind = re.sub("/(msg/)?", "/msg/", schema.name)
                yield channel.topic, kind, message.data, channel.message_encoding == "ros1"
        return
    with (rosbag2.Reader if path.is_dir() else rosbag1.Reader)(path) as reader:
        for connection, _, data in reader.messages():
            yield (
                connection.topic,
                connection.msgtype.replace("tf/msg/tfMessage", "tf2_msgs/msg/TFMessage"),
                data,
                not path.is_dir(),
            )


def nanoseconds(message):
    return message.header.stamp.sec * 10**9 + message.header.stamp.nanosec


def numbers(*vectors):
    return [getattr(vector, axis) for vector in vectors for axis in "xyzw" if hasattr(vector, axis)]


def pose_values(position, turn):
    return {"values": matrices(np.array([numbers(position, turn)]))[0, :3].ravel()}


def valid_rows(points, time=None):
    xyz = np.c_[points["x"], points["y"], points["z"]]
    intensity = next(
        (points[name] for name in points.dtype.names if "intensity" in name), 0 * xyz[:, 0]
    )
    rows = np.c_[
        xyz, intensity, points[time] / 1e9 if time in points.dtype.names else 0 * intensity
    ]
    return rows[np.isfinite(xyz).all(axis=1) & xyz.any(axis=1)]


def image_values(pixels):
    pixels = np.asarray(pixels.convert("RGB"))
    flat = pixels.reshape(-1, 3)
    return {"size": pixels.shape[1::-1], "pixels": flat[:: 1 + len(flat) // 1000]}


def values_of(kind, message):
    if kind == "Imu":
        return {"values": numbers(message.angular_velocity, message.linear_acceleration)}
    if kind in ("Odometry", "PoseWithCovarianceStamped"):
        return pose_values(message.pose.pose.position, message.pose.pose.orientation)
    if kind == "Image":
        return image_values(Image.fromarray(message.data.reshape(message.height, message.width)))
    if kind == "CompressedImage":
        return image_values(Image.open(io.BytesIO(message.data.tobytes())))
    if kind == "LaserScan":
        angles = message.angle_min + message.angle_increment * np.arange(len(message.ranges))
        rows = np.c_[
            message.ranges * np.cos(angles),
            message.ranges * np.sin(angles),
            0 * angles,
            message.intensities,
            0 * angles,
        ]
        return {"points": rows[message.ranges < message.range_max]}
    layout = {field.name: (POINT_TYPES[field.datatype], field.offset) for field in message.fields}
    layout = np.dtype(
        {
            "names": list(layout),
            "formats": [one[0] for one in layout.values()],
            "offsets": [one[1] for one in layout.values()],
            "itemsize": message.point_step,
        }
    )
    return {
        "points": np.minimum(
            valid_rows(message.data.view(layout), "t"), [np.inf, np.inf, np.inf, 255, np.inf]
        )
    }


def expected_values(path):
    kinds = "Imu Odometry PoseWithCovarianceStamped Image CompressedImage LaserScan PointCloud2"
    topics = defaultdict(list)
    for topic, full_kind, data, is_ros1 in raw_messages(path):
        if (kind := full_kind.rpartition("/")[2]) not in [
            *kinds.split(),
            "CameraInfo",
            "TFMessage",
        ]:
            continue
        store = types_of(is_ros1)
        message = (store.deserialize_ros1 if is_ros1 else store.deserialize_cdr)(data, full_kind)
        if kind == "TFMessage":
            for link in message.transforms:
                values = pose_values(link.transform.translation, link.transform.rotation)
                topics[f"/tf:{link.header.frame_id}.{link.child_frame_id}"].append(
                    {"stamp": nanoseconds(link), **values}
                )
        elif kind == "CameraInfo":
            topics[topic] = [{"k": message.K, "d": message.D, "p": message.P}]
        else:
            topics[topic].append({"stamp": nanoseconds(message), **values_of(kind, message)})
    return topics


def test_bags(formats):
    compared = Counter()
    for path in sorted((formats / "bags").iterdir()):
        assert Counter(counts_of(path)) == Counter(topic for topic, *_ in raw_messages(path)), path
        ours = our_values("bag", path)
        for topic, expected in expected_values(path).items():
            if (
                topic.startswith("/tf:")
                and np.ptp([one["values"] for one in expected], axis=0).max() < 1e-6
            ):
                continue
            for messages in (expected, ours[topic]):
                messages.sort(key=lambda one: one.get("stamp", 0))
            assert [one.get("stamp") for one in ours[topic]] == [
                one.get("stamp") for one in expected
            ], topic
            for found, wanted in zip(ours[topic], expected, strict=True):
                for key in wanted.keys() - {"stamp"}:
                    values = np.array(found[key])[:, :5] if key == "points" else found[key]
                    np.testing.assert_allclose(
                        values, wanted[key], atol=1e-5, err_msg=f"{path} {topic}"
                    )
                    compared[key] += 1
    assert compared.keys() == {"values", "size", "pixels", "points", "k", "d", "p"}


def test_clouds(formats):
    paths = sorted((formats / "clouds").rglob("*.p??"))
    assert len(paths) == 9
    for path in paths:
        points = (
            PointCloud.from_path(path).pc_data
            if path.suffix == ".pcd"
            else PlyData.read(path)["vertex"].data
        )
        expected = valid_rows(points, "time_stamp")
        np.testing.assert_allclose(
            np.array(our_values("cloud", path))[:, :5], expected, atol=1e-6, err_msg=str(path)
        )
        facts = stillmap_json("info", path)
        assert (facts["points"], facts["dropped"]) == (len(expected), len(points) - len(expected))
    path = formats / "clouds/scan_pair/T_target_source.txt"
    assert matrix_of(stillmap_json("info", path)["first_pose"]) == pytest.approx(
        np.loadtxt(path), abs=1e-5
    )


def matrix_of(row):
    return matrices(np.array([row]))[0]


def load_yaml(path):
    text = path.read_text().replace("%YAML:1.0", "").replace("!!opencv-matrix", "")
    return yaml.safe_load(re.sub(r"(?m)^( *[\w.]+):", r"\1: ", text))


def square(data):
    return np.vstack([np.array(data, float).reshape(-1, 4)[:3], [0, 0, 0, 1]])


def pinhole(matrix):
    return np.array(matrix, float).reshape(3, -1)[[0, 1, 0, 1], [0, 1, 2, 2]]


def expected_of_orb_slam(path):
    file = load_yaml(path)

    def lens(name):
        keys = "k1 k2 k3 k4" if file.get("Camera.type") == "KannalaBrandt8" else "k1 k2 p1 p2 k3"
        return [float(file.get(f"{name}.{key}", 0)) for key in f"fx fy cx cy {keys}".split()]

    left = lens("Camera1" if "Camera1.fx" in file else "Camera")
    rig = {"camera": left, "size": [file["Camera.width"], file["Camera.height"]]}
    shift = np.eye(4)
    shift[0, 3] = -file.get("Stereo.b", file.get("Camera.bf", 0) / left[0])
    if scale := file.get("DepthMapFactor", file.get("RGBD.DepthMapFactor")):
        rig["depth_scale"] = scale
    elif "LEFT.K" in file:
        turns = np.tile(np.eye(4), (2, 1, 1))
        for i, (key, side) in enumerate((("camera", "LEFT"), ("right", "RIGHT"))):
            rig[key] = [*pinhole(file[f"{side}.K"]["data"]), *map(float, file[f"{side}.D"]["data"])]
            turns[i, :3, :3] = np.reshape(file[f"{side}.R"]["data"], (3, 3))
        rig["right_from_left"] = turns[1].T @ shift @ turns[0]
    elif mount := file.get("Tlr", file.get("Stereo.T_c1_c2")):
        rig |= {"right": lens("Camera2"), "right_from_left": np.linalg.inv(square(mount["data"]))}
    else:
        rig |= {"right": left, "right_from_left": shift}
    if mount := file.get("Tbc", file.get("IMU.T_b_c1")):
        rig |= {
            "camera_from_imu": np.linalg.inv(square(mount["data"])),
            "gyroscope": float(file["IMU.NoiseGyro"]),
        }
    return rig


def expected_of_sensors(cameras, mounts, imu):
    """Kalibr and EuRoC, with each camera_from_imu."""
    lenses = [
        [
            *camera["intrinsics"],
            *camera.get("distortion_coeffs", camera.get("distortion_coefficients")),
        ]
        for camera in cameras
    ]
    rig = {
        "camera": lenses[0],
        "size": cameras[0]["resolution"],
        "camera_from_imu": mounts[0],
        "gyroscope": imu["gyroscope_noise_density"],
    }
    if len(cameras) > 1:
        rig |= {"right": lenses[1], "right_from_left": mounts[1] @ np.linalg.inv(mounts[0])}
    return rig


def expected_of_kalibr(path):
    cameras = list(load_yaml(path.with_name("kalibr_imucam_chain.yaml")).values())
    mounts = [
        square(one["T_cam_imu"]) if "T_cam_imu" in one else np.linalg.inv(square(one["T_imu_cam"]))
        for one in cameras
    ]
    imu = load_yaml(path.with_name("kalibr_imu_chain.yaml"))["imu0"]
    return expected_of_sensors(cameras, mounts, imu) | {
        "imu_time_offset": -cameras[0].get("timeshift_cam_imu", 0)
    }


def expected_of_euroc(path):
    root = next(folder for folder in path.parents if folder.name == "mav0")
    *cameras, imu = (load_yaml(root / name / "sensor.yaml") for name in ("cam0", "cam1", "imu0"))
    rig = expected_of_sensors(
        cameras, [np.linalg.inv(square(one["T_BS"]["data"])) for one in cameras], imu
    )
    return {"camera": rig["right"], "size": rig["size"]} if path.parent.name == "cam1" else rig


def expected_of_ros(path):
    if path.suffix == ".yaml":
        file = load_yaml(path)
        return {
            "camera": [
                *pinhole(file["camera_matrix"]["data"]),
                *file["distortion_coefficients"]["data"],
            ],
            "size": [file["image_width"], file["image_height"]],
        }
    values = [float(word) for word in re.findall(r"-?\d+\.\d+", path.read_text())]
    return {"camera": [*pinhole(values[:9]), *values[9:-21]], "size": [640, 480]}


def expected_of_kitti(path):
    def table(name):
        rows = (
            line.split(":", 1)
            for line in path.with_name(f"calib_{name}.txt").read_text().splitlines()[1:]
        )
        return {key: np.array(text.split(), float) for key, text in rows}

    cameras = table("cam_to_cam")
    velo, imu = (
        square(np.c_[one["R"].reshape(3, 3), one["T"]])
        for one in map(table, ("velo_to_cam", "imu_to_velo"))
    )
    turn, shift = square(np.c_[cameras["R_rect_00"].reshape(3, 3), np.zeros(3)]), np.eye(4)
    shift[0, 3] = cameras["P_rect_01"][3] / cameras["P_rect_01"][0]
    lens = pinhole(cameras["P_rect_00"])
    return {
        "camera": lens,
        "size": cameras["S_rect_00"],
        "right": lens,
        "right_from_left": shift,
        "camera_from_imu": turn @ velo @ imu,
        "gyroscope": 2e-4,
        "camera_from_lidar": turn @ velo,
    }


def found_in(path):
    facts = stillmap_json("info", path)
    rig = {"camera": facts["camera"]["intrinsics"], "size": facts["camera"]["size"]}
    if right := facts["right"]:
        rig |= {
            "right": right["intrinsics"],
            "right_from_left": matrix_of(right["right_from_left"]),
        }
    if imu := facts["imu"]:
        rig |= {
            "camera_from_imu": matrix_of(imu["camera_from_imu"]),
            "gyroscope": imu["gyroscope_noise_density"],
        }
    if lidar := facts["lidar"]:
        rig["camera_from_lidar"] = matrix_of(lidar["camera_from_lidar"])
    return rig | {key: facts[key] for key in ("depth_scale", "imu_time_offset") if facts[key]}


def test_calibrations(formats):
    readers = {
        "euroc": expected_of_euroc,
        "kalibr": expected_of_kalibr,
        "kitti_raw": expected_of_kitti,
        "ros": expected_of_ros,
    }
    paths = [path for path in sorted((formats / "calibration").rglob("*")) if path.is_file()]
    assert len(paths) == 43
    for path in paths:
        read = readers.get(path.relative_to(formats).parts[1], expected_of_orb_slam)
        found, expected = (
            found_in(path),
            {key: value for key, value in read(path).items() if np.any(value)},
        )
        assert found.keys() == expected.keys(), path
        for key, value in expected.items():
            is_lens = key in ("camera", "right")
            pair = [
                np.trim_zeros(np.array(one, float), "b") if is_lens else one
                for one in (found[key], value)
            ]
            np.testing.assert_allclose(
                *pair, atol=1e-5 if "from" in key else 1e-9, err_msg=f"{path} {key}"
            )
