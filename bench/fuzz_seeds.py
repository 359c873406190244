"""Small sound inputs, from which each fuzz target starts."""

import gzip
import io
import json
import struct
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import zstandard
from bag_writer import Bag, Pixels, open_bag
from mcap.reader import make_reader
from mcap.writer import CompressionType, Writer
from measures import ROOT
from PIL import Image

# In the order of MessageKind.
KINDS = (
    "- Image CompressedImage CameraInfo Imu PointCloud2 CustomMsg LaserScan PoseStamped Odometry"
)
POINTS = np.array(
    [(1, 2, 3, 4, 5), (2, 3, 4, 5, 10**7)],
    [("x", "f4"), ("y", "f4"), ("z", "f8"), ("intensity", "u1"), ("t", "u4")],
)
POSE = [1, 2, 3, 0, 0, 0.6, 0.8]
PCD = (
    "FIELDS x y z intensity t\nSIZE 4 4 8 1 4\nTYPE F F F U U\nCOUNT 1 1 1 1 1\n"
    "WIDTH 2\nHEIGHT 1\nDATA "
)
PLY = (
    "ply\nformat {} 1.0\nelement face 1\nproperty list uchar int i\nelement vertex 2\n"
    "property float x\nproperty float y\nproperty double z\nproperty uchar intensity\n"
    "property uint t\nend_header\n"
)
ROWS = "1 2 3 4 5\n2 3 nan 5 1e7\n"
MATRIX = "[1, 0, 0, 0.1, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1]"
LENS = "intrinsics: [99, 99, 64, 48], resolution: [128, 96], distortion_coeffs: [0.1, 0, 0, 0]"
PINHOLE = "fx: 99, fy: 99, cx: 64, cy: 48"
RADTAN = "k1: 0.1, k2: 0, p1: 0, p2: 0"
TEXTS = {
    "trajectory": [
        "# t x y z qx qy qz qw\n1.5 1 2 3 0 0 0 1\n",
        "num;t;x;y;z;qx;qy;qz;qw\r\n1;1,4e18;1;2;3;0;0;0;1",
        "0 1 0 0 0 0 1 0 0 0 0 1 0",
        "VERTEX_SE3:QUAT 0 1 2 3 0 0 0 1\nVERTEX_SE2 1 1 2 3\nEDGE_SE2 0 1",
        "1 0 0 0\n0 1 0 0\n0 0 1 0\n0 0 0 1",
        "0 0 1\n1 0 0 0\n0 1 0 0\n0 0 1 0\n0 0 0 1",
        "1700000000000000000,1,2,3,1,0,0,0,0,0,0,\n1700000000100000000,nan,2,3,1,0,0,0,0,0,0,",
        "1,5,odom,base,1,2,3,0,0,0,1",
        "%time,field.header.stamp,"
        + ",".join(f"field.pose.position.{axis}" for axis in "xyz")
        + "".join(f",field.pose.orientation.{axis}" for axis in "xyzw")
        + "\n1,2,1,2,3,0,0,0,1",
    ],
    "table": [
        '1.5 "a b.png"\n2 b.png',
        "1 depth/a.png 1 rgb/a.png",
        "2011-09-26 13:02:25.964",
        "t [ns],gx,gy,gz,ax,ay,az\n1,0,0,0,0,0,9.8\n5000000,0,0,0,0,0,9.8",
        "time,state,map_id,inliers,moving_share\n1,tracked,0,5,0.1",
        "value class\n1 person",
    ],
    "calibration": [
        "version: 1\nimu: {file: a.csv, lidar_from_imu: [0, 0, 1, 0, 0, 0, 1]}\n"
        "odometry: {lidar_from_body: [0, 0, 1, 0, 0, 0, 1]}",
        "version: 1\nsize: [128, 96]\nintrinsics: [99, 99, 64, 48]\nbaseline: 0.1\n"
        "distortion: [0.1, 0, 0, 0, 0, 0.9, 0, 0]\nimu: {camera_from_imu: [0, 0, 0, 0, 0, 0, 1]}",
        f"cam0: {{{LENS}, T_imu_cam: {MATRIX}, timeshift_cam_imu: 0.1}}\n"
        f"cam1: {{{LENS}, T_cn_cnm1: {MATRIX}, distortion_model: equidistant}}",
        "%YAML:1.0\nCamera.fx: 99\nCamera.fy: 99\nCamera.cx: 64\nCamera.cy: 48\nCamera.bf: 9\n"
        f"Tbc: !!opencv-matrix\n  data:{MATRIX}",
        "header: {}\nwidth: 128\nheight: 96\ndistortion_model: plumb_bob\nD: [0, 0, 0, 0]\n"
        "K: [99, 0, 64, 0, 99, 48, 0, 0, 1]\nroi: {width: 99, height: 90}\n---\n",
        "[image]\nwidth\n128\nheight\n96\ncamera matrix\n99 0 64 0 99 48 0 0 1\nrectification\n"
        "1 0 0 0 1 0 0 0 1\nprojection\n99 0 64 0 0 99 48 0 0 0 1 0",
        "P0: 99 0 64 0 0 99 48 0 0 0 1 0\nP1: 99 0 64 -9 0 99 48 0 0 0 1 0\n"
        "Tr: 1 0 0 0 0 1 0 0 0 0 1 0",
        "R_rect_00: 1 0 0 0 1 0 0 0 1\nP_rect_00: 99 0 64 0 0 99 48 0 0 0 1 0\n"
        "P_rect_01: 99 0 64 -9 0 99 48 0 0 0 1 0",
        "99 0 64\n0 99 48\n0 0 1",
        '{"width": 128, "height": 96, "intrinsic_matrix": [99, 0, 0, 0, 99, 0, 64, 48, 1]}',
        f"camera: {{{PINHOLE}, w: 128, h: 96, scale: 6553.5}}",
        "cam0: {camera_model: ds, intrinsics: [-0.2, 0.6, 40, 40, 64, 48], resolution: [128, 96]}",
        "value0: {resolution: [[128, 96]], gyro_noise_std: [1, 1, 1], cam_time_offset_ns: 5,\n"
        "  T_imu_cam: [{px: 1, py: 0, pz: 0, qx: 0, qy: 0, qz: 0, qw: 1}],\n"
        f"  intrinsics: [{{camera_type: eucm, intrinsics: {{{PINHOLE}, alpha: 0.6, beta: 1}}}}]}}",
        f"model_type: PINHOLE\nimage_width: 128\nimage_height: 96\nbody_T_cam0: {MATRIX}\ntd: 0\n"
        f"projection_parameters: {{{PINHOLE}}}\ndistortion_parameters: {{{RADTAN}}}",
        f"Camera: {{{PINHOLE}, {RADTAN}, k3: 0, cols: 128, rows: 96, setup: stereo,\n"
        "  focal_x_baseline: 9}\nStereoRectifier:\n"
        + "".join(
            f"  K_{side}: [99, 0, 64, 0, 99, 48, 0, 0, 1]\n  D_{side}: [0, 0, 0, 0]\n"
            f"  R_{side}: [1, 0, 0, 0, 1, 0, 0, 0, 1]\n"
            for side in ("left", "right")
        ),
    ],
}
COCO = {
    "images": [{"id": 1, "file_name": "1.png", "width": 4, "height": 3}],
    "categories": [{"id": 1, "name": "a", "keypoints": ["b", "c"], "skeleton": [[1, 2]]}],
    "annotations": [
        {"image_id": 1, "category_id": 1, "segmentation": mask, "keypoints": [1, 1, 2, 0, 0, 0]}
        for mask in (
            [[0, 0, 3, 0, 3, 2]],
            {"size": [3, 4], "counts": "345"},
            {"size": [3, 4], "counts": [5, 7]},
        )
    ],
}


