"""Writes bags with the independent rosbags library, for tests, benchmarks and fuzzing."""

import functools
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from rosbags import rosbag1, rosbag2
from rosbags.interfaces import Nodetype
from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from scipy.spatial.transform import Rotation

Fields = dict[str, Any]
Pixels = NDArray[Any]

# Our stamps must come from the headers, so messages are recorded this much later.
RECORDING_DELAY = 7_000_000_000
EXTRA_TYPES = {
    "tf2_msgs/msg/TFMessage": "geometry_msgs/TransformStamped[] transforms",
    "livox_ros_driver2/msg/CustomPoint": "uint32 offset_time\nfloat32 x\nfloat32 y\nfloat32 z\n"
    "uint8 reflectivity\nuint8 tag\nuint8 line",
    "livox_ros_driver2/msg/CustomMsg": "std_msgs/Header header\nuint64 timebase\nuint32 point_num\n"
    "uint8 lidar_id\nuint8[3] rsvd\nCustomPoint[] points",
}
POINT_TYPES = ["", "i1", "u1", "i2", "u2", "i4", "u4", "f4", "f8"]


@functools.cache
def types_of(is_ros1: bool) -> Any:
    store = get_typestore(Stores.ROS1_NOETIC if is_ros1 else Stores.ROS2_HUMBLE)
    for name, text in EXTRA_TYPES.items():
        if name not in store.types:
            store.register(get_types_from_msg(text, name))
    return store


def build(store: Any, kind: str, given: Fields) -> Any:
    """A message from nested dictionaries with keys in lower case. What they lack is zero."""

    def value_of(node: Any, detail: Any, value: Any) -> Any:
        if node == Nodetype.NAME:
            return build(store, detail, value or {})
        if node == Nodetype.BASE:
            return value if value is not None else "" if detail[0] == "string" else 0
        (item_node, item), length = detail
        if item_node == Nodetype.NAME:
            return [build(store, item, one) for one in value or []]
        return np.asarray(np.zeros(length) if value is None else value, item[0]).ravel()

    fields = store.fielddefs[kind][1]
    return store.types[kind](
        **{name: value_of(node, detail, given.get(name.lower())) for name, (node, detail) in fields}
    )