def picture(pixels: Pixels, form: str = "PNG") -> bytes:
    buffer, exif = io.BytesIO(), Image.Exif()
    exif[0x0112] = 6  # On its side.
    Image.fromarray(pixels).save(buffer, form, exif=exif if form == "JPEG" else b"")
    return buffer.getvalue()


def write_messages(bag: Bag) -> None:
    """Enough for a run with registered depth, an IMU and a LiDAR."""
    grey, depth = np.full((96, 128), 99, np.uint8), np.full((4, 4), 999, np.uint16)
    for child in ("imu", "lidar", "ir"):
        bag.transform(0, "camera", child, POSE)
    bag.camera_info("/color/camera_info", 1, (128, 96), [99, 99, 64, 48, 0.1, 0, 0, 0])
    bag.camera_info("/depth/camera_info", 1, (4, 4), [4, 4, 2, 2], "ir")
    for time in (1, 10**7):
        bag.compressed("/color/image/compressed", time, picture(grey), "png")
        bag.image("/depth/image", time, depth, "16UC1", "ir")
        bag.imu("/imu", time, [0.1, 0, 0], [0, 0, 9.8])
        bag.transform(time, "world", "camera", [time, *POSE[1:]], "/tf")
    bag.cloud("/points", 1, POINTS)
    bag.pose("/ground_truth", 1, POSE)