def header(time: int, frame: str) -> Fields:
    return {"stamp": {"sec": time // 10**9, "nanosec": time % 10**9}, "frame_id": frame}


def xyzw(values: Any) -> Fields:
    return dict(zip("xyzw", map(float, values), strict=False))


class Bag:
    """Times are in nanoseconds, and poses are x, y, z, qx, qy, qz, qw."""

    def __init__(self, writer: Any, is_ros1: bool, big_endian: bool) -> None:
        self.writer, self.store = writer, types_of(is_ros1)
        self.encode = (
            self.store.serialize_ros1
            if is_ros1
            else functools.partial(self.store.serialize_cdr, little_endian=not big_endian)
        )
        self.connections: dict[str, Any] = {}
        self.written: list[tuple[str, bytes]] = []
        self.keeps_copies = False

    def write(self, topic: str, kind: str, time: int, frame: str = "", /, **fields: Any) -> None:
        kind = kind.replace("/", "/msg/")
        if topic not in self.connections:
            self.connections[topic] = self.writer.add_connection(topic, kind, typestore=self.store)
        data = self.encode(build(self.store, kind, {"header": header(time, frame), **fields}), kind)
        self.writer.write(self.connections[topic], time + RECORDING_DELAY, data)
        if self.keeps_copies:
            self.written.append((kind, bytes(data)))

    def image(
        self,
        topic: str,
        time: int,
        pixels: Pixels,
        encoding: str,
        frame: str = "camera",
        padding: int = 0,
        **more: Any,
    ) -> None:
        rows = np.pad(
            np.ascontiguousarray(pixels).reshape(len(pixels), -1).view(np.uint8),
            ((0, 0), (0, padding)),
        )
        fields = {
            "height": len(pixels),
            "width": pixels.shape[1],
            "step": rows.shape[1],
            "data": rows,
            "is_bigendian": int(pixels.dtype.byteorder == ">"),
            "encoding": encoding,
        }
        self.write(topic, "sensor_msgs/Image", time, frame, **fields | more)

    def compressed(
        self, topic: str, time: int, data: bytes, form: str, frame: str = "camera"
    ) -> None:
        self.write(
            topic,
            "sensor_msgs/CompressedImage",
            time,
            frame,
            format=form,
            data=np.frombuffer(data, np.uint8),
        )

    def camera_info(
        self,
        topic: str,
        time: int,
        size: Any,
        lens: Any,
        frame: str = "camera",
        baseline: float = 0,
        **more: Any,
    ) -> None:
        fx, fy, cx, cy, *distortion = lens
        fields = {
            "width": size[0],
            "height": size[1],
            "distortion_model": "plumb_bob",
            "d": distortion,
            "k": [fx, 0, cx, 0, fy, cy, 0, 0, 1],
            "r": np.eye(3),
            "p": [fx, 0, cx, -fx * baseline, 0, fy, cy, 0, 0, 0, 1, 0],
        }
        self.write(topic, "sensor_msgs/CameraInfo", time, frame, **fields | more)

    def imu(self, topic: str, time: int, turn: Any, force: Any, frame: str = "imu") -> None:
        self.write(
            topic,
            "sensor_msgs/Imu",
            time,
            frame,
            angular_velocity=xyzw(turn),
            linear_acceleration=xyzw(force),
        )

    def pose(self, topic: str, time: int, pose: Any, child: str | None = None) -> None:
        """Odometry if it has a child frame."""
        fields = {"position": xyzw(pose[:3]), "orientation": xyzw(pose[3:])}
        if child is None:
            self.write(topic, "geometry_msgs/PoseStamped", time, "world", pose=fields)
        else:
            self.write(
                topic,
                "nav_msgs/Odometry",
                time,
                "world",
                child_frame_id=child,
                pose={"pose": fields},
            )

    def transform(
        self, time: int, parent: str, child: str, pose: Any, topic: str = "/tf_static"
    ) -> None:
        link = {"translation": xyzw(pose[:3]), "rotation": xyzw(pose[3:])}
        self.write(
            topic,
            "tf2_msgs/TFMessage",
            time,
            transforms=[
                {"header": header(time, parent), "child_frame_id": child, "transform": link}
            ],
        )

    def cloud(
        self, topic: str, time: int, points: Pixels, frame: str = "lidar", padding: int = 0
    ) -> None:
        """From a structured array of one or two dimensions."""
        points = np.atleast_2d(points)
        layout: Any = points.dtype.fields
        fields = [
            {
                "name": name,
                "offset": offset,
                "datatype": POINT_TYPES.index(kind.str[1:]),
                "count": 1,
            }
            for name, (kind, offset) in layout.items()
        ]
        rows = np.pad(points.view(np.uint8).reshape(len(points), -1), ((0, 0), (0, padding)))
        self.write(
            topic,
            "sensor_msgs/PointCloud2",
            time,
            frame,
            height=len(points),
            width=points.shape[1],
            fields=fields,
            is_bigendian=points.dtype["x"].byteorder == ">",
            point_step=points.itemsize,
            row_step=rows.shape[1],
            data=rows,
        )


@contextmanager
def open_bag(path: Path, kind: str, big_endian: bool = False) -> Iterator[Bag]:
    """`kind` is bag, db3 or mcap, and perhaps a compression after a dash: bz2 or lz4 for the first,
    and file, message or storage for the others, which become folders."""
    container, _, compression = kind.upper().partition("-")
    writer: Any
    if container == "BAG":
        writer = rosbag1.Writer(path)
        if compression:
            writer.set_compression(rosbag1.Writer.CompressionFormat[compression])
    else:
        plugin = rosbag2.StoragePlugin["MCAP" if container == "MCAP" else "SQLITE3"]
        writer = rosbag2.Writer(path, version=9, storage_plugin=plugin)
        if compression:
            writer.set_compression(
                rosbag2.CompressionMode[compression], rosbag2.CompressionFormat.ZSTD
            )
    with writer:
        yield Bag(writer, container == "BAG", big_endian)


def row_of(matrix: Pixels) -> list[float]:
    return [*matrix[:3, 3], *Rotation.from_matrix(matrix[:3, :3]).as_quat()]


def read_list(path: Path) -> list[tuple[int, list[str]]]:
    """The rows of a TUM list, with exact stamps."""
    rows = [line.split() for line in path.read_text().splitlines() if line and line[0] != "#"]
    stamps = (row[0].partition(".") for row in rows)
    return [
        (int(whole + fraction.ljust(9, "0")), row[1:])
        for (whole, _, fraction), row in zip(stamps, rows, strict=True)
    ]


def write_tum_folder(
    bag: Bag, folder: Path, lens: Any, depth_encoding: str = "16UC1", shift: int = 0
) -> None:
    """With depth in millimetres, or as 32FC1 in metres. `shift` is added to the stamps."""
    entries = [
        (time, kind, row[0])
        for kind in ("rgb", "depth")
        for time, row in read_list(folder / f"{kind}.txt")
    ]
    for stamp, kind, name in sorted(entries):
        pixels, time = np.asarray(Image.open(folder / name)), stamp + shift
        if kind == "rgb":
            bag.camera_info("/camera/color/camera_info", time, pixels.shape[1::-1], lens)
            bag.image("/camera/color/image_raw", time, pixels, "rgb8")
        elif depth_encoding == "32FC1":
            metres = np.where(pixels > 0, pixels / 5000, np.nan).astype(np.float32)
            bag.image("/camera/depth/image_raw", time, metres, "32FC1")
        else:
            bag.image(
                "/camera/depth/image_raw", time, np.round(pixels / 5).astype(np.uint16), "16UC1"
            )