def write_rare_messages(bag: Bag) -> None:
    depth = np.full((4, 4), 999, np.uint16)
    for encoding, channels in (("bgr8", 3), ("yuv422", 2), ("bayer_rggb16", 2), ("32FC1", 4)):
        bag.image("/image", 1, np.ones((4, 4, channels), np.uint8), encoding)
    start = struct.pack("<iff", 0, 10100, -1009)
    bag.compressed("/a", 1, start + picture(depth), "32FC1; compressedDepth")
    bag.compressed(
        "/a", 1, start + struct.pack("<III", 2, 1, 0x11400000), "16UC1; compressedDepth rvl"
    )
    for pack in (gzip.compress, zstandard.compress):
        fields = struct.pack("<IIBII", 4, 4, 0, 4, 5)
        bag.compressed("/a", 1, fields + b"mono8" + pack(bytes(16)), "zstd")
    bag.write("/scan", "sensor_msgs/LaserScan", 1, range_max=9, ranges=[1, 2], intensities=[1, 2])
    bag.write("/livox", "livox_ros_driver2/CustomMsg", 1, points=[{"x": 1}, {"y": 1}])


def write_realsense_messages(bag: Bag) -> None:
    """A pair and a depth camera, with notes of both of the recorder's kinds."""
    sensor = "/device_0/sensor_0"
    bag.write(f"{sensor}/option/Depth_Units/value", "std_msgs/Float32", 0, data=0.001)
    bag.write(f"{sensor}/Infrared_1/tf/0", "geometry_msgs/Transform", 0, rotation={"w": 1})
    lens = "width=128;height=96;fx=99;ppx=64;fy=99;ppy=48;model=Brown Conrady;coeffs=0,0,0,0,0"
    place = "rotation=1,0,0,0,1,0,0,0,1;translation=-0.05,0,0"
    for name, kind in (("Infrared_1", "u1"), ("Infrared_2", "u1"), ("Depth_0", "u2")):
        notes = {"camera_info": lens, "image/metadata": "timestamp=5.5;"}
        for topic, text in (notes | ({} if name == "Infrared_1" else {"tf/0": place})).items():
            bag.write(f"{sensor}/{name}/{topic}", "std_msgs/String", 0, data=text)
        pixels = np.kron(np.arange(12).reshape(3, 4) * 20, np.ones((32, 32))).astype(kind)
        bag.compressed(f"{sensor}/{name}/image/data", 7 * 10**9, picture(pixels), "png")


def bags(folder: Path, *kinds: str) -> Iterator[bytes]:
    cases = [(kind, write_messages) for kind in kinds] + [(kinds[0], write_realsense_messages)]
    for i, (kind, write) in enumerate(cases):
        with open_bag(path := folder / f"{i}", kind) as bag:
            write(bag)
        yield (next(path.glob(f"{i}.*")) if path.is_dir() else path).read_bytes()


def sqlite_bags(folder: Path) -> Iterator[bytes]:
    yield from (files := list(bags(folder, "db3", "db3-message", "db3-file")))
    # Times that are read as reals count as damage, which leads to the search of the leaves.
    yield files[0].replace(b"timestamp INTEGER", b"timestamp REAL   ")


def mcaps(folder: Path) -> Iterator[bytes]:
    yield from (files := list(bags(folder, "mcap", "mcap-message", "mcap-file")))
    for compression in (CompressionType.LZ4, CompressionType.ZSTD):
        writer = Writer(buffer := io.BytesIO(), compression=compression, enable_crcs=False)
        writer.start()
        for schema, channel, message in make_reader(io.BytesIO(files[0])).iter_messages():
            kind = writer.register_schema(schema.name if schema else "", "", b"")
            writer.add_message(
                writer.register_channel(channel.topic, "cdr", kind), 0, message.data, 0
            )
        writer.finish()  # type: ignore[no-untyped-call]
        yield buffer.getvalue()


def messages(folder: Path) -> Iterator[bytes]:
    for serialisation, container in enumerate(("bag", "db3")):
        with open_bag(folder / container, container) as bag:
            bag.keeps_copies = True
            write_messages(bag)
            write_rare_messages(bag)
        for kind, data in bag.written:
            if (name := kind.rpartition("/")[2]) in KINDS.split():
                yield bytes([2 * KINDS.split().index(name) + serialisation]) + data


def unpacked(graph: Path) -> bytes:
    return zstandard.decompress(graph.read_bytes().split(b"\n", 1)[1][4:])


def seeds_of(target: str, folder: Path) -> list[bytes]:
    """`folder` is empty, and is used for scratch."""
    if target in TEXTS:
        return [text.encode() for text in TEXTS[target]] + [TEXTS[target][0].encode("utf-16")]
    columns = b"".join(POINTS[name].tobytes() for name in ("x", "y", "z", "intensity", "t"))
    literals = b"\x1f" + columns[:32] + bytes([len(columns) - 33]) + columns[32:]
    noise = np.random.default_rng(1).integers(0, 256, (8, 8, 3), np.uint8)
    seeds = {
        "ros1_bag": bags(folder, "bag", "bag-bz2", "bag-lz4"),
        "sqlite_bag": sqlite_bags(folder),
        "mcap": mcaps(folder),
        "message": messages(folder),
        "image": [
            picture(noise),
            picture(noise, "JPEG"),
            picture(noise[..., 0] > 99),
            picture(noise[..., 0].astype(np.uint16)),
        ],
        "colmap": [
            b"# IMAGE_ID, QW, QX\n1 1 0 0 0 1 2 3 1 a1.png\n1 2 -1\n2 1 0 0 0 1 2 3 1 2.png\n\n",
            struct.pack("<QI7dI6sQ24x", 1, 1, 1, 0, 0, 0, 1, 2, 3, 1, b"1.png", 1),
        ],
        "pcd": [
            f"{PCD}ascii\n{ROWS}".encode(),
            f"{PCD}binary\n".encode() + POINTS.tobytes(),
            f"{PCD}binary_compressed\n".encode()
            + struct.pack("<II", len(literals), len(columns))
            + literals,
        ],
        "ply": [
            f"{PLY.format('ascii')}1 0\n{ROWS}".encode(),
            PLY.format("binary_big_endian").encode() + b"\0" + POINTS.tobytes(),
        ],
        "map": [path.read_bytes() for path in ROOT.glob("tests/data/map_*/map.stillmap")],
        "graph": [unpacked(path) for path in ROOT.glob("tests/data/graph_*/places.graph")],
        "coco": [json.dumps(COCO).encode()],
        "weights": [(ROOT / "src/stillmap/places/ranking/weights.json").read_bytes()],
        "scenario": [path.read_bytes() for path in ROOT.glob("presets/*.yaml")],
    }
    return list(seeds[target])
